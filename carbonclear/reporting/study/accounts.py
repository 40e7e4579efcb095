"""Each consumer's footprint under the market's assignment and the four other carbon accounts."""

from itertools import groupby

import altair as alt

from carbonclear.reporting.charts import Rows, chart, figure, tooltips
from carbonclear.reporting.page import Figure, Folded, Part, Row, Section, Table
from carbonclear.reporting.words import market_name, market_order, number
from carbonclear.warehouse.connection import Warehouse

_METHODS = {
    "assigned_t": "This market",
    "average_t": "Average",
    "flow_traced_t": "Flow-traced",
    "marginal_t": "Marginal",
    "shifted_marginal_t": "Shifted marginal",
}
_MOST_CONSUMERS_SHOWN = 200
_RATE = "Footprint (t/MWh)"


def accounts_section(warehouse: Warehouse, study: str) -> Section | None:
    """None for a study without accounts."""
    footprints = warehouse.rows(
        "FROM analytics.consumer_footprints WHERE study = $study "
        "ORDER BY energy_mwh DESC, consumer_id",
        study=study,
    )
    if not footprints:
        return None
    footprints.sort(key=lambda row: (row["year"], market_order(row["market"])))
    parts: list[Part] = [
        "The same hours under five methods. All but the marginal one add up to system emissions. "
        "The marginal rate is the upward one: what one more firm MW of that consumer would emit, "
        "with its own carbon cost where the market takes it."
    ]
    has_years = footprints[0]["year"] != footprints[-1]["year"]
    for year, of_year in groupby(footprints, lambda row: row["year"]):
        markets = {
            market_name(market) + (f", {year}" if has_years else ""): list(rows)
            for market, rows in groupby(of_year, lambda row: row["market"])
        }
        parts.append(Row([_rates(title, rows) for title, rows in markets.items()]))
        parts += [
            Folded(f"{title}: tonnes by consumer", [_tonnes(rows)])
            for title, rows in markets.items()
        ]
    return Section("Carbon accounts", parts)


def _rates(title: str, footprints: Rows) -> Figure:
    rows = [
        {
            "consumer": row["consumer_id"],
            "carbon_cost": row["carbon_cost"],
            "method": method,
            "rate": row[column] / row["energy_mwh"],
        }
        for row in footprints[:_MOST_CONSUMERS_SHOWN]
        if row["energy_mwh"] > 0
        for column, method in _METHODS.items()
    ]
    bid = "Carbon cost bid ($/t)"
    points = (
        chart()
        .mark_circle(size=70, opacity=0.7)
        .encode(
            alt.X("rate:Q", title=_RATE),
            alt.Y("method:N", title=None, sort=None, axis=alt.Axis(labelOverlap=False, grid=True)),
            alt.Color("carbon_cost:Q", title=bid, scale=alt.Scale(scheme="viridis", reverse=True)),
            tooltip=tooltips(consumer="Consumer", method="Method", carbon_cost=bid, rate=_RATE),
        )
    )
    caption = f"One dot a consumer. {_left_out(footprints)}".strip()
    return figure(title, points, caption, height=200, rows=rows)


def _tonnes(footprints: Rows) -> Table:
    columns = ["energy_mwh", *_METHODS]
    totals = [sum(row[column] for row in footprints) for column in columns]
    decimals = 0 if totals[0] / len(footprints) >= 1000 else 2
    rows = [
        [row["consumer_id"], number(row["carbon_cost"], 2)]
        + [number(row[column], decimals) for column in columns]
        for row in footprints[:_MOST_CONSUMERS_SHOWN]
    ]
    return Table(
        ["Consumer", "Bid ($/t)", "MWh", *(f"{method} (t)" for method in _METHODS.values())],
        [["All consumers", "", *(number(total, decimals) for total in totals)], *rows],
        _left_out(footprints),
    )


def _left_out(footprints: Rows) -> str:
    if len(footprints) <= _MOST_CONSUMERS_SHOWN:
        return ""
    return (
        f"The {_MOST_CONSUMERS_SHOWN} largest of {len(footprints):,} are shown. "
        "analytics.consumer_footprints has them all."
    )
