"""Maps of nodal prices and congested branches."""

from typing import Any

import altair as alt

from carbonclear.reporting.charts import (
    GREY,
    INK,
    PALE,
    Rows,
    change_scale,
    chart,
    figure,
    tooltips,
)
from carbonclear.reporting.page import Figure, Part, Row, Section, Table
from carbonclear.reporting.study.maps import BETWEEN_ENDS, Places, branch_ends, bus_places
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, number

_BRANCHES_LISTED = 8
_PRICE = "Nodal price ($/MWh)"
_CHANGE = "Change in nodal price ($/MWh)"
_SHADOW_PRICE = "Mean shadow price ($/MWh)"


def network_section(study: StoredStudy) -> Section:
    branches = study.rows("FROM inputs.branches WHERE study = $study ORDER BY position")
    if not branches:
        return Section("Network", ["This grid has no branches, so nothing can be congested."])
    places, is_geographic = bus_places(study, branches)
    congested = congested_branches(study)
    prices = study.rows("FROM analytics.bus_averages WHERE study = $study ORDER BY ALL")
    introduction = (
        "Congested branches are dark, and wider the more their limit is worth. A carbon-aware "
        "nodal price is what the cleanest generator would be paid at that bus." + study.averaging
    )
    if not is_geographic:
        introduction += " Not every bus has coordinates, so the layout only shows connections."
    maps = [
        _map(market, places, branches, _in(market, prices), _in(market, congested))
        for market in study.markets
    ]
    parts: list[Part] = [introduction, Row(maps)]
    parts.append(_congestion_table(study, congested) if congested else "No branch is congested.")
    return Section("Network", parts)


def congested_branches(study: StoredStudy) -> list[dict[str, Any]]:
    """Each market's congested branches over all years, the most valuable first."""
    return study.rows(
        """
        SELECT
            market, branch_id, source_row, from_bus_id, to_bus_id,
            100 * sum(congested_hours) / sum(hours) AS share_pct,
            sum(mean_shadow_price * hours) / sum(hours) AS shadow_price
        FROM analytics.branch_congestion
        WHERE study = $study
        GROUP BY ALL
        HAVING sum(congested_intervals) > 0
        ORDER BY shadow_price DESC, market, branch_id
        """
    )


def _in(market: str, rows: Rows) -> Rows:
    return [row for row in rows if row["market"] == market]


def _map(market: str, places: Places, branches: Rows, prices: Rows, congested: Rows) -> Figure:
    buses = [
        {
            "bus": row["bus_id"],
            "x": places[row["bus_id"]][0],
            "y": places[row["bus_id"]][1],
            "price": round(row["mean_nodal_price"], 2),
            "change": round(row["mean_nodal_price"] - row["mean_standard_price"], 2),
        }
        for row in prices
    ]
    grid = chart("branches").mark_rule(color=PALE, aria=False).encode(**BETWEEN_ENDS)
    limits = (
        chart("congested")
        .mark_rule(color=INK, strokeCap="round")
        .encode(
            alt.StrokeWidth("shadow_price:Q", scale=alt.Scale(range=[1.5, 8]), legend=None),
            tooltip=tooltips(
                branch_id="Branch",
                from_bus_id="From bus",
                to_bus_id="To bus",
                share_pct="Time congested (%)",
                shadow_price=_SHADOW_PRICE,
            ),
            **BETWEEN_ENDS,
        )
    )
    size = min(max(5000 / len(buses), 12), 220)
    nodes = (
        chart("buses")
        .mark_circle(size=size, opacity=1, stroke=GREY, strokeWidth=0.5 if size > 30 else 0)
        .encode(
            _bus_colour(market, buses),
            longitude="x:Q",
            latitude="y:Q",
            tooltip=tooltips(bus="Bus", price=_PRICE, change=_CHANGE),
        )
    )
    # The dark branches go on top in a large grid, where the buses would hide them.
    layers = [limits, nodes] if size > 30 else [nodes, limits]
    return figure(
        f"{market_name(market)} market",
        alt.layer(grid, *(layers if congested else [nodes])).project("identity", reflectY=True),
        height=360,
        buses=buses,
        branches=[branch_ends(places, branch) for branch in branches],
        congested=[{**branch, **branch_ends(places, branch)} for branch in congested],
    )


def _bus_colour(market: str, buses: Rows) -> alt.Color:
    field, title = ("price", _PRICE) if market == "standard" else ("change", _CHANGE)
    low, high = min(bus[field] for bus in buses), max(bus[field] for bus in buses)
    if field == "change" and low <= 0 <= high:
        return alt.Color("change:Q", title=title, scale=change_scale([low, high]))
    # Where all values have one sign, a scale around zero would hide how they differ.
    domain = [low, high] if low < high else [low - 1, high + 1]
    return alt.Color(f"{field}:Q", title=title, scale=alt.Scale(scheme="viridis", domain=domain))


def _congestion_table(study: StoredStudy, congested: Rows) -> Table:
    found = {(row["branch_id"], row["market"]): row for row in congested}
    branches = list({row["branch_id"]: row for row in congested}.values())
    records = []
    for branch in branches[:_BRANCHES_LISTED]:
        record = {
            "Branch": branch["branch_id"],
            "Buses": f"{branch['from_bus_id']} → {branch['to_bus_id']}",
        }
        for market in study.markets:
            row, name = found.get((branch["branch_id"], market), {}), market_name(market)
            if not study.is_snapshot:
                record[f"{name}: time congested (%)"] = number(row.get("share_pct", 0), 1)
            record[f"{name}: shadow price ($/MWh)"] = number(row.get("shadow_price", 0), 2)
        records.append(record)
    more = f"The {len(records)} with the highest shadow price, of {len(branches):,} congested."
    return Table.of(records, (more if len(branches) > len(records) else "") + study.averaging)
