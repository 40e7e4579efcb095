"""Split a CSV file or workbook into a header and rows of text, keeping each row's line."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.limits import MAX_COLUMNS, MAX_INTERVALS, refuse_above
from carbonclear.sources.tables.columns import Column, count_present
from carbonclear.sources.tables.text import decode
from carbonclear.sources.tables.workbook import is_workbook, read_sheets

_DELIMITERS = ",;\t|"
_HEADER_SEARCH_ROWS = 50
_ROWS = pl.Schema({"line": pl.Int64(), "cells": pl.List(pl.String())})


@dataclass(frozen=True)
class Cells:
    """A table as text.

    Attributes:
        rows: `line` and the list `cells`, for each row below the header that is not empty.
        point_is_decimal: Whether the format itself settles that 1.234 is a little over one.
    """

    file: str
    headers: list[str]
    rows: pl.DataFrame
    point_is_decimal: bool


def split_cells(data: bytes, file: str, columns: Sequence[Column]) -> Cells:
    """Find the row that names most of `columns`, and split the rows below it."""
    if is_workbook(data):
        return _from_workbook(data, file, columns)
    text = decode(data, file)
    # Twice the longest table leaves room for an empty line after each row.
    refuse_above(2 * MAX_INTERVALS, text.count("\n"), "lines", file)
    lines = text.split("\n")
    filled = (index for index, line in enumerate(lines) if line.strip(f' "{_DELIMITERS}'))
    candidates = [
        (index, delimiter, _split_line(lines[index], delimiter))
        for _, index in zip(range(_HEADER_SEARCH_ROWS), filled, strict=False)
        for delimiter in _DELIMITERS
    ]
    index, delimiter, headers = candidates[_best_header([c[2] for c in candidates], file, columns)]
    rows = _split_rows(lines[index + 1 :], index + 2, delimiter, file)
    cells = Cells(file, headers, rows, point_is_decimal=delimiter == ",")
    _refuse_shifted_rows(cells, delimiter)
    return cells


def _best_header(rows: list[list[str]], file: str, columns: Sequence[Column]) -> int:
    refuse_above(MAX_COLUMNS, max(map(len, rows), default=0), "columns", file)
    # A row of numbers is data, even where areas 1, 2 and 3 are the columns sought.
    scores = [
        count_present(row, columns) if any(map(str.isalpha, "".join(row))) else 0 for row in rows
    ]
    if not any(scores):
        wanted = [column for column in columns if column.required] or columns
        names = ", ".join(column.headers[0] for column in wanted)
        cause = "no header row was found" if rows else "the file is empty"
        raise InputError(f"{file}: {cause}. Expected a table with headers such as {names}.")
    return scores.index(max(scores))


def _split_line(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _split_rows(lines: list[str], first_line: int, delimiter: str, file: str) -> pl.DataFrame:
    if any('"' in line for line in lines):
        quoted = list(_quoted_rows(lines, first_line, delimiter, file))
        # Polars splits one string far faster than it converts a Python list.
        rows = pl.DataFrame(quoted, {"line": pl.Int64, "text": pl.String}, orient="row")
        delimiter = "\0"
    else:
        rows = pl.DataFrame({"text": lines}, {"text": pl.String}).with_row_index("line", first_line)
    return (
        rows.filter(pl.col("text").str.contains(rf"[^\s\x{ord(delimiter):02x}]"))
        .select("line", cells=pl.col("text").str.split(delimiter))
        .cast(_ROWS)
    )


def _quoted_rows(
    lines: list[str], first_line: int, delimiter: str, file: str
) -> Iterator[tuple[int, str]]:
    # A closing line shows whether a quote was left open, which would swallow the rows after it.
    text = io.StringIO("\n".join([*lines, "", "end"]))
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            if reader.line_num == len(lines) + 2:
                if cells == ["end"]:
                    return
                break
            yield line, "\0".join(cells)
            line = first_line + reader.line_num
    except csv.Error:
        pass
    raise InputError(f'{file}, line {line}: a quote (") opens here and never closes. Remove it.')


def _refuse_shifted_rows(cells: Cells, delimiter: str) -> None:
    """A stray delimiter moves the rest of its row into the wrong columns."""
    width = max(index for index, header in enumerate(cells.headers) if header) + 1
    row, length = pl.col("cells"), pl.col("cells").list.len()
    if cells.rows.filter(length > width).is_empty():
        return
    beyond = row.list.slice(width).list.join("").str.strip_chars()
    is_long = length > len(cells.headers)
    # One more cell, even an empty one, is suspect where other rows end in an empty cell.
    ends_empty = ((length == width) & (row.list.last().str.strip_chars() == "")).any()
    shifted = cells.rows.filter(
        (is_long & (beyond != ""))
        | (is_long & ends_empty & (length > length.mode().min()))
        | beyond.str.contains(r"^\d+$")
    )
    if shifted.height:
        line, values = shifted.row(0)
        raise InputError(
            f"{cells.file}, line {line}: {len(values)} cells under {width} headers: "
            f"{delimiter.join(values)[:200]}\n  A value that holds {delimiter!r}, such as a number "
            "with a decimal comma or a thousands separator, must be in quotes. "
            "Every column needs a header."
        )


def _from_workbook(data: bytes, file: str, columns: Sequence[Column]) -> Cells:
    sheets = {
        name: rows.filter(pl.col("cells").list.join("").str.strip_chars() != "")
        for name, rows in read_sheets(data, file).items()
    }
    candidates = [
        (name, line, [cell.strip() for cell in cells])
        for name, rows in sheets.items()
        for line, cells in rows.head(_HEADER_SEARCH_ROWS).iter_rows()
    ]
    name, line, headers = candidates[_best_header([c[2] for c in candidates], file, columns)]
    wanted = [column for column in columns if column.required] or columns
    for other, _, row in candidates:
        if other != name and count_present(row, wanted) >= count_present(headers, wanted) > 0:
            raise InputError(
                f"{file}: the sheets '{name}' and '{other}' both hold such a table. "
                "Keep one, or save it as a file of its own."
            )
    return Cells(file, headers, sheets[name].filter(pl.col("line") > line), point_is_decimal=True)
