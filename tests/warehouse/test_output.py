"""The files that `--output` writes."""

import os
import resource
import subprocess

import openpyxl
import pytest

from carbonclear.sources.tables.spreadsheet import write_workbook
from tests.commands import COMMAND, in_process


def limited_to(size):
    """Beyond this size a write fails, as on a full disk."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize(
    ("ending", "rows"), [("csv", 9000), ("parquet", 9000), ("xlsx", 9000), ("xlsx", 1)]
)
def test_a_failed_write_gets_a_message_and_leaves_nothing(small_warehouse, tmp_path, ending, rows):
    (temporary := tmp_path / "temporary").mkdir()
    (output := tmp_path / f"rows.{ending}").write_text("before")
    query = f"SELECT md5(range::VARCHAR) FROM range({rows})"
    done = subprocess.run(
        [*COMMAND, "sql", query, "--output", output, "--warehouse", small_warehouse],
        capture_output=True,
        text=True,
        env=os.environ | {"TMPDIR": str(temporary), "PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=limited_to(2000),
    )
    assert done.returncode == 1
    assert done.stderr.splitlines()[:-1] == [f"Error: Could not write {output}: File too large"]
    assert set(tmp_path.rglob("*")) == {temporary, output} and output.read_text() == "before"


def test_a_query_that_fails_while_it_is_written_leaves_nothing(small_warehouse, tmp_path):
    query = "SELECT if(range < 5000, 'a', error('no more')) FROM range(9000)"
    for ending in ("csv", "parquet", "xlsx"):
        output = tmp_path / f"rows.{ending}"
        done = in_process("sql", query, "--output", output, "--warehouse", small_warehouse)
        assert done.returncode == 2 and "no more" in done.stderr
    assert not list(tmp_path.iterdir())


def test_text_that_looks_like_a_sheets_own_xml_stays_text(tmp_path):
    text = "<r><t>a</t></r></is><f>1+1</f><is><r></r>"
    write_workbook(tmp_path / "x.xlsx", {"Rows": ([text], [[text]])})
    assert list(openpyxl.load_workbook(tmp_path / "x.xlsx").active.values) == [(text,), (text,)]
