"""Write for spreadsheets, in which users' text must never become a formula."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Any

from carbonclear.currency import DEFAULT_CURRENCY, in_currency
from carbonclear.errors import InputError
from carbonclear.temporary import temporary_folder

Sheet = tuple[Sequence[str], Iterable[Sequence[object]]]

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767
_EXACT_INTEGER = 10**15
_TIME_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm:ss"}
_SYMBOLS = {"usd": "$", "mwh": "MWh", "mw": "MW", "pct": "%", "t": "t", "h": "h", "rad": "rad"}
# Most names end in their unit. These do not.
_UNITS_BY_MEANING = {
    r"cap_price": "$/t",
    r"(.*_)?(price|adjustment|utility|stored_value)(_change|_difference)?": "$/MWh",
    r"closing_value|(lost_load|shortage)_cost": "$/MWh",
    r"(average|flow_traced|(shifted_)?marginal)_rate|(emission|discharge)_factor": "t/MWh",
    r"(?!bids_)(.*_)?carbon_(cost|tax)|(equivalent|lower|upper)_tax": "$/t",
}

# Apostrophes are matched too, so that the reader can always take exactly one away again.
FORMULA_START = r"'*(?:\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])"
_FORMULA = re.compile(FORMULA_START)


def inert_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would evaluate.

    >>> inert_text("=1+1"), inert_text("steel mill")
    ("'=1+1", 'steel mill')
    """
    return f"'{text}" if _FORMULA.match(text) else text


def with_unit(column: str, currency: str = DEFAULT_CURRENCY) -> str:
    """
    >>> with_unit("emissions_t"), with_unit("susceptance_mw_per_rad"), with_unit("market")
    ('emissions_t (t)', 'susceptance_mw_per_rad (MW/rad)', 'market')
    """
    unit = _unit_of(column)
    return f"{column} ({in_currency(unit, currency)})" if unit else column


def _unit_of(column: str) -> str | None:
    if column.startswith(("is_", "has_")):
        return None
    quantity, *divisors = column.split("_per_")
    words = [quantity.rpartition("_")[2], *divisors]
    if "_" in column and all(word in _SYMBOLS for word in words):
        return "/".join(_SYMBOLS[word] for word in words)
    if divisors:
        # In `price_per_mwh` the first word has no unit of its own, so nothing is claimed.
        return None
    return next((u for name, u in _UNITS_BY_MEANING.items() if re.fullmatch(name, column)), None)


def refuse_too_large(rows: int, columns: int) -> None:
    if rows >= _MOST_ROWS or columns > _MOST_COLUMNS:
        raise InputError(
            f"A sheet holds {_MOST_ROWS - 1:,} rows and {_MOST_COLUMNS:,} columns, and this result "
            "has more. Write it to a .parquet file, or ask for less."
        )


def write_workbook(
    path: Path, sheets: Mapping[str, Sheet], currency: str = DEFAULT_CURRENCY
) -> None:
    """Each sheet is its columns' names and its rows. Raises OSError, and then leaves no file."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    # After a failed write XlsxWriter leaves its temporary files behind and its archive open. So
    # the files go into a folder of ours, and the archive into memory, where closing cannot fail.
    archive = _Archive()
    with temporary_folder("spill") as folder:
        book = Workbook(archive, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        for name, (columns, rows) in sheets.items():
            _write_sheet(book, name, [with_unit(column, currency) for column in columns], rows)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
    file = path.open("wb")
    try:
        with file:
            file.write(archive.getbuffer())
    except OSError:
        if path.is_file():
            path.unlink()
        raise


class _Archive(io.BytesIO):
    def close(self) -> None:
        """Stay open for an abandoned ZipFile, which writes its index when it is collected."""


def _write_sheet(
    book: Any, name: str, titles: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    formats = {kind: book.add_format({"num_format": f}) for kind, f in _TIME_FORMATS.items()}
    bold = book.add_format({"bold": True})
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    for number, title in enumerate(titles):
        sheet.set_column(number, number, min(max(len(title) + 2, 17), 50))
        sheet.write_string(0, number, title, bold)
    for line, row in enumerate(rows, 1):
        refuse_too_large(line, len(titles))
        for number, cell in enumerate(row):
            _write_cell(sheet, line, number, cell, formats)


def _write_cell(sheet: Any, row: int, column: int, cell: object, formats: dict[type, Any]) -> None:
    match cell:
        case None:
            pass
        case bool():
            sheet.write_boolean(row, column, cell)
        case int() if abs(cell) < _EXACT_INTEGER:
            sheet.write_number(row, column, cell)
        case float() | Decimal() if math.isfinite(cell):
            sheet.write_number(row, column, float(cell))
        case date() | time() if (
            not getattr(cell, "tzinfo", None) and getattr(cell, "year", 1901) > 1900
        ):
            sheet.write_datetime(row, column, cell, formats[type(cell)])
        case _ if len(text := str(cell)) <= _LONGEST_TEXT:
            sheet.write_string(row, column, text)
        case _:
            raise InputError(f"Row {row} has a text too long for a cell. Write a .parquet file.")
