"""Contracts and delivery: how well buyers are matched, and what limits on claims change."""

import altair as alt

from carbonclear.reporting.charts import BLUE, chart, figure, tooltips
from carbonclear.reporting.page import Figure, Heading, Note, Part, Section, Table
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, market_order, number, percent

_ROWS_SHOWN = 12
_HEAT_MAPS = 2
_BUYERS = "(SELECT consumer_id FROM inputs.contracts WHERE study = $study AND is_deliverable)"


def contracts_section(study: StoredStudy) -> Section | None:
    parts: list[Part] = []
    if stranded := study.rows(
        "FROM inputs.contracts WHERE study = $study AND NOT is_deliverable ORDER BY position"
    ):
        listed = "; ".join(f"{row['consumer_id']} from {row['generator_id']}" for row in stranded)
        parts.append(Note(f"Not deliverable, and so without effect: {listed}.", "warning"))
    if study.extensions["has_contracts"]:
        parts += [*_matching(study), Heading("Everyone else's mix"), _mixes(study)]
    return Section("Contracts", parts) if parts else None


def _matching(study: StoredStudy) -> list[Part]:
    scores = study.rows(
        f"""
        FROM analytics.yearly_scores
        WHERE study = $study AND market = 'carbon_aware' AND consumer_id IN {_BUYERS}
        ORDER BY hourly_matching DESC, consumer_id, year
        LIMIT {_ROWS_SHOWN}
        """
    )
    titles = {
        "hourly_matching": "Matched by the hour",
        "carbon_free_share": "Carbon-free, with the pool",
        "volume_matching_before_release": "Bought, before release",
    }
    table = [
        {
            "Buyer": row["consumer_id"],
            **({} if study.is_snapshot else {"Year": str(row["year"])}),
            "MWh": number(row["energy_mwh"]),
            **{title: _share(row[name]) for name, title in titles.items()},
        }
        for row in scores
    ]
    caption = (
        f"The best-matched buyers, at most {_ROWS_SHOWN}, in the carbon-aware market. "
        "'Matched' is the carbon-free energy that a buyer's contracts delivered to it. 'Bought' is "
        "their whole carbon-free output over its energy, at most 100%, including what it released "
        "and someone else was assigned."
    )
    mapped = dict.fromkeys(row["consumer_id"] for row in scores if row["hourly_matching"])
    maps = [] if study.is_snapshot else [_heat_map(study, b) for b in list(mapped)[:_HEAT_MAPS]]
    return [Table.of(table, caption), *maps]


def _heat_map(study: StoredStudy, buyer: str) -> Figure:
    rows = study.rows(
        """
        SELECT
            local_hour_start::DATE AS day,
            hour(local_hour_start) AS hour,
            round(100 * sum(matched_mwh) / nullif(sum(contracted_mwh + pool_mwh), 0))::INTEGER
                AS matched
        FROM analytics.contract_statements
        WHERE study = $study AND market = 'carbon_aware' AND consumer_id = $buyer
        GROUP BY ALL ORDER BY ALL
        """,
        buyer=buyer,
    )
    title, shades = "Demand matched (%)", alt.Scale(domain=[0, 100], range=["#edf0f2", BLUE])
    days = sorted({row["day"].isoformat() for row in rows})
    cells = (
        chart()
        .mark_rect()
        .encode(
            alt.X(
                "day:O", title=None, axis=alt.Axis(values=days[:: -(-len(days) // 6)], labelAngle=0)
            ),
            alt.Y("hour:O", title="Hour of the day", axis=alt.Axis(values=[0, 6, 12, 18])),
            alt.Color("matched:Q", title=title, scale=shades),
            tooltip=tooltips(day="Day", hour="Hour", matched=title),
        )
    )
    return figure(f"Hourly matching of {buyer}", cells, height=200, rows=rows)


def _mixes(study: StoredStudy) -> Table:
    rows = study.rows(
        f"""
        WITH consumers AS (
            SELECT *, consumer_id IN {_BUYERS} AS buys
            FROM analytics.consumer_emissions WHERE study = $study
        )
        SELECT
            market,
            sum(emissions_t) FILTER (buys) / nullif(sum(energy_mwh) FILTER (buys), 0) AS buyers,
            sum(emissions_t) FILTER (NOT buys) / nullif(sum(energy_mwh) FILTER (NOT buys), 0)
                AS rest,
            sum(emissions_t) / nullif(sum(energy_mwh), 0) AS everyone
        FROM consumers GROUP BY market
        """
    )
    return Table(
        ["t/MWh", "Buyers", "Everyone else", "All"],
        [
            [market_name(row["market"]), *(number(value, 3) for value in list(row.values())[1:])]
            for row in sorted(rows, key=lambda row: market_order(row["market"]))
        ],
        "In the standard market contracts change no dispatch. They only move tonnes between buyers "
        "and everyone else.",
    )


def delivery_section(study: StoredStudy) -> Section | None:
    if not study.extensions["has_regions"]:
        return None
    borders = study.rows(
        f"""
        SELECT
            region, other_region, min(limit_mw) AS limit_mw,
            weighted_avg(claimed_mw, duration_h) AS claimed_mw,
            weighted_avg((delivery_price > price_usd_per_mwh)::INTEGER, duration_h) AS congested,
            weighted_avg(delivery_price * claimed_mw, duration_h) AS rent
        FROM analytics.border_results JOIN analytics.clock USING (study, market, interval_start)
        CROSS JOIN checks.tolerances
        WHERE study = $study AND market = 'carbon_aware'
        GROUP BY ALL ORDER BY round(rent) DESC, region, other_region LIMIT {_ROWS_SHOWN}
        """
    )
    table = [
        {
            "Between": f"{row['region']} and {row['other_region']}",
            "Limit, MW": number(row["limit_mw"]) if row["limit_mw"] < float("inf") else "–",
            "Mean claims, MW": number(row["claimed_mw"]),
            "Congested": _share(row["congested"]),
            "Rent, $/h": number(row["rent"]),
        }
        for row in borders
    ]
    caption = (
        f"The borders with the highest rent, at most {_ROWS_SHOWN}, in the carbon-aware market."
    )
    where = Table.of(table, caption) if table else "No branch joins two regions."
    return Section("Delivery limits", [_saving_left(study), where])


def _saving_left(study: StoredStudy) -> str:
    (tonnes,) = study.rows(
        """
        SELECT sum(emissions_t) AS as_one FROM results.without_regions
        ANTI JOIN analytics.infeasible_intervals USING (study, interval_start) WHERE study = $study
        """
    )
    if tonnes["as_one"] is None:
        return "To see the saving without these regions, run 'carbonclear explain'."
    standard, limited = (
        study.overall[m]["emissions_t_per_h"] for m in ("standard", "carbon_aware")
    )
    possible = standard - tonnes["as_one"] / study.overall["standard"]["hours"]
    left = f" So {_share((standard - limited) / possible)} of the saving is left."
    return (
        f"With these regions the bids save {number(standard - limited, 1)} t/h. Cleared again as "
        f"one region, they save {number(possible, 1)} t/h." + (left if possible > 0.05 else "")
    )


def _share(share: float | None) -> str:
    return percent(None if share is None else 100 * share, signed=False)
