"""What is known of a study's feeds: their files, and the state of each day."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from pathlib import Path
from typing import Literal, Self

import polars as pl

from carbonclear.findings import Finding, OffendingRow
from carbonclear.sources.scenario.sections import Feed as Settings

Status = Literal["ready", "held_back", "missing", "waiting", "skipped", "gone"]
# These fail the run, so that an alert fires.
ALARMS = ("held_back", "missing")
READABLE, USABLE = "files that can be read", "usable values on every day"
WHOLE, FRESH = "every interval of every day", "each day by the time that it is due"


def stops_the_run(finding: Finding) -> bool:
    """Whether it is an error that concerns more than some of a feed's days."""
    is_error = finding.severity == "error" and not finding.passed
    return is_error and finding.expectation not in (READABLE, USABLE, WHOLE, FRESH)


@dataclass(frozen=True)
class Flaw:
    """A value that cannot be used. Without a column, the whole row cannot."""

    start: datetime
    column: str | None
    text: str


@dataclass(frozen=True)
class FeedFile:
    """All that reading one file gave, except its rows.

    Attributes:
        name: Its path from the folder that holds the feed.
        stamp: What the file system says of it. While that is the same, it is not read again.
        is_sparse: Whether it has too few rows, or too uneven ones, to show the feed's step.
        is_long: Whether it has a row for each time and name. Then `line` is a time's first.
        offered: The names of its series, and `picked` those that the key takes of them.
    """

    name: str
    stamp: tuple[int, ...]
    sha256: str
    first: datetime
    last: datetime
    minutes: int
    is_sparse: bool
    is_long: bool
    zone: str
    offered: tuple[str, ...]
    picked: tuple[str, ...]
    headers: dict[str, str]
    units: dict[str, str]
    other_headers: tuple[str, ...]
    currencies: dict[str, OffendingRow]
    notes: tuple[Finding, ...]
    flaws: tuple[Flaw, ...]


@dataclass(frozen=True)
class Refusal:
    """A file of which nothing can be used. `sha256` is empty if it could not be opened."""

    name: str
    sha256: str
    message: str


@dataclass(frozen=True)
class Feed:
    """The files of one series key.

    Attributes:
        name: The folder or pattern, which is also the name of its merged table.
        files: In the order of the revision rule: a later one overrides an earlier one.
        rows: `file`, `line`, `interval_start` and the series, in that order of files. A value that
            cannot be used is NaN, and one that the file does not give is null.
        flaws: Those that no later file has mended.
        filled: `interval_start`, `column` and `value` of each value that was interpolated.
        unsettled: The files that are still being written.
    """

    name: str
    key: str
    minutes: int
    zone: str
    files: tuple[FeedFile, ...]
    rows: pl.DataFrame
    flaws: tuple[Flaw, ...]
    filled: pl.DataFrame
    refused: tuple[Refusal, ...]
    unsettled: tuple[str, ...]

    def place(self, start: datetime, column: str | None) -> str:
        """The file and line that give this value, or any value of this interval."""
        rows = self.rows.filter(pl.col("interval_start") <= start)
        rows = rows.drop_nulls(column) if column in rows.columns else rows
        rows = rows.filter(pl.col("interval_start") == pl.max("interval_start"))
        if rows.is_empty():
            return self.name
        name, line = rows["file", "line"].row(-1)
        is_long = any(file.is_long for file in self.files if file.name == name)
        return f"{name}, {'at the time of ' * is_long}line {line}"


@dataclass
class Feeds:
    """The feeds read so far, and where to keep their files' rows for the next run."""

    settings: Settings = field(default_factory=Settings)
    cache: Path | None = None
    read: list[Feed] = field(default_factory=list)


@dataclass(frozen=True)
class Day:
    """Whether a day can be cleared, and if not, why.

    Attributes:
        status: "gone" is a stored day whose files have left the feed.
        file: The feed or file to blame.
        files: The feeds' files with rows on this day. `sha256` is a hash of their hashes.
        is_partial: Whether a series lacks only some of its intervals.
        hours_late: How long ago it was due, if nothing newer has arrived either.
    """

    status: Status
    cause: str = ""
    file: str = ""
    files: tuple[str, ...] = ()
    sha256: str = ""
    is_partial: bool = False
    hours_late: float | None = None


@dataclass(frozen=True)
class Calendar:
    """The days of a source with feeds. Its series hold the ready days, and no others.

    Attributes:
        days: In order, from the first day that a feed touches to the last that is there or due.
        row_days: The day of each row of the series.
        shifts: By feed, the minutes that take its times to the study's clock.
        filled: `day`, `interval_start`, `feed`, `series` and `value` on the study's clock.
        new_days: Those that the gate has not seen with these files. None stands for all.
        history: `day`, `series_id` and `mean` of stored days.
    """

    feeds: tuple[Feed, ...]
    days: dict[date, Day]
    row_days: pl.Series
    shifts: dict[str, int]
    filled: pl.DataFrame
    new_days: frozenset[date] | None = None
    history: pl.DataFrame | None = None

    @property
    def ready(self) -> list[date]:
        return [day for day, state in self.days.items() if state.status == "ready"]

    @property
    def to_validate(self) -> list[date]:
        """The new days. The grid is validated with them, so there is at least one."""
        ready = self.ready
        return [d for d in ready if self.new_days is None or d in self.new_days] or ready[-1:]

    def with_days(self, days: dict[date, Day]) -> Self:
        return replace(self, days=dict(sorted((self.days | days).items())))
