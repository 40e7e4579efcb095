"""One consumer's bid: does a higher one cut emissions, or only pass them to others?"""

import altair as alt

from carbonclear.reporting.charts import BLUE, GREY, Rows, chart, figure, tooltips
from carbonclear.reporting.page import Figure, Part, Row, Section
from carbonclear.reporting.savings import OWN_BID_BASIS
from carbonclear.reporting.words import number
from carbonclear.warehouse.connection import Warehouse

_AXES = {
    "carbon_cost": "Its carbon cost ($/t)",
    "utility": "Its utility ($/MWh)",
    "scale": "Its size",
}
_FIGURES = {
    "assigned_t_per_h": "Its emissions (t/h)",
    "emissions_t_per_h": "The system's emissions (t/h)",
    "energy_mwh_per_h": "Its energy (MWh/h)",
    "payment_usd_per_h": "Its bill ($/h)",
    "surplus_usd_per_h": "Its surplus ($/h)",
    "welfare_usd_per_h": "The market's welfare ($/h)",
}


def own_bid_section(warehouse: Warehouse, sweep: str, keys: list[str]) -> Section | None:
    parts: list[Part] = []
    for key in (key for key in keys if key.startswith("consumers.")):
        name, _, what = key.removeprefix("consumers.").rpartition(".")
        rows = warehouse.rows(
            """
            SELECT swept[$key]::DOUBLE AS bid, avg(COLUMNS('_per_h$'))
            FROM analytics.sweep_consumers
            WHERE sweep = $sweep AND market = 'carbon_aware' AND consumer_id = $name
            GROUP BY bid ORDER BY bid
            """,
            key=key,
            sweep=sweep,
            name=name,
        )
        if rows:
            figures = [_against_bid(rows, column, _AXES[what]) for column in _FIGURES]
            parts += [_finding(name, rows), Row(figures[:2]), Row(figures[2:4])]
            parts += [OWN_BID_BASIS, Row(figures[4:])]
    return Section("One consumer's bid", parts) if parts else None


def _finding(name: str, rows: Rows) -> str:
    own, system = (rows[-1][c] - rows[0][c] for c in ("assigned_t_per_h", "emissions_t_per_h"))
    changes = [number(change, 2, signed=True) for change in (own, system, system - own)]
    return (
        f"From {rows[0]['bid']:g} to {rows[-1]['bid']:g}, the emissions assigned to '{name}' "
        f"change "
        f"by {changes[0]} t/h and the system's by {changes[1]}, so everyone else's change by "
        f"{changes[2]}. These are of the carbon-aware market, as means over all else that is swept."
    )


def _against_bid(rows: Rows, column: str, axis: str) -> Figure:
    title, colour = _FIGURES[column], BLUE if _FIGURES[column].startswith("Its") else GREY
    line = (
        chart()
        .mark_line(point=alt.OverlayMarkDef(color=colour), color=colour)
        .encode(
            alt.X("bid:Q", title=axis),
            alt.Y(f"{column}:Q", title=title, scale=alt.Scale(zero=False)),
            tooltip=tooltips(bid=axis, **{column: title}),
        )
    )
    return figure(title.partition(" (")[0], line, height=200, rows=rows)
