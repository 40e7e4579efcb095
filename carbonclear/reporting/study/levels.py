"""Stores over the whole period: their levels, the carbon in them, and where they end."""

import altair as alt

from carbonclear.reporting.charts import Rows, chart, figure, market_colour, tooltips
from carbonclear.reporting.page import Figure, Note, Part, Row, Section, Table
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, number
from carbonclear.warehouse.windows import closing_level_warning

_MOST_INTERVALS_CHARTED = 400
_STORES_CHARTED = 5
_BALANCE = {
    "emissions_t": "Emitted",
    "opening_stock_t": "In stores at the start",
    "assigned_t": "Assigned to consumers",
    "closing_stock_t": "In stores at the end",
    "lost_standing_t": "Lost while standing",
    "repeated_t": "Stored in repeated intervals",
}


def levels_section(study: StoredStudy) -> Section | None:
    """Stores whose cycle is the day have only the carbon balance, and only if they lose any."""
    stores = study.rows(
        "SELECT storage_id, cycle FROM inputs.storage WHERE study = $study "
        "AND (cycle <> 'day' OR standing_loss > 0) ORDER BY energy_mwh DESC, storage_id"
    )
    if not stores:
        return None
    carried = [store["storage_id"] for store in stores if store["cycle"] != "day"]
    warnings = closing_level_warning(study.warehouse, study.name)
    parts: list[Part] = [Note(f"Warning: {found.describe()}", "warning") for found in warnings]
    if carried:
        parts += _charts(study, carried)
    return Section("Stores over the period", [*parts, _carbon_balance(study)])


def _charts(study: StoredStudy, carried: list[str]) -> list[Part]:
    by_day = study.coverage["cleared_intervals"] > _MOST_INTERVALS_CHARTED
    rows = study.rows(
        f"""
        SELECT
            market,
            if(list_contains($largest, storage_id), storage_id, NULL) AS store,
            strftime(local_start, '%Y-%m-%dT%H:%M') AS time,
            sum(level_mwh) AS level_mwh,
            sum(stored_t) AS stored_t,
            100 * sum(level_mwh) / nullif(sum(energy_mwh), 0) AS full_pct
        FROM (
            FROM analytics.storage_stocks WHERE study = $study
            QUALIFY interval_start = max(interval_start)
                OVER (PARTITION BY market, {"day" if by_day else "interval_start"})
        )
        JOIN inputs.storage USING (study, storage_id)
        WHERE cycle <> 'day'
        GROUP BY market, store, interval_start, local_start
        ORDER BY interval_start, market, store
        """,
        largest=carried[:_STORES_CHARTED],
    )
    when = "At the end of each day." if by_day else "After each interval."
    caption = f"{when} Stores whose cycle is the day are left out."
    parts: list[Part] = [
        Row(
            [
                _all_stores(study, "Energy in stores", rows, "level_mwh", "Level (MWh)", caption),
                _all_stores(
                    study,
                    "Carbon in stores",
                    rows,
                    "stored_t",
                    "Carbon (t)",
                    "What was emitted for the energy that they hold.",
                ),
            ]
        )
    ]
    if len(carried) > 1:
        parts.append(Row([_each_store(rows, market) for market in ("standard", "carbon_aware")]))
    return parts


def _all_stores(
    study: StoredStudy, title: str, rows: Rows, column: str, axis: str, caption: str
) -> Figure:
    # Two intervals share their local time when the clocks go back, and the later one is drawn.
    latest = {(row["market"], row["time"], row["store"]): row[column] for row in rows}
    sums: dict[tuple[str, str], float] = {}
    for (market, time, _), value in latest.items():
        sums[market, time] = sums.get((market, time), 0.0) + value
    lines = (
        chart()
        .mark_line(strokeWidth=1.5)
        .encode(
            alt.X("time:T", title=None),
            alt.Y("value:Q", title=axis),
            market_colour(study.markets),
            tooltip=tooltips(market="Market", time="Time", value=axis),
        )
    )
    points = [
        {"market": market_name(market), "time": time, "value": value}
        for (market, time), value in sums.items()
    ]
    return figure(title, lines, caption, height=220, rows=points)


def _each_store(rows: Rows, market: str) -> Figure:
    lines = (
        chart()
        .mark_line(strokeWidth=1.5)
        .encode(
            alt.X("time:T", title=None),
            alt.Y("full_pct:Q", title="Full (%)", scale=alt.Scale(domain=[0, 100], clamp=True)),
            alt.Color("store:N", title=None, legend=alt.Legend(columns=2, labelLimit=130)),
            tooltip=tooltips(store="Store", time="Time", full_pct="Full (%)"),
        )
    )
    points = [
        {name: row[name] for name in ("store", "time", "full_pct")}
        for row in rows
        if row["market"] == market and row["store"] is not None
    ]
    title = f"The largest stores: {market_name(market).lower()} market"
    return figure(title, lines, height=220, rows=points)


def _carbon_balance(study: StoredStudy) -> Table:
    rows = study.rows("FROM analytics.storage_carbon WHERE study = $study")
    tonnes = {row["market"]: row for row in rows}
    markets = [market for market in study.markets if market in tonnes]
    is_repeated = any(round(row["repeated_t"], 1) for row in rows)
    return Table(
        ["Tonnes", *map(market_name, markets)],
        [
            [title, *(number(tonnes[market][column], 1) for market in markets)]
            for column, title in _BALANCE.items()
            if column != "repeated_t" or is_repeated
        ],
        "Over all feasible days. The first two rows add up to the others. No consumer is assigned "
        "the carbon that is lost while standing or left in a store.",
    )
