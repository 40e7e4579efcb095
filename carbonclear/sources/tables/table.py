"""The one reader of users' tables: typed columns, with every fault kept for the quality gate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.tables.cells import Cells, split_cells
from carbonclear.sources.tables.columns import Column, match_headers
from carbonclear.sources.tables.numbers import parse_numbers
from carbonclear.sources.tables.spreadsheet import FORMULA_START


@dataclass(frozen=True)
class Table:
    """A table as read.

    Attributes:
        file: Its name in messages.
        frame: `line` and every column asked for; null where absent, empty or unreadable.
        headers: How the file spells each column that it has.
        required: The usual header of each column that must be there and be full.
        faults: `line`, `column` and `fault` of each unreadable cell.
        other_headers: The headers of the columns that were not read.
    """

    file: str
    frame: pl.DataFrame
    headers: dict[str, str]
    required: dict[str, str]
    faults: pl.DataFrame
    other_headers: tuple[str, ...] = ()

    def with_columns(self, **columns: pl.Expr | pl.Series) -> "Table":
        """The same table with columns added or replaced."""
        return replace(self, frame=self.frame.with_columns(**columns))

    def header(self, column: str) -> str | None:
        """What to call a column in a message."""
        return self.headers.get(column, self.required.get(column))

    def complete(self) -> "Table":
        """Refuse gaps now, for a table that further reading depends on."""
        for name, header in self.required.items():
            if name not in self.headers:
                raise InputError(f"{self.file}: there is no column '{header}'. Add it.")
            if lines := self.frame.filter(pl.col(name).is_null())["line"].to_list():
                raise InputError(f"{self.file}, line {lines[0]}: '{header}' is empty. Fill it in.")
        return self


def read_table(data: bytes, file: str, columns: Sequence[Column]) -> Table:
    """Read `columns` from the bytes of a CSV file or workbook."""
    return typed_table(split_cells(data, file, columns), columns)


def typed_table(cells: Cells, columns: Sequence[Column]) -> Table:
    """Pick `columns` out of a table of text and convert them."""
    positions = match_headers(cells.headers, columns, cells.file)
    text = cells.rows.select(
        "line", *(_cell(position).alias(name) for name, position in positions.items())
    )
    if positions:
        # Such as a note beside the table, in a column that is not read.
        text = text.filter(pl.any_horizontal(pl.exclude("line").is_not_null()))
    numeric = {c.name: c.kind for c in columns if c.kind in ("number", "share")}
    numbers, faults = parse_numbers(
        text.select("line", *(name for name in positions if name in numeric)),
        cells.point_is_decimal,
        shares=[name for name, kind in numeric.items() if kind == "share"],
    )

    def typed(column: Column) -> pl.Expr | pl.Series:
        if column.name not in positions:
            return pl.lit(None, pl.Float64 if column.name in numeric else pl.String)
        if column.name in numeric:
            return numbers[column.name]
        # Take off the apostrophe that our own exports put before a would-be formula.
        words = pl.col(column.name).str.replace(f"^'({FORMULA_START})", "${1}")
        return words.str.replace(r"^(\d+)[.,]00?$", "${1}") if column.kind == "id" else words

    used = set(positions.values())
    return Table(
        file=cells.file,
        frame=text.select("line", *(typed(column).alias(column.name) for column in columns)),
        headers={name: cells.headers[position] for name, position in positions.items()},
        required={column.name: column.headers[0] for column in columns if column.required},
        faults=faults,
        other_headers=tuple(h for i, h in enumerate(cells.headers) if h and i not in used),
    )


def _cell(position: int) -> pl.Expr:
    text = pl.col("cells").list.get(position, null_on_oob=True).str.strip_chars()
    return text.replace("", None)
