"""Join the tables in an archive into one, and say which file each line came from."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from carbonclear.findings import Finding
from carbonclear.sources.tables.cells import Cells


@dataclass(frozen=True)
class Joined:
    """Tables with the same headers, one below the other. Lines count on from file to file.

    Attributes:
        starts: Each file, with the number of lines before it.
    """

    cells: Cells
    starts: dict[str, int]

    def place(self, line: int) -> str:
        at = max(bisect_left(list(self.starts.values()), line) - 1, 0)
        file, before = list(self.starts.items())[at]
        return f"{file}, line {line - before}"

    def located(self, message: str) -> str:
        """A message about a line of the whole, as one about a line of its file."""
        start = rf"^{re.escape(self.cells.file)}, line (\d+)"
        return re.sub(start, lambda match: self.place(int(match[1])), message)

    def note(self, archive: str) -> Finding:
        files = ", ".join(f"{file} from line {n + 1}" for file, n in self.starts.items())
        return Finding(archive, None, "files that are read", "note", True, advice=files[:2000])


def joined_by_headers(tables: Sequence[Cells], archive: str) -> list[Joined]:
    groups: dict[tuple[str, ...], list[Cells]] = {}
    for cells in tables:
        groups.setdefault(tuple(sorted(cells.headers)), []).append(cells)
    return [_joined(group, archive) for group in groups.values()]


def _joined(tables: list[Cells], archive: str) -> Joined:
    first, starts, before = tables[0], {}, 0
    if len(tables) == 1:
        return Joined(first, {first.file: 0})
    parts, errors = [], {}
    for cells in tables:
        order = list(range(len(first.headers)))
        rows = cells.rows.with_columns(pl.col("line") + before)
        if cells.headers != first.headers:
            order = [cells.headers.index(header) for header in first.headers]
            rows = rows.with_columns(pl.col("cells").list.gather(order, null_on_oob=True))
        for (line, at), error in cells.errors.items():
            if at in order:
                errors[line + before, order.index(at)] = f"{cells.file}, {error}"
        parts.append(rows)
        starts[cells.file], before = before, rows["line"][-1]
    whole = replace(
        first,
        file=archive,
        rows=pl.concat(parts, rechunk=True),
        point_is_decimal=all(cells.point_is_decimal for cells in tables),
        errors=errors,
        notes=tuple(note for cells in tables for note in cells.notes),
    )
    return Joined(whole, starts)
