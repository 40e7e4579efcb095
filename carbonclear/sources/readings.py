"""Series that keep their own time step, and what a grid's maker assumed."""

from dataclasses import dataclass

import polars as pl


@dataclass(frozen=True)
class Readings:
    """Values over time that need not fit the study's intervals.

    Attributes:
        file: Their origin, for messages.
        frame: `interval_start` in rising order on the clock of the grid's series, and a column of
            numbers for each quantity. A null is a gap. A file's rows have their `line`.
        minutes: The usual time from one row to the next.
    """

    file: str
    frame: pl.DataFrame
    minutes: int

    @property
    def quantities(self) -> list[str]:
        return [name for name in self.frame.columns if name not in ("interval_start", "line")]


@dataclass(frozen=True)
class Assumption:
    """What a built-in grid assumes of a subject, and on whose word. The report lists them."""

    subject: str
    statement: str
    source: str
