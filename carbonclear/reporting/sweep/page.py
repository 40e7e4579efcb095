"""The sweep report: the spread over draws, the effect of each swept value, the equivalent tax."""

import json
from collections.abc import Mapping
from typing import Any

import altair as alt

from carbonclear.reporting.charts import Rows, chart, figure, market_colour, tooltips
from carbonclear.reporting.page import (
    Badge,
    Figure,
    Folded,
    Note,
    Part,
    Row,
    Section,
    Table,
    Tile,
    render_page,
)
from carbonclear.reporting.quality.warnings import input_warnings
from carbonclear.reporting.savings import WELFARE_BASIS
from carbonclear.reporting.sweep.own_bid import own_bid_section
from carbonclear.reporting.sweep.savings import savings_by_point, savings_caption, savings_records
from carbonclear.reporting.sweep.tax import tax_section
from carbonclear.reporting.words import counted, market_name, number, percent
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.currencies import stored_currency

_CHANGE = "Change in emissions (%)"
_METRICS = {
    "emissions_change_pct": "Emissions",
    "generation_cost_change_pct": "Generation cost",
    "generation_change_pct": "Generation",
    "welfare_before_carbon_change_pct": "Welfare before carbon",
}
_MOST_ROWS_UNFOLDED = 12


def render_sweep_report(warehouse: Warehouse, sweep: str) -> str:
    (state,) = warehouse.rows("FROM analytics.sweeps WHERE sweep = $sweep", sweep=sweep)
    members = warehouse.rows(
        """
        FROM analytics.sweep_members
        WHERE sweep = $sweep AND market <> 'standard' AND emissions_change_pct IS NOT NULL
        ORDER BY member, market
        """,
        sweep=sweep,
    )
    spreads = warehouse.rows(
        """
        FROM analytics.sweep_spreads
        WHERE sweep = $sweep AND market <> 'standard'
        ORDER BY market, first_member
        """,
        sweep=sweep,
    )
    tiles = [
        Tile("Members", number(state["members"]), f"{counted(state['draws'], 'draw')} of bids"),
        Tile("Markets cleared", number(state["clearings"]), "shared ones counted once"),
        Tile("Violations", number(state["violations"]), f"in {state['rows_checked']:,} rows"),
    ]
    opening: list[Part] = [Row(tiles)]
    if state["violations"]:
        opening.append(Note("Some members fail a check, so their results may be wrong.", "bad"))
    if short := {row["member"] for row in members if row["infeasible_intervals"]}:
        left_out = f"Infeasible intervals are left out of the averages of {len(short):,} members."
        opening.append(Note(left_out, "warning"))
    opening += input_warnings(warehouse, sweep)
    sections = [
        _savings_section(savings_by_point(warehouse, sweep)),
        own_bid_section(warehouse, sweep, state["swept_keys"]),
        _values_section(state["swept_keys"], spreads),
        _draws_section(state, members, spreads),
        tax_section(warehouse, sweep),
        _checks_section(warehouse, state),
    ]
    currency = stored_currency(warehouse, sweep)
    return render_page("Sweep report", sweep, _headline(members), opening, sections, currency)


def _headline(members: Rows) -> str:
    changes = [row["emissions_change_pct"] for row in members if row["market"] == "carbon_aware"]
    if not changes:
        return "No member has feasible intervals with emissions to compare."
    low, high = percent(min(changes)), percent(max(changes))
    span = low if low == high else f"{low} to {high}"
    return f"Carbon bids change emissions by {span} over {counted(len(changes), 'member')}."


def _savings_section(points: Rows) -> Section | None:
    if not points:
        return None
    table = Table.of(savings_records(points))
    shown = Folded("All points", [table]) if len(points) > _MOST_ROWS_UNFOLDED else table
    return Section("Real savings", [savings_caption(points), shown])


def _values_section(keys: list[str], spreads: Rows) -> Section | None:
    emissions = [row for row in spreads if row["metric"] == "emissions_change_pct"]
    if not keys or not emissions:
        return None
    return Section("Emissions against the swept values", [_against(k, emissions) for k in keys])


def _against(key: str, spreads: Rows) -> Figure:
    """One line for each market and each combination of the other keys' values."""
    values = [json.loads(row["swept"][key]) for row in spreads]
    is_pair = isinstance(values[0], list)
    rows = [
        {name: row[name] for name in ("point", "mean", "p05", "p25", "p75", "p95")}
        | {
            "value": row["swept"][key] if is_pair else value,
            "market": market_name(row["market"]),
            "others": repr({other: text for other, text in row["swept"].items() if other != key}),
        }
        for row, value in zip(spreads, values, strict=True)
    ]
    across = (
        alt.X("value:O", title="Swept value", sort=None, axis=alt.Axis(labelAngle=0))
        if is_pair
        else alt.X("value:Q", title="Swept value", scale=alt.Scale(zero=False))
    )
    base = chart().encode(
        across, market_colour(row["market"] for row in spreads), detail="others:N"
    )
    bands = [
        base.mark_area(opacity=0.16).encode(alt.Y(f"{low}:Q", title=_CHANGE), alt.Y2(high))
        for low, high in (("p05", "p95"), ("p25", "p75"))
    ]
    line = base.mark_line(point=True).encode(
        alt.Y("mean:Q", title=_CHANGE),
        tooltip=tooltips(
            point="Values", market="Market", mean="Mean (%)", p05="5th (%)", p95="95th (%)"
        ),
    )
    caption = (
        "Against the standard market. Lines are means over the draws; bands hold the middle 50% "
        "and 90% of them."
    )
    if len({row["others"] for row in rows}) > 1:
        caption += " There is a line for each combination of the other swept values."
    return figure(key, bands[0] + bands[1] + line, caption, height=300, rows=rows)


def _draws_section(state: Mapping[str, Any], members: Rows, spreads: Rows) -> Section | None:
    if not members:
        return None
    records: dict[tuple[str, str], dict[str, str]] = {}
    for row in spreads:
        record = records.setdefault(
            (row["point"], row["market"]),
            {**row["swept"], "Market": market_name(row["market"])}
            | dict.fromkeys(_METRICS.values(), "–"),
        )
        if row["metric"] in _METRICS:
            band = f" ({number(row['p05'], 2)} to {number(row['p95'], 2)})"
            record[_METRICS[row["metric"]]] = percent(row["mean"], 2) + band * (row["draws"] > 1)
    table = Table.of(
        list(records.values()),
        "Mean change from the standard market. Brackets hold the 5th and 95th percentiles of the "
        f"draws. {WELFARE_BASIS}",
    )
    parts: list[Part] = [
        Folded("All points", [table]) if len(records) > _MOST_ROWS_UNFOLDED else table
    ]
    if state["points"] == 1 and state["draws"] > 1:
        parts.insert(0, _each_draw(members))
    return Section("Means and spreads", parts)


def _each_draw(members: Rows) -> Figure:
    rows = [
        {
            "market": market_name(row["market"]),
            "seed": row["seed"],
            "emissions": row["emissions_change_pct"],
            "cost": row["generation_cost_change_pct"],
        }
        for row in members
    ]
    cost = "Change in generation cost (%)"
    points = (
        chart()
        .mark_circle(size=70, opacity=0.7)
        .encode(
            alt.X("emissions:Q", title=_CHANGE),
            alt.Y("cost:Q", title=cost),
            market_colour(row["market"] for row in members),
            tooltip=tooltips(seed="Seed", market="Market", emissions=_CHANGE, cost=cost),
        )
    )
    return figure("Each draw of bids", points, "Against its own standard market.", rows=rows)


def _checks_section(warehouse: Warehouse, state: Mapping[str, Any]) -> Section:
    verdicts = warehouse.rows(
        """
        SELECT
            check_name,
            sum(rows_checked) AS rows_checked,
            sum(violations) AS violations,
            max(worst_error) AS worst_error
        FROM meta.sweep_checks WHERE sweep = $sweep
        GROUP BY check_name ORDER BY check_name
        """,
        sweep=state["sweep"],
    )
    records: list[Mapping[str, str | Badge]] = [
        {
            "Check": row["check_name"].replace("_", " ").capitalize(),
            "Verdict": Badge("Fails", "bad") if row["violations"] else Badge("Holds", "good"),
            "Rows": number(row["rows_checked"]),
            "Violations": number(row["violations"]),
            "Worst error": "–" if row["worst_error"] is None else f"{row['worst_error']:.2g}",
        }
        for row in verdicts
    ]
    return Section(
        "Checks",
        [
            "Every market of every member was checked in full. The other solver confirmed "
            f"{counted(state['audited_solves'], 'sampled solve')}.",
            Table.of(records),
        ],
    )
