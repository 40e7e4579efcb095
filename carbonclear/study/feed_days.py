"""Set a feed's calendar beside the stored study: which days are new, and which only left."""

from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import date, timedelta

from carbonclear.sources.feeds.days import with_days
from carbonclear.sources.feeds.state import Calendar, Day
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.study.request import RunRequest
from carbonclear.warehouse.connection import Warehouse, WarehouseBusyError, connect
from carbonclear.warehouse.feeds import daily_means, stored_days
from carbonclear.warehouse.schema import current_version, stored_version
from carbonclear.warehouse.studies import StudyRecord, read_study

_HISTORY = timedelta(days=28)
_DAY = timedelta(days=1)


def beside_stored(
    request: RunRequest, source: Source, *, only_new: bool
) -> tuple[Source, Collection[date]]:
    """The source with what the warehouse knows of its days, and the days that are stored.

    Args:
        only_new: Whether to spare the gate the days that it has passed with the same files.
    """
    if not source.calendar or request.replace:
        return source, ()
    with _looking(request) as warehouse:
        if not (warehouse and (stored := read_study(warehouse, request.study)) and stored.blocks):
            return source, ()
        calendar = _around_stored(source.calendar, stored, request.scenario)
        if only_new and _has_same_surroundings(source, stored, request.scenario):
            seen = stored_days(warehouse, request.study)
            passed = {(day, state.sha256) for day, state in seen.items() if state.status == "ready"}
            new = (d for d in calendar.ready if (d, calendar.days[d].sha256) not in passed)
            calendar = replace(calendar, new_days=frozenset(new))
        if days := calendar.to_validate:
            history = daily_means(warehouse, request.study, days[0] - _HISTORY, days[-1])
            calendar = replace(calendar, history=history)
    return replace(source, calendar=calendar), stored.blocks.keys()


def days_asked_for(request: RunRequest, calendar: Calendar) -> list[date]:
    """The ready days between --from and --to."""
    first, last = request.first_day or date.min, request.last_day or date.max
    return [day for day in calendar.ready if first <= day <= last]


def as_last_left(request: RunRequest, source: Source, stored: StudyRecord) -> Source | None:
    """For unchanged files: the source with the days that the last run let in.

    None if a run would now say something else, as when another day has fallen due.
    """
    if not source.calendar:
        return source
    with _looking(request) as warehouse:
        seen = stored_days(warehouse, request.study) if warehouse else {}
    now = _around_stored(source.calendar, stored, request.scenario)
    # The gate may have held back more days than the reader does.
    is_same = all(
        state.status in (seen[day].status, "ready") if day in seen else state.status == "gone"
        for day, state in now.days.items()
    )
    if not (is_same and _has_same_surroundings(source, stored, request.scenario)):
        return None
    return with_days(source, {day: seen[day] for day in now.ready if seen[day].status != "ready"})


@contextmanager
def _looking(request: RunRequest) -> Iterator[Warehouse | None]:
    """None where there is no warehouse yet, or a writer holds it. Then all days count as new."""
    with ExitStack() as stack:
        warehouse = None
        with suppress(WarehouseBusyError):
            if request.warehouse.exists():
                opened = connect(request.warehouse, read_only=True, wait_seconds=0)
                warehouse = stack.enter_context(opened)
        is_ours = warehouse and stored_version(warehouse, request.warehouse) == current_version()
        yield warehouse if is_ours else None


def _has_same_surroundings(source: Source, stored: StudyRecord, scenario: Scenario) -> bool:
    """Whether the settings, and all files outside the feeds, are those of the last run."""
    assert source.calendar
    feeds = {feed.name for feed in source.calendar.feeds}
    return Scenario.model_validate(stored.settings) == scenario and all(
        stored.files.get(name) == sha256
        for name, sha256 in source.files.items()
        if name not in feeds
    )


def _around_stored(calendar: Calendar, stored: StudyRecord, scenario: Scenario) -> Calendar:
    """A stored day is not missing when its files are moved away. A day after one may be."""
    # Old files leave from the start. A later day that has lost only some rows was cut off.
    oldest = next(iter(calendar.ready), date.max)
    days = {
        day: replace(state, status="gone")
        for day, state in calendar.days.items()
        if day in stored.blocks
        and state.status == "missing"
        and (day < oldest or not state.is_partial)
    }
    if not calendar.days:
        return calendar
    first, start = next(iter(calendar.days)), min(stored.blocks)
    if start <= first and calendar.days[first].status == "waiting" and len(calendar.days) > 1:
        days[first] = replace(
            calendar.days[first], status="gone" if first in stored.blocks else "missing"
        )
    start = max(start, scenario.grid.first_day or start)
    for day in (start + n * _DAY for n in range((first - start).days)):
        if day not in stored.blocks and day not in scenario.feed.skip_days:
            days[day] = Day("missing", "there is no row for this day", calendar.feeds[0].name)
    return calendar.with_days(days)
