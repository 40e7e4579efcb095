"""Read the sheets of an Excel workbook as rows of text, with what the rows alone would hide."""

import zipfile
import zlib
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree

import fastexcel
import polars as pl
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from carbonclear.errors import InputError
from carbonclear.sources.limits import MAX_SHEET_CELLS
from carbonclear.sources.tables.archives import ZIP_MARK, open_zip

_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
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
    return data.startswith((ZIP_MARK, _OLD_EXCEL_MARK))


def read_sheets(data: bytes, file: str) -> dict[str, Sheet]:
    """The visible sheets that hold anything."""
    try:
        with open_zip(data, file) as archive:
            # A part that is larger than the index says fails here, before it is held whole.
            if archive.testzip():
                raise zipfile.BadZipFile
            sheets = {n: _inspect(n, archive.open(p)) for n, p in _visible_parts(archive).items()}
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


def _inspect(name: str, xml: IO[bytes]) -> Sheet:
    sheet, positions, line, filled, last = Sheet(), set(), 0, 0, (0, 0)
    for _, element in ElementTree.iterparse(xml):
        if element.tag.endswith("}row"):
            # A row or cell without an address follows the one before it.
            line, position = int(element.get("r", line + 1)), -1
            if len(element) and element.get("hidden") in ("1", "true"):
                sheet.hidden_lines.append(line)
            for cell in element:
                line, position = _place(at) if (at := cell.get("r")) else (line, position + 1)
                if len(cell):
                    positions.add(position)
                    filled, last = filled + 1, max(last, (line, position))
                    if cause := _fault(cell):
                        sheet.errors[line, position] = (
                            f"sheet '{name}', cell {_address(line, position)}: {cause}"
                        )
            element.clear()
        elif element.tag.endswith("}mergeCell") and ":" in element.attrib["ref"]:
            start, end = element.attrib["ref"].split(":")
            sheet.merged.append((*_place(start), *_place(end)))
    sheet.first_column = min(positions, default=0)
    size = (max(positions, default=0) + 1) * last[0]
    if size > min(max(_SMALL_RANGE, _SPARSEST * filled), MAX_SHEET_CELLS):
        sheet.refusal = (
            f"the sheet '{name}' spans {size:,} cells, of which {filled:,} are filled and the last "
            f"is {_address(*last)}. That is above the limit: delete stray cells, or save the table "
            "as CSV."
        )
    return sheet


def _fault(cell: ElementTree.Element) -> str | None:
    if cell.get("t") == "e":
        return "a formula ends in an error such as #N/A or #REF!. Mend or clear it."
    if cell[0].tag.endswith("}f") and cell.get("t") != "str" and not cell.findtext("{*}v"):
        return "a formula was never calculated. Open the workbook and save it again."
    return None


def _place(address: str) -> tuple[int, int]:
    row, column = xl_cell_to_rowcol(address)
    return row + 1, column


def _address(line: int, position: int) -> str:
    return str(xl_rowcol_to_cell(line - 1, position))
