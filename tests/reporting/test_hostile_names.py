"""Names that look like code stay plain text in pages, charts, tooltips and paths."""

import pytest

from carbonclear.findings import Finding, OffendingRow
from carbonclear.reporting.quality.page import render_quality_report
from tests.browser import chromium, visiting
from tests.grids import write_small_grid
from tests.reporting.pages import table_rows

SCRIPT, SQL, PATH = "</script><script>alert(1)</script>", "'; drop table x; --", "../x"
IMAGE, EXPRESSION = "<img src=x onerror=alert(1)>", "x'+warn('run')+'{{7*7}}"
STUDY = f"../{PATH} {SCRIPT}{SQL}"
# The event goes to each mark itself, because marks may cover each other.
EVERY_TOOLTIP = """() => [...document.querySelectorAll(".role-mark > *")].flatMap((mark) => {
  mark.dispatchEvent(new PointerEvent("pointermove", { bubbles: true }));
  const cells = document.querySelectorAll("#vg-tooltip-element td.value");
  return [...cells].map((cell) => cell.textContent);
})"""


@pytest.fixture(scope="module")
def folder(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    scenario = write_small_grid(folder / "grid", days=1)
    renamed = {
        "gen.csv": {"1_COAL": SCRIPT, "3_GAS": SQL, "5_WIND": PATH, ",Coal,": f",{EXPRESSION},"},
        "branch.csv": {"L4": IMAGE},
        "wind.csv": {"5_WIND": PATH},
        "timeseries_pointers.csv": {"5_WIND": PATH},
        "bids.csv": {"bus,": "consumer,bus,", "\n2,": f"\n{IMAGE},2,", "\n3,": f"\n{SQL},3,"}
        | {"\n4,": f"\n{EXPRESSION},4,"},
        "scenario.toml": {"[bids]": f'[emission_factors]\n"{EXPRESSION}" = 0.96\n[bids]'},
    }
    for name, replacements in renamed.items():
        text = (folder / "grid" / name).read_text()
        for old, new in replacements.items():
            text = text.replace(old, new)
        (folder / "grid" / name).write_text(text)
    run(scenario, folder / "deep/down/w.duckdb", name=STUDY)
    return folder


def test_nothing_is_written_outside_the_warehouse_and_one_reports_folder(folder):
    def names(path):
        return sorted(entry.name for entry in path.iterdir())

    assert names(folder) == ["deep", "grid"] and names(folder / "deep") == ["down"]
    assert names(folder / "deep/down") == ["w.duckdb", "w.duckdb.reports", "w.duckdb.work"]
    (reports,) = (folder / "deep/down/w.duckdb.reports").iterdir()
    assert names(reports) == ["data-docs", "quality.html", "report.html"]


def test_names_stay_text_in_the_browser(folder):
    (report,) = folder.glob("deep/down/w.duckdb.reports/*/report.html")
    with chromium() as browser, visiting(browser, report) as visit:
        page = visit.page
        tooltips = set(page.evaluate(EVERY_TOOLTIP))
        visit.assert_sound(least_charts=14)
        assert {SCRIPT, SQL, PATH, IMAGE, EXPRESSION} <= tooltips
        assert page.title() == f"{STUDY} · Study report"
        assert STUDY in visit.text and IMAGE in visit.text
        assert page.locator("img").count() == 0


def test_names_stay_text_in_the_quality_page():
    finding = Finding(SCRIPT, IMAGE, SCRIPT, "error", False, 1, (OffendingRow(2, SCRIPT),), IMAGE)
    page = render_quality_report(STUDY, [finding], None)
    assert "<script" not in page and "<img" not in page
    assert [SCRIPT, "2", SCRIPT] in table_rows(page)
