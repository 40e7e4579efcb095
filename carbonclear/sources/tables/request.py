"""What a scenario key asks of a series file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from carbonclear.sources.tables.columns import Column, find_matches, name_key
from carbonclear.sources.tables.intervals import Timing
from carbonclear.sources.tables.layout import Layout
from carbonclear.sources.tables.table import Table


@dataclass(frozen=True)
class Request:
    """The series to look for, and how to read their times.

    Attributes:
        key: The file's name under `[columns]`, such as "load_profile".
        pick: The columns to read, given the names that a file offers: a wide table's headers, or
            the names in a long table's rows, each perhaps with a unit, as in "wind (kW)".
        if_none: The cause and the fix, for a file of which `pick` takes nothing.
        known: The columns that can be named before the file is seen.
        needs_all: Whether the file must be a wide table with all of `known`.
        lone: The name of a file's only series, where the scenario just says which column it is in.
        in_grid: The columns that the grid has a use for, if `pick` takes others too.
        check: Raises InputError for values that this key cannot take.
    """

    key: str
    pick: Callable[[Sequence[str]], Sequence[Column]]
    if_none: str
    timing: Timing = field(default_factory=Timing)
    layout: Layout = field(default_factory=Layout)
    known: tuple[Column, ...] = ()
    needs_all: bool = False
    lone: str | None = None
    in_grid: frozenset[str] | None = None
    check: Callable[[Table], None] = lambda _: None

    @cached_property
    def renamed(self) -> dict[str, str]:
        """Our name for each that the scenario renames, by its `name_key`."""
        return {name_key(name): ours for name, ours in (self.layout.rename or {}).items()}

    def taken(self, names: Sequence[str]) -> dict[int, Column]:
        """The column that each of `names` would be read as, by its position."""
        columns = self.pick(names)
        numbered = [replace(column, name=str(n)) for n, column in enumerate(columns)]
        # Of several headers for a column the best is read, unless each is meant to count.
        all_count = self.renamed or len({column.name for column in columns}) < len(columns)
        taken: dict[int, Column] = {}
        while found := find_matches(
            ["" if n in taken else h for n, h in enumerate(names)], numbered
        ):
            new = {m.position: columns[int(n)] for n, own in found.items() for m in own}
            if new.keys() <= taken.keys() or not all_count:
                return new | taken
            taken = new | taken
        return taken


def any_of(columns: Sequence[Column]) -> Callable[[Sequence[str]], list[Column]]:
    """A `pick` that takes those of `columns` that a file has."""

    def pick(names: Sequence[str]) -> list[Column]:
        found = find_matches(names, columns)
        return [column for column in columns if column.name in found]

    return pick
