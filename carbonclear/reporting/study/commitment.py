"""Commitment: which units run, what the bids change in that, and who pays the uplift."""

import altair as alt

from carbonclear.reporting.charts import MARKET_COLOURS, chart, figure, tooltips
from carbonclear.reporting.page import Figure, Note, Part, Section, Table
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, number
from carbonclear.warehouse.commitment import commitment_warnings

_DAYS_CHARTED = 14
_UNITS_CHARTED = 45
_WHAT_THE_GAP_LEAVES_OPEN = (
    "The gap bounds welfare alone. Another schedule within it can have other emissions, costs, "
    "starts and prices, and a very different uplift. To see how far these move, run the study "
    "again with a smaller commitment_gap."
)


def commitment_section(study: StoredStudy) -> Section | None:
    if not study.extensions["has_commitment"]:
        return None
    warnings = commitment_warnings(study.warehouse, study.name)
    parts: list[Part] = [Note(f"Warning: {found.describe()}", "warning") for found in warnings]
    parts += [*_against_the_gap(study), _by_fuel(study), _uplift(study), *_charts(study)]
    return Section("Commitment", parts)


def _against_the_gap(study: StoredStudy) -> list[Part]:
    """A change in cost within the gaps could come from the search, and not from the bids."""
    rows = study.rows(
        "SELECT market, sum(gap_usd) AS usd FROM analytics.commitment_gaps "
        "WHERE study = $study GROUP BY market"
    )
    base = study.overall["standard"]
    gaps = {row["market"]: row["usd"] / base["hours"] for row in rows}
    parts: list[Part] = []
    for market in study.other_markets:
        gap = gaps[market] + gaps["standard"]
        change = (
            study.overall[market]["generation_cost_usd_per_h"] - base["generation_cost_usd_per_h"]
        )
        said = (
            f"{market_name(market)}: generation cost changes by {number(change, signed=True)} $/h, "
            f"and the two markets' solver gaps are {number(gap)} $/h together."
        )
        doubt = " The difference is smaller than the gap, so it may come from the solver."
        parts.append(Note(said + doubt, "warning") if abs(change) < gap else said)
    return [*parts, _WHAT_THE_GAP_LEAVES_OPEN]


def _by_fuel(study: StoredStudy) -> Table:
    rows = study.rows(
        """
        SELECT
            coalesce(fuel, 'unknown') AS fuel, market, sum(starts) AS starts, sum(hours_on) AS hours
        FROM analytics.unit_days WHERE study = $study GROUP BY ALL ORDER BY ALL
        """
    )
    cells = {(row["fuel"], row["market"]): row for row in rows}
    return Table(
        ["", *map(market_name, study.markets)],
        [
            [f"{fuel}, {title}", *(number(cells[fuel, market][column]) for market in study.markets)]
            for fuel in dict.fromkeys(row["fuel"] for row in rows)
            for column, title in (("hours", "hours on"), ("starts", "starts"))
        ],
        "Summed over the units and all cleared days.",
    )


def _uplift(study: StoredStudy) -> str:
    rows = study.rows(
        """
        SELECT
            market,
            sum(uplift_charge_usd) AS usd,
            sum(uplift_charge_usd) / nullif(sum(energy_mwh), 0) AS per_mwh
        FROM analytics.uplift_charges WHERE study = $study GROUP BY market ORDER BY market DESC
        """
    )
    amounts = "; ".join(
        f"{market_name(row['market'])} ${number(row['usd'])}, or {number(row['per_mwh'], 2)} $/MWh"
        for row in rows
    )
    return f"Units' losses over a day are uplift, which consumers pay by their energy. {amounts}."


def _charts(study: StoredStudy) -> list[Figure]:
    runs = study.rows(
        f"""
        WITH states AS (
            SELECT
                *,
                sum(is_start::INTEGER)
                    OVER (PARTITION BY market, generator_id ORDER BY interval_start) AS run
            FROM results.commitment JOIN analytics.clock USING (study, market, interval_start)
            WHERE study = $study AND day < $first + INTERVAL {_DAYS_CHARTED} DAY
        )
        SELECT
            market, generator_id AS unit, fuel,
            strftime(min(local_start), '%Y-%m-%dT%H:%M') AS start,
            strftime(max(local_start + to_minutes(round(60 * length_h)::INTEGER)), '%Y-%m-%dT%H:%M')
                AS stop
        FROM states JOIN inputs.generators USING (study, generator_id)
        WHERE is_on
        GROUP BY market, generator_id, fuel, max_mw, run, day
        ORDER BY max_mw DESC, unit, start
        """,
        first=study.coverage["first_day"],
    )
    largest = list(dict.fromkeys((run["fuel"] or "", run["unit"]) for run in runs))[:_UNITS_CHARTED]
    ranks = {unit: rank for rank, (_, unit) in enumerate(sorted(largest))}
    units = [{"unit": unit, "rank": rank} for unit, rank in ranks.items()]
    across = alt.Y(
        "unit:N",
        title=None,
        sort=None,
        axis=alt.Axis(labelLimit=90, labelFontSize=9, labelOverlap=False),
    )
    return [
        figure(
            f"Units that are on: {market_name(market).lower()} market",
            chart("units").mark_point(opacity=0).encode(across)
            + chart()
            .mark_bar(color=MARKET_COLOURS[market], height=8)
            .encode(
                alt.X("start:T", title=None),
                alt.X2("stop"),
                across,
                tooltip=tooltips(unit="Unit", fuel="Fuel", start="From", stop="To"),
            ),
            f"The largest units that run in any market, by fuel, in the first {_DAYS_CHARTED} "
            f"days.",
            height=20 + 11 * len(units),
            units=units,
            rows=[run for run in runs if run["market"] == market and run["unit"] in ranks],
        )
        for market in (study.markets if runs else ())
    ]
