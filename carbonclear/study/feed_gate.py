"""Validate a source with feeds, holding back each day that has an error and letting in the rest."""

from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import date, timedelta

import polars as pl

from carbonclear.findings import Finding, OffendingRow
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.feeds.days import with_days
from carbonclear.sources.feeds.state import Calendar, Day, stops_the_run
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source


def admit_days(
    source: Source,
    scenario: Scenario,
    stored: Collection[date],
    validate: Callable[[Source], list[Finding]],
) -> tuple[Source, list[Finding]]:
    """The source with the days that may be cleared, and findings that say why others may not."""
    while True:
        assert source.calendar
        numbered = _numbered(source, source.calendar)
        findings = validate(numbered)
        errors = [finding for finding in findings if stops_the_run(finding)]
        held = {day: state for error in errors for day, state in _blamed(error, source).items()}
        if not errors:
            held = _linked_to_a_hole(source, scenario, stored)
        if not held:
            return source, [_located(finding, source) for finding in findings]
        source = with_days(source, held)


def _numbered(source: Source, calendar: Calendar) -> Source:
    """A feed's table has lines of many files. The gate gets the rows' numbers in their place."""
    fed = {feed.name for feed in calendar.feeds}
    tables = {
        name: table.with_columns(line=pl.int_range(pl.len())) if name in fed else table
        for name, table in source.series.tables.items()
    }
    return replace(source, series=replace(source.series, tables=tables))


def _located(finding: Finding, source: Source) -> Finding:
    """With the file and line of each offending row of a feed."""
    assert source.calendar
    feed = next((feed for feed in source.calendar.feeds if feed.name == finding.file), None)
    if feed is None or (table := source.series.tables.get(feed.name)) is None:
        return finding
    column = next((c for c, header in table.headers.items() if header == finding.column), None)
    shift = timedelta(minutes=source.calendar.shifts[feed.name])

    def located(row: OffendingRow) -> OffendingRow:
        if row.line is None:
            return row
        place = feed.place(table.frame["interval_start"][row.line] - shift, column)
        return OffendingRow(None, f"{place}: {row.value}")

    return replace(finding, samples=tuple(map(located, finding.samples)))


def _blamed(error: Finding, source: Source) -> dict[date, Day]:
    """The days of the rows that an error shows, if they are rows of a feed."""
    calendar, held = source.calendar, {}
    assert calendar
    for row, shown in zip(error.samples, _located(error, source).samples, strict=True):
        if row.line is not None and shown.line is None:
            day, cause = calendar.row_days[row.line], f"{shown.value}. Expected {error.expectation}"
            held[day] = replace(
                calendar.days[day], status="held_back", cause=cause, file=error.file
            )
    return held


def _linked_to_a_hole(
    source: Source, scenario: Scenario, stored: Collection[date]
) -> dict[date, Day]:
    """Where a day starts from the state that the one before left, none can pass a hole."""
    calendar: Calendar | None = source.calendar
    assert calendar
    ready = calendar.ready
    holes = [
        day
        for day, state in calendar.days.items()
        if state.status not in ("ready", "skipped")
        # The study starts after a day that the feed begins within, or whose files have left.
        and (day > ready[0] or state.status in ("held_back", "missing") or _follows(day, stored))
        and not (day < ready[0] and state.status == "gone")
    ]
    if not holes:
        return {}
    hole = holes[0]
    linked = [day for day in ready if day > hole]
    if any(day >= hole for day in stored):  # a change would have to be carried through the hole
        new = ready if calendar.new_days is None else calendar.new_days
        linked = [day for day in ready if day in new]
    if not linked or not build_inputs(source, scenario).links_days:
        return {}
    blocker = calendar.days[hole]
    what = {"gone": "no longer in the feed", "waiting": "unfinished"}.get(blocker.status)
    cause = f"its state is linked to {hole}, which is {what or blocker.status.replace('_', ' ')}"
    state = Day("waiting" if blocker.status == "waiting" else "held_back", cause, blocker.file)
    return {
        day: replace(calendar.days[day], status=state.status, cause=cause, file=state.file)
        for day in linked
    }


def _follows(day: date, stored: Collection[date]) -> bool:
    return any(other < day for other in stored)
