"""Split a CSV file or workbook into a header and rows of text, keeping each row's line."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.sources.limits import MAX_COLUMNS, MAX_INTERVALS, MAX_SERIES_VALUES, refuse_above
from carbonclear.sources.tables.columns import Column, find_matches
from carbonclear.sources.tables.parquet import PARQUET_MARK, read_parquet
from carbonclear.sources.tables.text import decode
from carbonclear.sources.tables.units import is_unit
from carbonclear.sources.tables.workbook import Sheet, is_workbook, read_sheets

_DELIMITERS = ",;\t|"
_HEADER_SEARCH_ROWS = 50
_NO_UNIT = re.compile(r"\W*(units?|text|id|name|number|utc|[ymdhs\W]*y[ymdhs\W]*)?\W*", re.I)
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}")
_ROWS = pl.Schema({"line": pl.Int64(), "cells": pl.List(pl.String())})


@dataclass(frozen=True)
class Cells:
    """A table as text.

    Attributes:
        rows: `line` and the list `cells`, for each row below the header that is not empty.
        point_is_decimal: Whether the format itself settles that 1.234 is a little over one.
        errors: What is wrong with a workbook's cells, by line and position.
        notes: Warnings about rows that were skipped or filled in.
        heading: The header as it is written, and the titles and units that stand with it.
    """

    file: str
    headers: list[str]
    rows: pl.DataFrame
    point_is_decimal: bool
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    notes: tuple[Finding, ...] = ()
    heading: tuple[Sequence[str], ...] = ()

    def column(self, position: int) -> pl.Series:
        """Its cells without the spaces around them. A short row has empty ones."""
        cells = self.rows["cells"].list.get(position, null_on_oob=True)
        return cells.fill_null("").str.strip_chars()


def split_cells(
    data: bytes, file: str, columns: Sequence[Column], tidy: Callable[[Cells], Cells] = lambda c: c
) -> Cells:
    """Find the row that names most of `columns`, and split the rows below it.

    `tidy` may take out rows that are no data, before the others are checked.
    """
    if data.startswith(PARQUET_MARK):
        return Cells(file, *read_parquet(data, file), point_is_decimal=True)
    if is_workbook(data):
        return tidy(_from_workbook(data, file, columns))
    # Twice the longest table leaves room for an empty line after each row.
    refuse_above(2 * MAX_INTERVALS, data.count(b"\n"), "lines", file)
    marks = max(map(data.count, _DELIMITERS.encode()))
    refuse_above(MAX_SERIES_VALUES, marks, "cells", file)
    text = decode(data, file)
    refuse_above(2 * MAX_INTERVALS, text.count("\n"), "lines", file)
    lines = text.split("\n")
    for line in (line for line in lines if len(line) > MAX_COLUMNS):
        refuse_above(MAX_COLUMNS, max(map(line.count, _DELIMITERS)), "columns", file)
    filled = (index for index, line in enumerate(lines) if line.strip(f' "{_DELIMITERS}'))
    candidates = [
        (index, delimiter, _split_line(lines[index], delimiter))
        for _, index in zip(range(_HEADER_SEARCH_ROWS), filled, strict=False)
        for delimiter in _DELIMITERS
    ]
    best = _best_header([c[2] for c in candidates], file, columns)
    index, delimiter, headers = candidates[best]
    above = candidates[best - len(_DELIMITERS)][2] if best >= len(_DELIMITERS) else []
    rows = _split_rows(lines[index + 1 :], index + 2, delimiter, file)
    heading = tuple(row for at, mark, row in candidates if at <= index and mark == delimiter)
    cells = Cells(file, headers, rows, point_is_decimal=delimiter == ",", heading=heading)
    cells = tidy(_with_units(_without_comments(cells), above))
    _refuse_shifted_rows(cells, delimiter)
    return cells


def _best_header(rows: list[list[str]], file: str, columns: Sequence[Column]) -> int:
    refuse_above(MAX_COLUMNS, max(map(len, rows), default=0), "columns", file)
    # A row of numbers is data, even where areas 1, 2 and 3 are the columns sought.
    is_words = [any(map(str.isalpha, "".join(row))) for row in rows]
    scores = [
        (_count_present(row, columns), not row[0].startswith("#"), len(row) > 1)
        if words and not _DATE.match(row[0])
        else (0, False, False)
        for row, words in zip(rows, is_words, strict=True)
    ]
    if any(score[0] for score in scores):
        return scores.index(max(scores))
    worded = [index for index, words in enumerate(is_words) if words]
    widest = max(worded, key=lambda index: _count_names(rows[index]), default=None)
    # A series' time column is known by its cells, whatever its header.
    if widest is not None and any(column.kind == "time" for column in columns):
        return widest
    wanted = [column for column in columns if column.required] or columns
    names = ", ".join(column.headers[0] for column in wanted[:20])
    cause = "no header row was found" if rows else "the file is empty"
    found = "" if widest is None else f" It has: {', '.join(rows[widest])[:200]}."
    raise InputError(f"{file}: {cause}. Expected a table with headers such as {names}.{found}")


def _count_names(row: list[str]) -> int:
    """A title has one, a row of groups or units has few, and a row with a date has none."""
    if any(map(_DATE.match, row)) and len(row) > 1:
        return 0
    return len({cell for cell in row[:100] if not is_unit(cell)} - {""}) + (len(row) > 1)


def _count_present(row: list[str], columns: Sequence[Column]) -> int:
    return len(find_matches(row, columns))


def _without_comments(cells: Cells) -> Cells:
    """A name may start with # too, so only a row that can be nothing else is a comment."""
    row = pl.col("cells")
    first = row.list.first().str.strip_chars()
    marked = cells.rows.filter(first.str.starts_with("#")).select(
        "line",
        text=row.list.join(", "),
        is_comment=first.str.contains(r"^#(\s|#|$)") | (row.list.slice(1).list.join("") == ""),
    )
    if marked.is_empty():
        return cells
    comments, kept = (marked.filter(is_comment=is_so) for is_so in (True, False))
    skipped = "Remove the # to use one."
    read = "To skip such a row, delete it or put a space after its #."
    notes = [
        *warning(
            cells.file,
            "no comments among the rows",
            skipped,
            offending(comments),
            outcome="# [row is skipped as a comment|rows are skipped as comments]",
        ),
        *warning(
            cells.file,
            "no row that starts with #",
            read,
            offending(kept),
            outcome="# [row is|rows are] read, with # as part of a name",
        ),
    ]
    rows = cells.rows.filter(~pl.col("line").is_in(comments["line"].implode()))
    return replace(cells, rows=rows, notes=(*cells.notes, *notes))


def offending(rows: pl.DataFrame) -> list[OffendingRow]:
    """Rows whose first two columns are a line and what stands there."""
    return [OffendingRow(line, str(value)) for line, value, *_ in rows.iter_rows()]


def _with_units(cells: Cells, above: list[str]) -> Cells:
    """Move a row of units below or above the header into it."""
    below = [cell.strip() for cell in cells.rows["cells"][0]] if len(cells.rows) else []
    for units, rows in ((below, cells.rows[1:]), (above, cells.rows)):
        # ISO New England tags each row of its header with H.
        is_tagged = units[:1] == cells.headers[:1] == ["H"]
        if any(map(is_unit, units[1:])) and (
            is_tagged or all(is_unit(u) or _NO_UNIT.fullmatch(u[:80]) for u in units)
        ):
            padded = [*[""] * is_tagged, *units[is_tagged:], *[""] * len(cells.headers)]
            headers = [
                f"{header} ({unit.strip('()[]')})" if header and is_unit(unit) else header
                for header, unit in zip(cells.headers, padded, strict=False)
            ]
            return replace(cells, headers=headers, rows=rows, heading=(*cells.heading, units))
    return cells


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
    sheets = read_sheets(data, file)
    refusals = [sheet.refusal for sheet in sheets.values() if sheet.refusal]
    filled = {
        name: sheet.rows.filter(pl.col("cells").list.join("").str.strip_chars() != "")
        for name, sheet in sheets.items()
        if not sheet.refusal
    }
    candidates = [
        (name, line, [cell.strip() for cell in cells])
        for name, rows in filled.items()
        for line, cells in rows.head(_HEADER_SEARCH_ROWS).iter_rows()
    ]
    wanted = [column for column in columns if column.required] or columns
    present = [_count_present(row, wanted) for _, _, row in candidates]
    if refusals and max(present, default=0) < max(sum(c.required for c in columns), 1):
        raise InputError(f"{file}: {refusals[0]}")
    best = _best_header([c[2] for c in candidates], file, columns)
    name, line, headers = candidates[best]
    for (other, _, _), count in zip(candidates, present, strict=True):
        if other != name and count >= present[best] > 0:
            raise InputError(
                f"{file}: the sheets '{name}' and '{other}' both hold such a table. "
                "Keep one, or save it as a file of its own."
            )
    sheet = sheets[name]
    rows, merged = _unmerged(filled[name].filter(pl.col("line") > line), sheet)
    lines = set(rows["line"])
    hidden = [OffendingRow(n, "hidden") for n in sheet.hidden_lines if n in lines]
    unread = [OffendingRow(None, refusal) for refusal in refusals]
    notes = [
        *warning(
            file,
            "no merged cells in the table",
            "Unmerge the cells to give each its own value.",
            merged,
            outcome="# merged [range gives its|ranges give their] value to each cell",
        ),
        *warning(
            file,
            "no hidden rows",
            "Delete a row that should not count.",
            hidden,
            outcome="# hidden [row is|rows are] read",
        ),
        *warning(
            file,
            "sheets that can be read",
            "If the table is there, save that sheet as a file of its own.",
            unread,
            outcome="# [sheet|sheets] could not be searched for the table",
        ),
    ]
    errors = {place: error for place, error in sheet.errors.items() if place[0] > line}
    above = candidates[best - 1][2] if best and candidates[best - 1][0] == name else []
    heading = tuple(row for sheet, _, row in candidates[: best + 1] if sheet == name)
    cells = Cells(file, headers, rows, True, errors, tuple(notes), heading)
    return _with_units(_without_comments(cells), above)


def _unmerged(rows: pl.DataFrame, sheet: Sheet) -> tuple[pl.DataFrame, list[OffendingRow]]:
    """A merged range holds its value in its first cell alone."""
    if not len(rows) or all(top < rows["line"][0] for top, *_ in sheet.merged):
        return rows, []
    by_line, merged, last = dict(rows.iter_rows()), [], rows["line"][-1]
    for top, left, bottom, right in sheet.merged:
        if not (value := "".join(by_line.get(top, [])[left : left + 1])):
            continue
        # Words across columns are a remark, and no value for each.
        right = left if any(map(str.isalpha, value)) else min(right, len(by_line[top]) - 1)
        for line in by_line.keys() & range(top, min(bottom, last) + 1):
            by_line[line][left : right + 1] = [value] * (right + 1 - left)
        if (top, left) != (bottom, right):
            merged.append(OffendingRow(top, value))
    return pl.DataFrame(list(by_line.items()), _ROWS, orient="row"), merged
