"""What a scenario key asks of a series file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from carbonclear.sources.tables.columns import Column, find_matches
from carbonclear.sources.tables.intervals import Timing
from carbonclear.sources.tables.layout import Layout


@dataclass(frozen=True)
class Request:
    """The series to look for, and how to read their times.

    Attributes:
        key: The file's name under `[columns]`, such as "load_profile".
        pick: The columns to read, given the names that a file offers: a wide table's headers, or
            the names in a long table's rows, each perhaps with a unit, as in "wind (kW)".
        if_none: The cause and the fix, for a file of which `pick` takes nothing.
        known: The columns that can be named before the file is seen.
    """

    key: str
    pick: Callable[[Sequence[str]], Sequence[Column]]
    if_none: str
    timing: Timing = field(default_factory=Timing)
    layout: Layout = field(default_factory=Layout)
    known: tuple[Column, ...] = ()


def any_of(columns: Sequence[Column]) -> Callable[[Sequence[str]], list[Column]]:
    """A `pick` that takes those of `columns` that a file has."""

    def pick(names: Sequence[str]) -> list[Column]:
        found = find_matches(names, columns)
        return [column for column in columns if column.name in found]

    return pick
