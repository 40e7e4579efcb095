"""A sheet reads the same in each of the ways that programs write its XML."""

import io
import re
import zipfile

import pytest
import xlsxwriter

from carbonclear.sources.tables.workbook import read_sheets

SPELLINGS = {
    "as Excel does": lambda xml: xml,
    "with a prefix": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace(
        "xmlns=", "xmlns:x="
    ),
    "with single quotes": lambda xml: xml.replace('"', "'"),
    "without addresses": lambda xml: re.sub(r' r="\w+"', "", xml),
    "indented": lambda xml: re.sub(r"(<(c|row|f|v)[ >])", r"\n  \1", xml),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_errors_and_merged_and_hidden_cells_are_found(spelling):
    with xlsxwriter.Workbook(plain := io.BytesIO()) as book:
        sheet = book.add_worksheet("Bids")
        sheet.merge_range("A1:B1", "title")
        sheet.write_column("A2", [1, 2, 3])
        sheet.write_formula("B2", "=NA()", None, "#N/A")
        sheet.write_formula("B3", "=1+1", None, "")
        sheet.write_formula("B4", "=1+1", None, 2)
        sheet.set_row(3, options={"hidden": True})
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(data := io.BytesIO(), "w") as new:
        for part in old.namelist():
            xml = old.read(part).decode()
            new.writestr(part, SPELLINGS[spelling](xml) if "worksheets/" in part else xml)

    found = read_sheets(data.getvalue(), "bids.xlsx")["Bids"]
    assert found.errors.keys() == {(2, 1), (3, 1)}
    assert "cell B2: a formula ends in an error" in found.errors[2, 1]
    assert "cell B3: a formula was never calculated" in found.errors[3, 1]
    assert (found.merged, found.hidden_lines) == ([(1, 0, 1, 1)], [4])
    assert found.rows["cells"][3].to_list() == ["3", "2"]
