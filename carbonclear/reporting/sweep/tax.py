"""The carbon tax that gives the emissions of a sweep's bids, and who pays under each."""

from itertools import groupby

import altair as alt

from carbonclear.reporting.charts import Rows, chart, figure, market_colour, tooltips
from carbonclear.reporting.page import Figure, Folded, Note, Part, Section, Table
from carbonclear.reporting.words import counted, market_name, number, percent
from carbonclear.warehouse.connection import Warehouse

_GAIN = "Gain against the standard market ($/h)"
_MOST_POINTS_DRAWN = 12


def tax_section(warehouse: Warehouse, sweep: str) -> Section | None:
    """None for a sweep without a carbon-tax market."""
    points = warehouse.rows(
        """
        SELECT
            point,
            count(*) AS draws,
            count(equivalent_tax) AS reached,
            avg(emissions_change_pct) FILTER (equivalent_tax IS NOT NULL) AS change,
            avg(equivalent_tax) AS mean,
            min(equivalent_tax) AS lowest,
            max(equivalent_tax) AS highest
        FROM analytics.sweep_equivalent_tax WHERE sweep = $sweep
        GROUP BY point ORDER BY min(member)
        """,
        sweep=sweep,
    )
    if not points:
        return None
    records = [
        ({"Values": row["point"]} if row["point"] else {})
        | {
            "Draws": number(row["reached"]),
            "Change in emissions": percent(row["change"], 2),
            "Mean tax ($/t)": number(row["mean"], 2),
            "Lowest": number(row["lowest"], 2),
            "Highest": number(row["highest"], 2),
        }
        for row in points
    ]
    parts: list[Part] = [
        "For each set of bids, the tax on generators that gives the same emissions. It is "
        "interpolated between the two nearest taxes that were cleared, and so is who pays.",
        Table.of(records),
    ]
    if missed := sum(row["draws"] - row["reached"] for row in points):
        parts.append(
            Note(
                f"No cleared tax matches {counted(missed, 'set')} of bids, left out here. "
                "Add higher values to --vary markets.carbon_tax.",
                "warning",
            )
        )
    gains = warehouse.rows(
        """
        SELECT
            point, party,
            avg(bids_gain_usd_per_h) AS carbon_aware, avg(tax_gain_usd_per_h) AS carbon_tax
        FROM analytics.sweep_who_pays WHERE sweep = $sweep AND equivalent_tax IS NOT NULL
        GROUP BY point, party ORDER BY min(min(member)) OVER (PARTITION BY point), carbon_aware
        """,
        sweep=sweep,
    )
    figures = [_who_pays(point, list(rows)) for point, rows in groupby(gains, lambda r: r["point"])]
    parts += figures[:1]
    if others := figures[1:_MOST_POINTS_DRAWN]:
        parts.append(Folded(f"Who pays at the next {counted(len(others), 'point')}", others))
    return Section("The tax with the same emissions", parts)


def _who_pays(point: str, gains: Rows) -> Figure:
    markets = ("carbon_aware", "carbon_tax")
    rows = [
        {"party": row["party"].capitalize(), "market": market_name(market), "gain": row[market]}
        for row in gains
        for market in markets
    ]
    bars = (
        chart()
        .mark_bar()
        .encode(
            alt.X("gain:Q", title=_GAIN),
            alt.Y("party:N", title=None, sort=None, axis=alt.Axis(labelOverlap=False)),
            alt.YOffset("market:N", sort=None),
            market_colour(markets),
            tooltip=tooltips(party="Party", market="Market", gain=_GAIN),
        )
    )
    caption = "Mean change in surplus over the draws. A party with a bar to the left pays."
    return figure(f"Who pays{' at ' if point else ''}{point}", bars, caption, rows=rows)
