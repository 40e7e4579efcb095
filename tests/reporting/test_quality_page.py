import subprocess
import sys

import pytest

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow
from carbonclear.reporting.quality.page import render_quality_report
from tests.browser import PHONE, chromium, visiting
from tests.grids import write_small_grid
from tests.reporting.pages import table_rows, text_of

pytestmark = pytest.mark.usefixtures("whole_gate")


def test_a_failed_validation_leaves_a_page_with_file_line_and_data_docs(run, tmp_path):
    scenario = write_small_grid(tmp_path / "grid")
    bids = scenario.with_name("bids.csv")
    bids.write_text(bids.read_text().replace("3,65,45", "3,65,-45"))
    with pytest.raises(InputError):
        run(scenario, tmp_path / "w.duckdb", name="bad")

    page = tmp_path / "w.duckdb.reports/bad/quality.html"
    with chromium() as browser, visiting(browser, page, PHONE) as visit:
        visit.assert_sound()
        assert "The data cannot be cleared: it has 1 error." in visit.text
        link = visit.page.get_by_text("Data Docs").get_attribute("href")
    assert (page.parent / link).is_file()
    (found,) = (row for row in table_rows(page.read_text()) if row[:2] == ["bids.csv", "3"])
    assert "-45" in found[2]


def test_every_expectation_is_listed_with_its_result():
    samples = (OffendingRow(7, "250"), OffendingRow(None, "an absent hour"))
    findings = [
        Finding("gen.csv", "Fuel", "a known fuel", "error", passed=True),
        Finding(
            "wind.csv", None, "at most 200 MW", "warning", False, 1200, samples, "It is capped."
        ),
    ]
    page = render_quality_report("study", findings, None)
    assert "The data is fit to clear, with 1 warning." in page
    assert "It is capped." in page and "The first 2 of 1,200 rows." in page
    assert "Data Docs" not in text_of(page)
    assert [row for row in table_rows(page) if row] == [
        ["wind.csv", "7", "250"],
        ["wind.csv", "–", "an absent hour"],
        ["passed", "Fuel", "a known fuel", ""],
        ["warning", "", "at most 200 MW", "1,200"],
    ]


def test_importing_the_pages_does_not_import_the_chart_libraries():
    script = (
        "import sys, carbonclear.reporting.study.page, carbonclear.reporting.quality.page as page;"
        "page.render_quality_report('study', [], None);"
        "sys.exit(bool({'altair', 'vl_convert'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
