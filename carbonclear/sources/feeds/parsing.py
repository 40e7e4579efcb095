"""Read one file of a feed into rows, and mark the values that cannot be used."""

import hashlib
import math
from dataclasses import dataclass, replace
from datetime import datetime

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.feeds.state import FeedFile, Flaw
from carbonclear.sources.tables.request import Request
from carbonclear.sources.tables.series_file import SeriesFile, read_series_file
from carbonclear.sources.tables.text import guessed_encoding

_START = pl.col("interval_start")
_FEWEST_ROWS_FOR_A_STEP = 4
# Another file may give these values.
_GAP = "^(empty|this time has no row)"
_BINARY = (b"PK", b"PAR1", b"\x1f\x8b", b"\xd0\xcf")


@dataclass(frozen=True)
class Parsed:
    """`rows` has `file`, `line`, `interval_start` and the series. A flawed value is NaN."""

    file: FeedFile
    rows: pl.DataFrame

    def spoiled(self, text: str) -> "Parsed":
        """The same intervals, with nothing that can be used."""
        flaws = tuple(Flaw(start, None, text) for start in self.rows["interval_start"])
        rows = self.rows.with_columns(pl.col(list(self.file.picked)) * math.nan)
        return Parsed(replace(self.file, flaws=flaws), rows)


def is_text(data: bytes) -> bool:
    return not data.startswith(_BINARY)


def parse(data: bytes, name: str, stamp: tuple[int, ...], request: Request) -> Parsed:
    """Raises InputError if nothing of the file can be used."""
    # One day's file may say EDT and the next EST, so all that state a zone are put on one clock.
    read = read_series_file(data, name, request).in_utc()
    table = read.table
    starts = table.frame["interval_start"].drop_nulls().unique().sort()
    if starts.is_empty():
        line, _, fault = table.faults.select("line", "column", "fault").row(0)
        raise InputError(f"{name}, line {line}: {fault}, and no other row has a readable time.")
    notes = (*table.notes, *(guessed_encoding(data, name) if is_text(data) else ()))
    flaws = [*_unreadable_values(read), *_unreadable_times(read), *_repeats(read)]
    even_steps = int((starts.diff().dt.total_minutes() == read.minutes).sum())
    file = FeedFile(
        name=name,
        stamp=stamp,
        sha256=hashlib.sha256(data).hexdigest(),
        first=starts[0],
        last=starts[-1],
        minutes=read.minutes,
        is_sparse=len(starts) < _FEWEST_ROWS_FOR_A_STEP or 2 * even_steps < len(starts),
        is_long=_is_long(read),
        zone=read.zone,
        offered=read.offered,
        picked=tuple(read.names),
        headers=table.headers,
        units=table.units,
        other_headers=table.other_headers,
        currencies=table.currencies,
        notes=notes,
        flaws=tuple(flaws),
    )
    rows = table.frame.drop_nulls("interval_start").select(
        pl.lit(name).alias("file"),
        pl.col("line").cast(pl.Int64),
        _START.cast(pl.Datetime("us")),
        pl.col(read.names).cast(pl.Float64),
    )
    return Parsed(file, marked(rows, flaws))


def marked(rows: pl.DataFrame, flaws: list[Flaw]) -> pl.DataFrame:
    """The rows with NaN for each flawed value, which then overrides an earlier file's."""
    starts: dict[str | None, list[datetime]] = {None: []}
    for flaw in flaws:
        starts.setdefault(flaw.column, []).append(flaw.start)
    names = [name for name in rows.columns if name not in ("file", "line", "interval_start")]
    return rows.with_columns(
        pl.when(_START.is_in(at)).then(math.nan).otherwise(name).alias(name)
        for name in names
        if (at := [*starts[None], *starts.get(name, ())])
    )


def _is_long(read: SeriesFile) -> bool:
    """Only a long table's faults need times of their own."""
    return "interval_start" in read.table.faults.columns


def _unreadable_values(read: SeriesFile) -> list[Flaw]:
    table, faults = read.table, read.table.faults.filter(pl.col("column").is_in(read.names))
    if not _is_long(read):
        faults = faults.join(table.frame.select("line", _START), "line")
    faults = faults.drop_nulls("interval_start").filter(~pl.col("fault").str.contains(_GAP))
    return [
        Flaw(start, column, f"{table.file}, line {line}, '{table.header(column)}': {fault}")
        for start, line, column, fault in faults["interval_start", "line", "column", "fault"].rows()
    ]


def _unreadable_times(read: SeriesFile) -> list[Flaw]:
    """Such a row may belong to the day of the row above it, or of the row below."""
    table = read.table
    faults = table.faults.filter(column="interval_start").select("line", "fault").sort("line")
    timed = table.frame.select("line", _START).drop_nulls().sort("line")
    return [
        Flaw(start, None, f"{table.file}, line {line}: {fault}")
        for side in ("backward", "forward")
        for line, fault, start in faults.join_asof(timed, on="line", strategy=side).rows()
        if start
    ]


def _repeats(read: SeriesFile) -> list[Flaw]:
    rows = read.table.frame.select("line", _START).drop_nulls().filter(~_START.is_first_distinct())
    return [
        Flaw(start, None, f"{read.table.file}, line {line}: {start:%Y-%m-%d %H:%M} is a repeat")
        for line, start in rows.rows()
    ]
