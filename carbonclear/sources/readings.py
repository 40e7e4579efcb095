"""Series that keep their own time step, and what a grid's maker assumed."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import numpy.typing as npt
import polars as pl

from carbonclear.sources.tables.table import Table

MINUTES_A_DAY = 1440
_SHORTEST_MONTH_DAYS, _LONGEST_MONTH_DAYS = 28, 31
# A local day or week is an hour longer when the clocks go back.
_CLOCK_CHANGE = timedelta(hours=1)

Numbers = npt.NDArray[np.float64]


@dataclass(frozen=True)
class Readings:
    """Values over time that need not fit the study's intervals.

    Attributes:
        file: Their origin, for messages.
        frame: `interval_start` in rising order on the clock of the grid's series, and a column of
            numbers for each quantity. A null is a gap.
        minutes: The usual time from one row to the next.
        table: A user's file as it was read, for the quality gate.
    """

    file: str
    frame: pl.DataFrame
    minutes: int
    table: Table | None = None

    @property
    def quantities(self) -> list[str]:
        return [name for name in self.frame.columns if name != "interval_start"]

    @property
    def starts(self) -> pl.Series:
        return self.frame["interval_start"].cast(pl.Datetime("us"))

    @property
    def ends(self) -> pl.Series:
        """Where each row's period ends. Days and months are as long as the calendar makes them."""
        start, step = pl.col("interval_start"), timedelta(minutes=self.minutes)
        if _SHORTEST_MONTH_DAYS <= round(self.minutes / MINUTES_A_DAY) <= _LONGEST_MONTH_DAYS:
            # Counted from noon, since a local month may start on the day before in UTC.
            days = (start + timedelta(hours=12)).dt.month_end().dt.day()
            usual = start + pl.duration(days=days)
        else:
            usual = start + step
        latest = usual + _CLOCK_CHANGE if self.minutes >= MINUTES_A_DAY else usual
        ends = pl.when(start.shift(-1) <= latest).then(start.shift(-1)).otherwise(usual)
        return self.starts.to_frame().select(ends).to_series()


@dataclass(frozen=True)
class Assumption:
    """What a built-in grid assumes of a subject, and on whose word. The report lists them."""

    subject: str
    statement: str
    source: str


def spans_of(clock: pl.DataFrame) -> tuple[pl.Series, pl.Series]:
    """The start and end of each interval of a study's clock, whatever it stands for."""
    start = pl.col("interval_start")
    own_end = start + pl.duration(seconds=(pl.col("length_h") * 3600).round().cast(pl.Int64))
    ends = clock.select(pl.min_horizontal(own_end, start.shift(-1))).to_series()
    return clock["interval_start"], ends


def means_over(
    spans: tuple[pl.Series, pl.Series], periods: tuple[pl.Series, pl.Series], values: pl.Series
) -> pl.Series:
    """The mean over each span of values that hold for their periods. Null if any part has none."""
    starts, ends, froms, tos = (times.dt.epoch("s").to_numpy() for times in (*spans, *periods))
    if not len(starts) or not len(froms):
        return pl.repeat(None, len(starts), dtype=pl.Float64, eager=True)
    # Between two cuts there is at most one span and one period.
    cuts = np.unique(np.concatenate([starts, ends, froms, tos]))
    span, period = (np.searchsorted(own, cuts[:-1], "right") - 1 for own in (starts, froms))
    is_known = (period >= 0) & (cuts[:-1] < tos[period])
    known: Numbers = np.where(is_known, values.cast(pl.Float64).to_numpy()[period], np.nan)
    inside = (span >= 0) & (cuts[:-1] < ends[span])
    shares = np.diff(cuts)[inside] / (ends - starts)[span[inside]]
    means = np.bincount(span[inside], shares * known[inside], len(starts))
    return pl.Series(means, nan_to_null=True)
