"""The quality report's sections on feeds: a calendar of days, revisions, and findings over runs."""

from collections import Counter
from datetime import timedelta
from typing import Any

import altair as alt

from carbonclear.currency import in_currency
from carbonclear.reporting import charts
from carbonclear.reporting.page import Badge, Figure, Folded, Part, Section, Table, Tone
from carbonclear.reporting.words import counted, market_name, number
from carbonclear.warehouse.connection import Warehouse

_STATES: dict[str, tuple[str, str, Tone]] = {
    "loaded": ("Loaded", charts.GREEN, "good"),
    "revised": ("Revised", charts.BLUE, "plain"),
    "held_back": ("Held back", charts.VERMILION, "bad"),
    "missing": ("Missing", charts.INK, "bad"),
    "waiting": ("Waiting", charts.ORANGE, "warning"),
    "ready": ("Not cleared", charts.SKY, "plain"),
    "skipped": ("Skipped", charts.PALE, "plain"),
}
_RUN_TONES: dict[str, Tone] = {"succeeded": "good", "validated": "good", "started": "plain"}
_MONTHS_SHOWN, _ROWS_SHOWN = 24, 30


def feed_sections(warehouse: Warehouse, study: str, currency: str) -> list[Section]:
    """Nothing for a study without feeds."""
    query = "FROM analytics.feed_calendar WHERE study = $study ORDER BY day"
    if not (days := warehouse.rows(query, study=study)):
        return []
    return [_calendar(days), *_revisions(warehouse, study, currency), _history(warehouse, study)]


def _calendar(days: list[dict[str, Any]]) -> Section:
    counts = Counter(day["status"] for day in days)
    told = [f"{counts[s]:,} {name.lower()}" for s, (name, _, _) in _STATES.items() if counts[s]]
    span = f"{counted(len(days), 'day')} from {days[0]['day']} to {days[-1]['day']}"
    parts: list[Part] = [f"{span}: {', '.join(told)}."]
    if filled := sum(day["filled_values"] for day in days):
        parts.append(f"Filled by a straight line: {counted(filled, 'value')}.")
    rows: list[list[str | Badge]] = [
        [
            str(day["day"]),
            Badge(_STATES[day["status"]][0], _STATES[day["status"]][2]),
            day["cause"],
            "Earlier ones are kept" if day["has_results"] else "None",
        ]
        for day in reversed(days)
        if day["cause"]
    ]
    table = Table(["Day", "State", "Cause", "Results"], rows[:_ROWS_SHOWN], _newest(rows, "day"))
    return Section("Calendar", [*parts, _months(days), table])


def _months(days: list[dict[str, Any]]) -> Figure:
    since = (days[-1]["day"] - timedelta(days=30.5 * (_MONTHS_SHOWN - 1))).replace(day=1)
    rows = [
        {
            "day": day["day"],
            "month": f"{day['day']:%Y-%m}",
            "number": day["day"].day,
            "state": _STATES[day["status"]][0],
            "detail": day["cause"] or day["files"][-200:],
        }
        for day in days
        if day["day"] >= since
    ]
    names, colours, _ = zip(*_STATES.values(), strict=True)
    drawing = (
        charts.chart()
        .mark_rect(stroke="white", strokeWidth=2, cornerRadius=3)
        .encode(
            alt.X("number:O", title=None, scale=alt.Scale(domain=list(range(1, 32)))).axis(
                labelAngle=0
            ),
            alt.Y("month:O", title=None),
            alt.Color("state:N", title=None, scale=alt.Scale(domain=names, range=colours)),
            tooltip=charts.tooltips(day="Day", state="State", detail="Cause or files"),
        )
    )
    height = 28 * len({row["month"] for row in rows})
    caption = f"The last {_MONTHS_SHOWN} months." if len(rows) < len(days) else ""
    return charts.figure("Days by month", drawing, caption, height=height, rows=rows)


def _revisions(warehouse: Warehouse, study: str, currency: str) -> list[Section]:
    revised = warehouse.rows(
        "FROM analytics.revised_days WHERE study = $study "
        "ORDER BY revised_at DESC, day, market <> 'standard', market",
        study=study,
    )
    rows = [
        [
            str(row["day"]),
            f"{row['revised_at']:%Y-%m-%d %H:%M}",
            market_name(row["market"]),
            number(row["emissions_before_t"], 1),
            number(row["emissions_change_t"], 1, signed=True),
            number(row["cost_change_usd"], signed=True),
            row["files"] if row["has_new_values"] else "A day that it is linked to changed",
        ]
        for row in revised
    ]
    titles = ["Day", "Run (UTC)", "Market", "Emissions before, t", "Change, t"]
    cost = in_currency("Cost change, $", currency)
    table = Table([*titles, cost, "Files"], rows[:_ROWS_SHOWN], _newest(rows, "row"))
    return [Section("Revisions", [table])] if rows else []


def _history(warehouse: Warehouse, study: str) -> Section:
    runs = warehouse.rows(
        """
        SELECT
            runs.started_at, status, intervals_loaded,
            count(*) FILTER (severity = 'error') AS errors,
            count(*) FILTER (severity = 'warning') AS warnings,
            (SELECT count(*) FROM meta.feed_files WHERE run_id = runs.run_id) AS files
        FROM meta.runs
        LEFT JOIN analytics.finding_history USING (run_id)
        WHERE runs.study = $study
        GROUP BY runs.run_id, runs.started_at, status, intervals_loaded
        ORDER BY runs.started_at DESC
        """,
        study=study,
    )
    by_run: list[list[str | Badge]] = [
        [
            f"{run['started_at']:%Y-%m-%d %H:%M:%S}",
            Badge(run["status"].replace("_", " "), _RUN_TONES.get(run["status"], "bad")),
            *(number(run[name]) for name in ("files", "intervals_loaded", "errors", "warnings")),
        ]
        for run in runs
    ]
    findings = warehouse.rows(
        """
        SELECT
            severity, count(DISTINCT run_id) AS runs, min(started_at) AS first,
            max(started_at) AS last, arg_max(message, started_at) AS message
        FROM analytics.finding_history
        WHERE study = $study
        GROUP BY file, expectation, severity
        ORDER BY severity, last DESC, message
        """,
        study=study,
    )
    by_finding: list[list[str | Badge]] = [
        [
            Badge(row["severity"], "bad" if row["severity"] == "error" else "warning"),
            number(row["runs"]),
            f"{row['first']:%Y-%m-%d %H:%M}",
            "Still so" if row["last"] == runs[0]["started_at"] else f"{row['last']:%Y-%m-%d %H:%M}",
            row["message"],
        ]
        for row in findings
    ]
    titles = ["Run (UTC)", "Status", "New files", "Intervals loaded", "Errors", "Warnings"]
    parts: list[Part] = [Table(titles, by_run[:_ROWS_SHOWN], _newest(by_run, "run"))]
    if by_finding:
        table = Table(["Finding", "Runs", "First seen", "Last seen", "Last message"], by_finding)
        parts.append(Folded(f"{counted(len(findings), 'finding')} over all runs", [table]))
    return Section("History", parts)


def _newest(rows: list[Any], noun: str) -> str:
    return f"The newest {_ROWS_SHOWN} of {counted(len(rows), noun)}." if rows[_ROWS_SHOWN:] else ""
