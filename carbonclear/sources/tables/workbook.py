"""Read the sheets of an Excel workbook as rows of text, with what the rows alone would hide."""

import io
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from xml.etree import ElementTree

import fastexcel
import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.limits import MAX_FILE_BYTES, MAX_SHEET_CELLS, refuse_above

_ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(
    rb'<(?:\w+:)?c( [^<>]*?)?\br="([A-Z]{1,3})(\d{1,7})"([^<>]*)(?<!/)>'
    rb"(<f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v\s*/>|<v></v>)?</c>)?"
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'<row r="(\d{1,7})"[^<>]* hidden="(?:1|true)"[^<>]*(?<!/)>')
# The library holds every cell of a sheet's range, filled or not.
_SMALL_RANGE, _SPARSEST = 500_000, 20


@dataclass
class Sheet:
    """Places are a line and a position in the row.

    Attributes:
        rows: `line` and the list `cells`.
        errors: What is wrong with each cell that would read as empty though it is not.
        merged: The first and last place of each merged range.
        refusal: Why the sheet was not read.
    """

    rows: pl.DataFrame = field(default_factory=pl.DataFrame)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    hidden_lines: list[int] = field(default_factory=list)
    refusal: str | None = None
    first_column: int = 0


def is_workbook(data: bytes) -> bool:
    """Go by the content, since downloads often carry the wrong extension."""
    return data.startswith((_ZIP_MARK, _OLD_EXCEL_MARK))


def read_sheets(data: bytes, file: str) -> dict[str, Sheet]:
    """The visible sheets that hold anything."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(part.file_size for part in archive.infolist())
            refuse_above(MAX_FILE_BYTES, size, "bytes when unpacked", file)
            sheets = {n: _inspect(n, archive.read(p)) for n, p in _visible_parts(archive).items()}
        book = fastexcel.read_excel(data)
        for name, sheet in sheets.items():
            if not sheet.refusal:
                loaded = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
                if loaded.width:
                    sheet.rows = _rows(loaded.to_polars(), sheet.first_column)
    except (
        *(fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError),
        *(RuntimeError, ValueError, KeyError, EOFError),
    ):
        raise InputError(
            f"{file}: this is not a readable .xlsx workbook. "
            "Save it again as .xlsx without a password, or as CSV."
        ) from None
    return {name: sheet for name, sheet in sheets.items() if sheet.refusal or len(sheet.rows)}


def _rows(cells: pl.DataFrame, first_column: int) -> pl.DataFrame:
    before = [pl.lit("")] * first_column
    row = pl.concat_list(*before, pl.all().cast(pl.String).fill_null(""))
    return cells.select(cells=row).with_row_index("line", 1).cast({"line": pl.Int64})


def _visible_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        (target,) = (targets[value] for key, value in sheet.items() if key.endswith("}id"))
        if sheet.get("state", "visible") == "visible" and "worksheets/" in target:
            parts[sheet.attrib["name"]] = target[1:] if target[0] == "/" else f"xl/{target}"
    return parts


def _inspect(name: str, xml: bytes) -> Sheet:
    sheet, letters, height, filled, last = Sheet(), set(), 0, 0, ""
    for before, column, line, after, bare_formula in _FILLED_CELL.findall(xml):
        letters.add(column)
        height, filled, last = max(height, int(line)), filled + 1, (column + line).decode()
        if b't="e"' in before + after:
            cause = "a formula ends in an error such as #N/A or #REF!. Mend or clear it."
        elif bare_formula and b't="str"' not in before + after:
            cause = "a formula was never calculated. Open the workbook and save it again."
        else:
            continue
        sheet.errors[int(line), _position(column)] = f"sheet '{name}', cell {last}: {cause}"
    positions = sorted(map(_position, letters)) or [0]
    sheet.first_column = positions[0]
    size = (positions[-1] + 1) * height
    if size > min(max(_SMALL_RANGE, _SPARSEST * filled), MAX_SHEET_CELLS):
        sheet.refusal = (
            f"the sheet '{name}' spans {size:,} cells, of which {filled:,} are filled and the last "
            f"is {last}. That is above the limit: delete stray cells, or save the table as CSV."
        )
    sheet.merged = [
        (int(top), _position(left), int(bottom), _position(right))
        for left, top, right, bottom in _MERGED.findall(xml)
    ]
    sheet.hidden_lines = [int(line) for line in _HIDDEN_ROW.findall(xml)]
    return sheet


def _position(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**n for n, letter in enumerate(letters[::-1])) - 1
