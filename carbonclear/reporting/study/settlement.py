"""Who pays and who gains: the money of each market, and each participant's part in the change."""

import altair as alt

from carbonclear.reporting.charts import GREY, chart, figure
from carbonclear.reporting.page import Figure, Row, Section, Table
from carbonclear.reporting.study.prices import SIDES, Side
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, number

_SURPLUS_CHANGE = "Change in surplus ($/h)"
_SMALLEST_CHANGE_USD_PER_H = 0.005


def settlement_section(study: StoredStudy) -> Section:
    return Section(
        "Who pays and who gains",
        [
            "The table shows where consumers' payments go. Surplus is what a participant keeps: "
            "utility or revenue, less what it pays. A consumer's payment includes its carbon cost, "
            "and its surplus puts no value on being assigned fewer tonnes.",
            _money_table(study),
            Row([_surplus_changes(study, side) for side in SIDES]),
        ],
    )


def money_flows(study: StoredStudy, market: str) -> dict[str, float]:
    """A market's mean payments and surpluses in $/h, by the title of their row."""

    def total(role: str, column: str) -> float:
        return float(sum(member[column] for member in study.members(market, role)))

    paid, earned = (total(role, "payment_usd_per_h") for role in ("consumer", "generator"))
    carbon = study.overall[market]["carbon_cost_usd_per_h"]
    tax, receipts = (carbon, 0.0) if market == "carbon_tax" else (0.0, carbon)
    others = _stores_and_delivery(study, market)
    flows = {
        "Consumers pay": paid,
        "Generators are paid": earned,
        **others,
        # The budget balance check proves this remainder equal to the rent on the branches.
        "Transmission owner receives": paid - earned - receipts - sum(others.values()),
        "Carbon manager receives": receipts,
        "Tax, paid by generators": tax,
        **_allowances(study, market),
        "Consumers' surplus": total("consumer", "surplus_usd_per_h"),
        "Generators' surplus": total("generator", "surplus_usd_per_h"),
    }
    if study.extensions["has_commitment"]:
        (uplift,) = study.rows(
            "SELECT sum(uplift_usd) AS usd FROM analytics.unit_days "
            "WHERE study = $study AND market = $market",
            market=market,
        )
        flows["Uplift, from consumers on top"] = uplift["usd"] / study.overall[market]["hours"]
    if "carbon_tax" not in study.markets:
        del flows["Tax, paid by generators"]
    return flows


def _allowances(study: StoredStudy, market: str) -> dict[str, float]:
    if not (paid := study.carbon_price.get(market)):
        return {}
    return {"Allowances, paid by generators": paid["allowance_cost_usd"] / paid["hours"]}


def _stores_and_delivery(study: StoredStudy, market: str) -> dict[str, float]:
    has = study.extensions
    if not (has["has_stores"] or has["has_regions"]):
        return {}
    (sums,) = study.rows(
        """
        SELECT sum(storage_revenue_usd) AS has_stores, sum(delivery_rent_usd) AS has_regions
        FROM analytics.extension_settlement
        ANTI JOIN analytics.infeasible_intervals USING (study, interval_start)
        WHERE study = $study AND market = $market
        """,
        market=market,
    )
    titles = {"has_stores": "Stores are paid, net", "has_regions": "Delivery rent"}
    hours = study.overall[market]["hours"]
    return {title: (sums[key] or 0) / hours for key, title in titles.items() if has[key]}


def _money_table(study: StoredStudy) -> Table:
    flows = {market: money_flows(study, market) for market in study.markets}
    titles = ["$/h", "Standard"]
    rows = {title: [title, number(value)] for title, value in flows["standard"].items()}
    for market in study.other_markets:
        titles += [market_name(market), "Change"]
        for title, value in flows[market].items():
            rows[title] += [number(value), number(value - flows["standard"][title], signed=True)]
    return Table(titles, list(rows.values()), study.averaging.strip())


def _surplus_changes(study: StoredStudy, side: Side) -> Figure:
    rows = side.points(study, change="surplus_change_usd_per_h", power="mean_power_mw")
    gain = sum(row["change"] > _SMALLEST_CHANGE_USD_PER_H for row in rows)
    lose = sum(row["change"] < -_SMALLEST_CHANGE_USD_PER_H for row in rows)
    zero = chart("zero").mark_rule(color=GREY).encode(alt.Y("change:Q"))
    points = (
        chart()
        .transform_calculate(change="round(100 * datum.change) / 100")
        .mark_circle(size=60, opacity=0.65)
        .encode(
            alt.X("carbon:Q", title=side.carbon_title),
            alt.Y("change:Q", title=_SURPLUS_CHANGE),
            tooltip=side.tooltips(change=_SURPLUS_CHANGE, power="Mean power (MW)"),
        )
    )
    return figure(
        f"{side.title}, from standard to carbon-aware",
        zero + points,
        f"Surplus rises for {gain:,}, falls for {lose:,} "
        f"and is unchanged for {len(rows) - gain - lose:,}.",
        height=230,
        rows=rows,
        zero=[{"change": 0}],
    )
