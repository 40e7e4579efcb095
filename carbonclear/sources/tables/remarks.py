"""Take out of a series the rows that are no data: trailers, totals, and repeated headers."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.tables.cells import Cells
from carbonclear.sources.tables.columns import name_and_unit
from carbonclear.sources.tables.table import TOTAL
from carbonclear.sources.tables.units import is_unit

# How a time starts: 2023-07, 18 Jul 23, Jul 18, HE01, or a bare number.
_TIME = r"(?i)^(\d+[-/.:t]|\d+\s\w+\s\d|[a-z]{3,9}\.?\s\d\d?,?\s\d{4}|(h[eb]?\s*)?\d+[^\sa-z]*\w?$)"
_NUMBER = re.compile(r"[-+$€£(]*\d[\d.,\s]*\)?")
# Some operators tag each row: a comment, a header, data, or the trailer.
_HEADER_TAGS, _OTHER_TAGS = ("H", "I"), ("C", "T")
_MOST_REMARKS = 100_000


def without_remarks(cells: Cells, time_at: int) -> Cells:
    """Only a row without a time can be a remark. In doubt it stays, as a fault."""
    time, first = cells.column(time_at), cells.column(0)
    is_words = time.str.contains(r"\p{L}|^\D*$") & ~time.str.contains(_TIME)
    is_tagged = cells.headers[0] in _HEADER_TAGS and (first == "D").any()
    if is_tagged:
        is_words = first.is_in([*_HEADER_TAGS, *_OTHER_TAGS])
    if not 0 < is_words.sum() < min(len(time), _MOST_REMARKS):
        return cells
    found = cells.rows.with_row_index().filter(is_words).rows()
    heading, skipped = {_key(row) for row in cells.heading}, []
    # Rows that follow each other have the same distance from their place in this list.
    for _, run in groupby(enumerate(found), lambda pair: pair[1][0] - pair[0]):
        rows = [(index, line, [cell.strip() for cell in row]) for _, (index, line, row) in run]
        # Trailers and titles stand at the end, and where one file was joined to another.
        is_a_seam = rows[-1][0] == len(time) - 1 or any(_key(r) in heading for *_, r in rows)
        for index, line, row in rows:
            if _key(row) not in heading:
                _refuse_another_header(cells, line, row, is_leading=rows[0][0] == 0)
                is_alone = sum(any(map(str.isalnum, cell)) for cell in row) <= 1
                is_prose = (is_a_seam or is_alone) and not _may_be_data(row, time[index])
                is_total = re.match(TOTAL, time[index] or row[0])
                if not (is_tagged or is_prose or is_total):
                    continue
            skipped.append(OffendingRow(line, ", ".join(row).strip(", ")))
    notes = warning(
        cells.file,
        "no row of totals, trailer or repeated header",
        "If one of them is data, correct its time.",
        skipped,
        outcome="# [row|rows] with a total, a remark or a repeated header [is|are] skipped",
    )
    lines = {row.line for row in skipped}
    kept = cells.rows.filter(~pl.col("line").is_in(lines))
    errors = {at: error for at, error in cells.errors.items() if at[0] not in lines}
    headers = ["", *cells.headers[1:]] if is_tagged else cells.headers
    return replace(cells, headers=headers, rows=kept, errors=errors, notes=(*cells.notes, *notes))


def _key(row: Sequence[str]) -> str:
    # A file that was appended to another brings its byte-order mark along.
    return "\0".join(cell.strip('\ufeff" ').casefold() for cell in row).rstrip("\0")


def _may_be_data(row: list[str], time: str) -> bool:
    has_number = any(_NUMBER.fullmatch(cell) for cell in row if cell != time)
    return has_number and (any(map(str.isdigit, time)) or not any(map(str.isalpha, time)))


def _refuse_another_header(cells: Cells, line: int, row: list[str], is_leading: bool) -> None:
    """The rows below it would be read in the wrong order or unit."""
    own = {name_and_unit(header)[0].casefold() for header in cells.headers if header}
    is_tagged = row[0] in _HEADER_TAGS
    has_names = all(row[:2]) and any(cell.strip('\ufeff"').casefold() in own for cell in row)
    is_header = is_tagged or has_names or any(map(is_unit, row[1:]))
    has_number = any(_NUMBER.fullmatch(cell) for cell in row)
    if is_header and len(row) > 1 and not has_number and not (is_leading and is_tagged):
        raise InputError(
            f"{cells.file}, line {line}: this looks like a header or a row of units, and differs "
            f"from the first: {', '.join(row)[:200]}\n  Give all parts of the file the same "
            "columns, order and units, or save each as a file of its own."
        )
