"""Read the sheets of an Excel workbook as rows of text."""

import io
import re
import zipfile
import zlib

import fastexcel
import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.limits import MAX_FILE_BYTES, MAX_SHEET_CELLS, refuse_above

_ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"([^>]*)(?<!/)>')


def is_workbook(data: bytes) -> bool:
    """Go by the content, since downloads often carry the wrong extension."""
    return data.startswith((_ZIP_MARK, _OLD_EXCEL_MARK))


def read_sheets(data: bytes, file: str) -> dict[str, pl.DataFrame]:
    """Each visible sheet's rows, as `line` and the list `cells`."""
    try:
        _inspect(data, file)
        book = fastexcel.read_excel(data)
        sheets = [
            book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            for name in book.sheet_names
        ]
        return {
            sheet.name: sheet.to_polars()
            .select(cells=pl.concat_list(pl.all().cast(pl.String).fill_null("")))
            .with_row_index("line", 1)
            .cast({"line": pl.Int64})
            for sheet in sheets
            if sheet.width and sheet.visible == "visible"
        }
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, RuntimeError, ValueError):
        raise InputError(
            f"{file}: this is not a readable .xlsx workbook. "
            "Save it again as .xlsx without a password, or as CSV."
        ) from None


def _inspect(data: bytes, file: str) -> None:
    """Refuse what would exhaust memory, and error cells, which would read as empty."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        refuse_above(MAX_FILE_BYTES, size, "bytes when unpacked", file)
        for part in archive.namelist():
            if "worksheets/" not in part or not part.endswith(".xml"):
                continue
            letters, height = set(), 0
            for cell in _FILLED_CELL.finditer(archive.read(part)):
                letters.add(cell[1])
                height = max(height, int(cell[2]))
                if b't="e"' in cell[3]:
                    raise InputError(
                        f"{file}, cell {(cell[1] + cell[2]).decode()}: a formula ends in an error "
                        "such as #N/A or #REF!. Mend or clear it."
                    )
            width = max(map(_column_number, letters), default=0)
            refuse_above(MAX_SHEET_CELLS, width * height, "cells in a sheet's used range", file)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))
