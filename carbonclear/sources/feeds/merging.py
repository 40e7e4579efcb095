"""Join a feed's files into one table by the revision rule, and fill the gaps that may be filled."""

from datetime import timedelta

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.feeds.parsing import Parsed, marked
from carbonclear.sources.feeds.state import Flaw

_START = pl.col("interval_start")
_LONGEST_SPAN = timedelta(days=40 * 366)
FILLED = pl.Schema(
    {"interval_start": pl.Datetime("us"), "column": pl.String(), "value": pl.Float64()}
)


def refuse_stray_times(feed: str, files: list[Parsed]) -> None:
    first = min((parsed.file for parsed in files), key=lambda file: file.first)
    last = max((parsed.file for parsed in files), key=lambda file: file.last)
    if last.last - first.first > _LONGEST_SPAN:
        raise InputError(
            f"{feed}: {first.name} starts on {first.first:%Y-%m-%d} and {last.name} ends on "
            f"{last.last:%Y-%m-%d}, which is over the limit of 40 years. Correct the wrong date."
        )


def stacked(files: list[Parsed], minutes: int) -> tuple[pl.DataFrame, list[Flaw]]:
    """All rows and flaws, in the order of the files. A time between two steps is a flaw too."""
    rows = pl.concat([parsed.rows for parsed in files], how="diagonal", rechunk=True)
    beat = _START.dt.epoch("s") % (60 * minutes)
    astray = rows.filter(beat != beat.mode().min()) if minutes < 1440 else rows.clear()
    flaws = [
        Flaw(
            start, None, f"{file}, line {line}: {start:%H:%M} is not on a step of {minutes} minutes"
        )
        for file, line, start in astray["file", "line", "interval_start"].rows()
    ]
    return marked(rows, flaws), [*flaws, *(flaw for parsed in files for flaw in parsed.file.flaws)]


def latest(rows: pl.DataFrame) -> pl.DataFrame:
    """A row for each interval. Each value comes from the last file that gives one."""
    rows, is_shared = rows.drop("file"), _START.is_duplicated()
    shared = rows.filter(is_shared).group_by(_START).agg(pl.all().drop_nulls().last())
    return pl.concat([rows.filter(~is_shared), shared], how="diagonal").sort(_START)


def unmended(flaws: list[Flaw], merged: pl.DataFrame, names: list[str]) -> list[Flaw]:
    """The flaws of values that no later file overrides."""
    spoilt = merged.filter(pl.any_horizontal(pl.col(names).is_nan()))
    still = {
        (row["interval_start"], column)
        for row in spoilt.select(_START, pl.col(names).is_nan()).iter_rows(named=True)
        for column in (None, *(name for name in names if row[name]))
    }
    return [flaw for flaw in reversed(flaws) if (flaw.start, flaw.column) in still]


def overridden(rows: pl.DataFrame, names: list[str]) -> list[tuple[str, int]]:
    """Each file that changes values of an earlier one, with their number."""
    shared = rows.filter(_START.is_duplicated())
    if shared.is_empty():
        return []
    values = shared.unpivot(names, index=["file", "interval_start"]).drop_nulls()
    before = pl.col("value", "file").shift().over(_START, "variable").name.prefix("old_")
    changes = values.with_columns(before).filter(
        pl.col("value") != pl.col("old_value"), pl.col("value").is_not_nan()
    )
    pairs = pl.format("{} over {}", "file", "old_file")
    return changes.group_by(pairs).len().sort("file").rows()


def with_gaps_filled(
    merged: pl.DataFrame, names: list[str], minutes: int, longest: int
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The table with a straight line through each gap of up to `longest` minutes, and those values.

    A flawed value is no gap, and no gap beside it is filled.
    """
    if longest < minutes:
        return merged, FILLED.to_frame()
    step = pl.duration(minutes=minutes)
    ends = merged.select(_START, until=_START.shift(-1)).filter(
        (pl.col("until") - _START).dt.total_minutes().is_between(2 * minutes, longest + minutes)
    )
    absent = ends.select(
        pl.datetime_ranges(_START + step, "until", f"{minutes}m", closed="left").explode()
    ).drop_nulls()
    whole = pl.concat([merged, absent], how="diagonal").sort(_START)

    def line_through(name: str) -> pl.Expr:
        known = pl.when(pl.col(name).is_not_null()).then(_START)
        gap = (known.backward_fill() - known.forward_fill()).dt.total_minutes() - minutes
        value = pl.col(name).interpolate_by(_START.dt.epoch("s")).fill_nan(None)
        return pl.when(pl.col(name).is_null(), gap <= longest).then(value).alias(name)

    new = whole.select(_START, *map(line_through, names))
    filled = new.unpivot(names, index="interval_start", variable_name="column").drop_nulls()
    whole = whole.with_columns(pl.col(name).fill_null(new[name]) for name in names)
    return whole.with_columns(pl.col("line").forward_fill()), filled.cast(FILLED)
