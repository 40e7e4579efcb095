import shutil
from datetime import datetime

import openpyxl
import polars as pl
import pytest

from tests.browser import PHONE, chromium, visiting
from tests.commands import in_process
from tests.grids import write_small_grid
from tests.sources.helpers import assert_same_inputs, inputs_of

BIDS = "consumer,bus,utility,carbon_cost\n=1+1,2,70,50\n<b>Port</b>,3,65,45.5\n''=x,4,45,30\n"


@pytest.fixture(scope="session")
def pair(run, shared, small_warehouse):
    """'small' beside 'keen', which has other bids and only the first of its days."""

    def build(folder):
        scenario = write_small_grid(folder, days=1)
        (folder / "bids.csv").write_text(BIDS)
        run(scenario, shutil.copy(small_warehouse, folder / "w.duckdb"), name="keen")

    return shared("pair", build) / "w.duckdb"


def test_a_comparison_has_the_figures_of_each_studys_own_views(pair, query, tmp_path):
    done = in_process(
        "compare", "small", "keen", "--output", tmp_path / "c.csv", "--warehouse", pair
    )
    assert "different days" in done.stdout and "24 hours that all share" in done.stdout
    assert "markets.carbon_tax" in done.stdout and "inputs.consumers" in done.stdout
    for row in pl.read_csv(tmp_path / "c.csv").iter_rows(named=True):
        own = "WHERE study = ? AND market = ? AND day(interval_start) = 1"

        def mean(expression, view, row=row, own=own):
            sql = f"SELECT {expression} FROM analytics.{view} {own}"
            return pytest.approx(query(pair, sql, row["study"], row["market"])[0][0])

        assert row["emissions_t_per_h"] == mean("avg(emissions_t)", "interval_totals")
        assert row["welfare_usd_per_h"] == mean("avg(welfare_usd)", "interval_totals")
        assert row["consumer_price"] == mean("wavg(price, energy_mwh)", "consumer_emissions")
        assert row["from_NG_mwh_per_h"] == mean(
            "avg(dispatch_mw) FILTER (fuel = 'NG')", "generator_results"
        )
    page = pair.parent / "w.duckdb.reports/small-vs-keen/comparison.html"
    with chromium() as browser, visiting(browser, page, PHONE) as visit:
        visit.assert_sound(least_charts=4)
        assert "consumer <b>Port</b>" in visit.text


@pytest.mark.parametrize(
    ("studies", "said"), [(["small"], "two or more"), (["small", "kene"], "'keen'")]
)
def test_a_comparison_needs_two_stored_studies(pair, studies, said):
    assert said in in_process("compare", *studies, "--warehouse", pair).stderr


@pytest.mark.parametrize(
    "command",
    [
        ["statement", "=1+1", "keen"],
        ["sql", "FROM analytics.consumer_statements WHERE consumer_id = '=1+1'"],
    ],
)
def test_a_workbook_has_real_cells_and_no_formula(pair, tmp_path, command):
    assert (
        in_process(*command, "--output", tmp_path / "x.xlsx", "--warehouse", pair).returncode == 0
    )
    sheet = openpyxl.load_workbook(tmp_path / "x.xlsx").active
    cells = {title.value: cell for title, cell in zip(sheet[1], sheet[2], strict=True)}
    assert (cells["consumer_id"].value, cells["consumer_id"].data_type) == ("=1+1", "s")
    assert isinstance(cells["hour_start"].value, datetime)
    assert cells["energy_mwh (MWh)"].data_type == "n" and sheet.freeze_panes == "A2"


def test_too_many_rows_for_a_sheet_are_refused(pair, tmp_path):
    done = in_process(
        "sql", "FROM range(1048576)", "--output", tmp_path / "x.xlsx", "--warehouse", pair
    )
    assert ".parquet" in done.stderr and not list(tmp_path.iterdir())


def test_a_bids_workbook_reads_back_unchanged(pair, tmp_path):
    scenario, book = pair.with_name("scenario.toml"), tmp_path / "bids.xlsx"
    assert in_process("bids", scenario, "--output", book).returncode == 0
    assert "=1+1" in [row[3].value for row in openpyxl.load_workbook(book).active]
    assert_same_inputs(inputs_of(scenario, bids__file=book), inputs_of(scenario))
