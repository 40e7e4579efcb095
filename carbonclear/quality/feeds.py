"""Expectations on feeds: readable, whole and fresh, and with values that are alive and in scale."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any

import polars as pl

from carbonclear.quality.suite import Rule, Suite, between, empty
from carbonclear.sources.building.loads import load_series
from carbonclear.sources.feeds import state
from carbonclear.sources.feeds.days import NOT_NEEDED, on_days
from carbonclear.sources.feeds.state import Calendar
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.scenario.sections import Feed
from carbonclear.sources.source import Source

Row = dict[str, Any]

_START = pl.col("interval_start")
_DAYS_COMPARED, _FEWEST_DAYS_COMPARED = 14, 3
# Weather may change a series by any factor from one day to the next.
_STEADY = ("load", "factor", "cost", "fuel_price")
_MOVING = ("load", "factor", "max")
_FEWEST_EQUAL_ROWS = 4
_TEXTS = ("file", "shown", "refused", "fault", "ignored", "none_ready", "waiting")
_NUMBERS = ("line", "days_missing", "hours_late", "filled", "unchanged_hours", "jump")
_BATCH = pl.Schema(dict.fromkeys(_TEXTS, pl.String()) | dict.fromkeys(_NUMBERS, pl.Float64()))


def feeds_suite(source: Source, scenario: Scenario, *, has_grid: bool) -> Suite:
    """A row for each doubtful file, day and series. Values are judged on new days."""
    calendar, settings = source.calendar, scenario.feed
    assert calendar
    rows = [*_files(calendar), *_days(calendar), *_filled(calendar)]
    if has_grid:
        rows += [*_stuck(source, calendar), *_jumps(source, calendar)]
    rules = [replace(rule, locate=_shown) for rule in (*_errors(), *_warnings(settings))]
    # A row without values gives each feed its passed expectations.
    rows += [{"file": feed.name} for feed in calendar.feeds]
    return Suite("feeds", pl.DataFrame(rows, _BATCH), rules)


def _errors() -> list[Rule]:
    return [
        Rule(
            empty("refused"),
            state.READABLE,
            "Mend or remove each. The next run reads it again.",
            outcome="# [file is|files are] refused",
        ),
        Rule(
            empty("fault"),
            state.USABLE,
            "Mend the file, or add one with the right values under a name that sorts after it.",
            outcome="# [day is|days are] held back",
        ),
        Rule(
            between("days_missing", high=0),
            state.WHOLE,
            "Add the rows, or let fill_minutes under [feed] fill short gaps. To do without a day, "
            "add it to skip_days there. If the clocks went forward, set zone under [columns].",
            outcome="# [day is|days are] missing, in whole or in part",
        ),
        Rule(
            between("hours_late", high=0),
            state.FRESH,
            "Check the feed's source, or raise due_hours under [feed].",
            outcome="# [day is|days are] overdue",
        ),
        Rule(
            empty("none_ready"),
            "at least one day that can be cleared",
            "Days run from midnight to midnight. If the files' days are those of another clock, "
            'name it under [time], as in zone = "America/New_York".',
        ),
    ]


def _warnings(settings: Feed) -> list[Rule]:
    hours, factor = settings.stuck_hours, settings.jump_factor
    rules = [
        Rule(
            empty("ignored"),
            "usable observations",
            "Mend the file.",
            outcome="# [observation is|observations are] left out",
        ),
        Rule(
            empty("waiting"),
            "finished days",
            "A day is cleared once all its intervals are there.",
            outcome="# unfinished [day waits|days wait]",
        ),
        Rule(
            between("filled", high=0),
            "values that need no filling",
            "meta.filled_values lists them. A file that gives them later replaces them.",
            outcome="# absent [value is|values are] filled by a straight line",
        ),
        Rule(
            between("unchanged_hours", high=hours),
            f"no value that is stuck for over {hours:g} hours",
            "They are used as given. Check the meter, or raise stuck_hours under [feed].",
            outcome=f"# [value stays|values stay] the same for over {hours:g} hours",
        ),
        Rule(
            between("jump", high=factor),
            f"daily means within a factor of {factor:g} of the days before",
            "They are used as given. Check the unit, or raise jump_factor under [feed].",
            outcome=f"# daily [mean jumps|means jump] by a factor of over {factor:g}",
        ),
    ]
    return [replace(rule, severity="warning") for rule in rules]


def _shown(failing: pl.DataFrame) -> pl.DataFrame:
    return failing.with_columns(header=None, value="shown")


def _files(calendar: Calendar) -> Iterator[Row]:
    for feed in calendar.feeds:
        for refusal in feed.refused:
            yield {"file": feed.name, "refused": refusal.name, "shown": refusal.message}
        for flaw in feed.flaws if feed.key in NOT_NEEDED else ():
            yield {"file": feed.name, "ignored": flaw.text, "shown": flaw.text}


def _days(calendar: Calendar) -> Iterator[Row]:
    for day, found in calendar.days.items():
        row: Row = {"file": found.file, "shown": f"{day}: {found.cause}"}
        if found.status == "held_back":
            yield row | {"fault": found.cause}
        elif found.status == "missing" and found.hours_late is not None:
            shown = f"{row['shown']}. It was due {found.hours_late:,.0f} hours ago"
            yield row | {"hours_late": found.hours_late, "shown": shown}
        elif found.status == "missing":
            yield row | {"days_missing": 1}
        elif found.status == "waiting":
            yield row | {"waiting": found.cause}
    if not calendar.ready:
        days = list(calendar.days)
        span = f"from {days[0]} to {days[-1]}" if days else "within first_day and last_day"
        shown = f"no day {span} is whole and free of faults"
        yield {"file": calendar.feeds[0].name, "none_ready": shown, "shown": shown}


def _filled(calendar: Calendar) -> Iterator[Row]:
    new = calendar.filled.filter(pl.col("day").is_in(calendar.to_validate))
    for feed, start, series, value in new["feed", "interval_start", "series", "value"].rows():
        shown = f"{start:%Y-%m-%d %H:%M}: '{series}' is taken as {value:g}"
        yield {"file": feed, "filled": 1, "shown": shown}


def _stuck(source: Source, calendar: Calendar) -> Iterator[Row]:
    """Each run of one value that reaches a new day. A unit may rest at zero or at its limit."""
    new = calendar.to_validate
    near = on_days(source, {day + timedelta(days=n) for day in new for n in (-1, 0, 1)})
    assert near.calendar
    step = near.series.interval_minutes
    nameplate_mw = dict(source.generators.frame.select("generator_id", "max_mw").iter_rows())
    for feed in calendar.feeds:
        links = [k for k in near.series.links if k.file == feed.name and k.role in _MOVING]
        if not links:
            continue
        table = near.series.tables[feed.name]
        limits = {k.column: nameplate_mw.get(k.target) if k.role == "max" else None for k in links}
        values = table.frame.select(_START, *limits, day=near.calendar.row_days).unpivot(
            index=["interval_start", "day"], variable_name="column"
        )
        is_cut = _START.diff().dt.total_minutes() != step
        starts_run = (is_cut | (pl.col("value").diff() != 0)).fill_null(True)
        limit = pl.col("column").replace_strict(limits, return_dtype=pl.Float64)
        runs = (
            values.group_by("column", starts_run.cum_sum().alias("run"), maintain_order=True)
            .agg(pl.first("interval_start", "value"), pl.len(), new=pl.col("day").is_in(new).any())
            .filter(
                "new",
                pl.col("len") * step >= _FEWEST_EQUAL_ROWS * max(feed.minutes, step),
                pl.col("value") != 0,
                limit.is_null() | (pl.col("value") < 0.99 * limit),
            )
        )
        for column, start, value, count in runs["column", "interval_start", "value", "len"].rows():
            hours, header = count * step / 60, table.header(column) or column
            shown = f"'{header}' is {value:g} for {hours:g} hours from {start:%Y-%m-%d %H:%M}"
            yield {"file": feed.name, "unchanged_hours": hours, "shown": shown}


def _jumps(source: Source, calendar: Calendar) -> Iterator[Row]:
    """Each new day's mean beside the median of the days before it, stored or in the feed."""
    fed, left = {feed.name for feed in calendar.feeds}, load_series(source)
    for link in source.series.links:
        if link.file not in fed or link.role not in _STEADY:
            continue
        values = source.series.values(link)
        means = pl.DataFrame({"day": calendar.row_days, "mean": values}).group_by("day").mean()
        # Of a total, the warehouse has only what narrower series leave.
        if calendar.history is not None and values.equals(left.get(link, values)):
            stored = calendar.history.filter(series_id=link.series_id).select("day", "mean")
            means = pl.concat([means, stored]).unique("day", keep="first")
        usual = (
            pl.col("mean").shift().rolling_median(_DAYS_COMPARED, min_samples=_FEWEST_DAYS_COMPARED)
        )
        means = (
            means.sort("day")
            .with_columns(usual=usual)
            .filter(pl.col("day").is_in(calendar.to_validate), pl.col("usual") > 0)
        )
        header = source.series.tables[link.file].header(link.column) or link.column
        for day, mean, before in means.iter_rows():
            jump = max(mean / before, before / max(mean, 1e-9 * before))
            shown = f"{day}: '{header}' averages {mean:,.6g}, against {before:,.6g} before"
            yield {"file": link.file, "jump": jump, "shown": shown}
