import csv
import hashlib
import random
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

from carbonclear import inputs as schemas
from carbonclear.errors import InputError
from carbonclear.sources import limits
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from carbonclear.study.system import limits_from
from tests.grids import write_small_grid
from tests.sources.helpers import assert_same_inputs, cleared, edit, inputs_of

REFERENCE = Path(__file__).parents[1] / "reference"
START = datetime(2021, 3, 1)


@pytest.mark.parametrize("name", ["year", "paper-year"])
def test_the_packaged_year_gives_the_reference_hours(name):
    inputs = inputs_of(name, bids__file=REFERENCE / "bids.csv")
    assert (inputs.buses.height, inputs.branches.height, inputs.series.height) == (73, 120, 8784)
    for table in ("buses", "branches", "generators", "offer_steps", "consumers"):
        assert getattr(inputs, table).schema == getattr(schemas, table.upper())
    expected = pl.read_csv(REFERENCE / f"{name}-sample.csv").filter(market="carbon_aware")
    sample = replace(inputs, series=inputs.series.gather_every(61))
    totals = cleared(sample, "carbon_aware").totals()
    assert totals.welfare_usd == pytest.approx(expected["welfare_usd"].to_numpy(), abs=0.01)
    assert totals.emissions_t == pytest.approx(expected["emissions_t"].to_numpy(), abs=0.01)


def test_enforced_minimums_exceed_demand_in_the_reference_number_of_hours():
    limits = limits_from(inputs_of("year", grid__minimum_output="enforced"))
    assert (limits.min_dispatch_mw.sum(axis=1) > limits.max_demand_mw.sum(axis=1)).sum() == 636


def test_the_packaged_real_time_year_and_dc_line():
    inputs = inputs_of("year", grid__series="real-time", grid__hvdc=True)
    assert (inputs.interval_minutes, inputs.series.height) == (5, 105_408)
    assert inputs.series["interval_start"][-1] == datetime(2020, 12, 31, 23, 55)
    line = inputs.branches.filter(kind="dc")
    assert line.select("branch_id", "min_flow_mw", "max_flow_mw").rows() == [("DC1", -100, 100)]


def test_costs_loads_and_susceptances(grid):
    edit(grid.parent / "branch.csv", "0.05,200,0", "0.05,200,1.25")
    inputs = inputs_of(grid, grid__cost_scale=0.5, demand__scale=2)
    # Coal: 2 $/MMBTU × (0.2 × 12 + 0.8 × 9.5); gas: 4 × (0.1 × 7.9 + 0.9 × 6.9).
    assert inputs.offer_steps["cost_usd_per_mwh"].to_list() == pytest.approx([10, 14, 0])
    assert inputs.consumers["max_share"].to_list() == pytest.approx([0.72, 1.08, 0.6])
    assert inputs.branches["susceptance_mw_per_rad"][:2].to_list() == pytest.approx([1600, 1250])
    assert inputs.series.columns == ["interval_start", "load/1", "max/5_WIND"]


@pytest.mark.parametrize(
    ("rule", "coal_mw", "wind_series"),
    [("relaxed", 0, None), ("must-take", 0, "min/5_WIND"), ("enforced", 30, None)],
)
def test_minimum_output(grid, rule, coal_mw, wind_series):
    pointer = "DAY_AHEAD,Generator,5_WIND,PMin MW,wind.csv\n"
    edit(grid.parent / "timeseries_pointers.csv", "wind.csv\n", f"wind.csv\n{pointer}")
    generators = inputs_of(grid, grid__minimum_output=rule).generators
    assert (generators["min_mw"][0], generators["min_series_id"][2]) == (coal_mw, wind_series)


def test_fuels_can_be_excluded_or_kept_at_nameplate(grid):
    inputs = inputs_of(grid, grid__exclude_fuels=["coal"], grid__follow_series=[])
    assert inputs.generators["generator_id"].to_list() == ["3_GAS", "5_WIND"]
    assert inputs.series.columns == ["interval_start", "load/1"]


def test_emission_factors_by_file_then_heat_rate_then_fuel(grid):
    edit(grid.parent / "gen.csv", "HR_incr_1", "HR_incr_1,Emissions CO2 Lbs/MMBTU")
    edit(grid.parent / "gen.csv", "9500", "9500,210")
    edit(grid.parent / "gen.csv", "6900", "6900,118")
    (grid.parent / "factors.csv").write_text("Generator;Emission factor (t/MWh)\n3_GAS;0,37\n")
    inputs = inputs_of(
        grid,
        grid__emission_factors_from_heat_rate=True,
        grid__emission_factors_file=grid.parent / "factors.csv",
        emission_factors__wind=0.01,
    )
    coal = 10 * 210 / 2204.6226
    assert inputs.generators["emission_factor"].to_list() == pytest.approx([coal, 0.37, 0.01])


def test_shuffled_rows_change_nothing(grid):
    expected = inputs_of(grid), inputs_of(grid, bids__file=None)
    for path in sorted(grid.parent.glob("*.csv")):
        header, *rows = path.read_text().splitlines()
        random.Random(1).shuffle(rows)
        path.write_text("\n".join([header, *rows]))
    assert_same_inputs(inputs_of(grid), expected[0])
    assert_same_inputs(inputs_of(grid, bids__file=None), expected[1])


def test_every_table_as_a_european_spreadsheet_saves_it(grid):
    expected = inputs_of(grid)
    for path in grid.parent.glob("*.csv"):
        header, _, body = path.read_text().replace(",", ";").partition("\n")
        body = body.replace(".", ",").replace(",csv", ".csv")
        path.write_text(f"Export\n\n{header.lower()}\n{body}", encoding="utf-16", newline="\r\n")
    assert_same_inputs(inputs_of(grid), expected)


@pytest.mark.parametrize("start", ["", "RTS_Data", "RTS_Data/SourceData"])
def test_a_clone_whose_pointers_differ_in_case_and_slashes(grid, tmp_path, start):
    expected = inputs_of(grid)
    data = tmp_path / "clone/RTS_Data"
    tables = write_small_grid(data / "SourceData").parent
    (data / "series/Load").mkdir(parents=True)
    (tables / "load.csv").rename(data / "series/Load/Regional_Load.csv")
    (tables / "gen.csv").rename(tables / "Gen.CSV")
    edit(tables / "timeseries_pointers.csv", "load.csv", r"..\series\LOAD\regional_load.csv")
    edit(tables / "timeseries_pointers.csv", "wind.csv", "../flattened/wind.csv")
    assert_same_inputs(inputs_of(grid, grid__source=tmp_path / "clone" / start), expected)


def test_a_timestamp_column_in_text_or_a_workbook(grid):
    expected = inputs_of(grid)
    rows = [
        (START + timedelta(hours=hour), float(row[-1]))
        for hour, row in enumerate(csv.reader((grid.parent / "load.csv").read_text().split()[1:]))
    ]
    text = "".join(f"{when:%d.%m.%Y},{when:%H:%M},{load}\n" for when, load in rows)
    (grid.parent / "load.csv").write_text(f"Date,Time,Area 1\n{text}")
    assert_same_inputs(inputs_of(grid), expected)

    options = {"default_date_format": "m/d/yy h:mm"}
    with xlsxwriter.Workbook(grid.parent / "load.xlsx", options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([("Timestamp", 1), *rows]):
            sheet.write_row(number, 0, row)
    edit(grid.parent / "timeseries_pointers.csv", "load.csv", "load.xlsx")
    assert_same_inputs(inputs_of(grid), expected)


@pytest.mark.parametrize("header", ["1.0", '"1,00"', "1.00E+00", "1E+00", "area_1"])
def test_an_area_header_as_a_spreadsheet_formats_it(grid, header):
    expected = inputs_of(grid)
    edit(grid.parent / "load.csv", "Period,1", f"Period,{header}")
    assert_same_inputs(inputs_of(grid), expected)


def test_series_may_span_years(tmp_path):
    starts = inputs_of(write_small_grid(tmp_path, 2, date(1999, 12, 31))).series["interval_start"]
    assert starts[23:25].to_list() == [datetime(1999, 12, 31, 23), datetime(2000, 1, 1)]


def test_the_length_of_a_period_follows_the_rows(grid):
    for name, column in (("load.csv", "1"), ("wind.csv", "5_WIND")):
        rows = "".join(f"2021,3,1,{period},50\n" for period in range(1, 97))
        (grid.parent / name).write_text(f"Year,Month,Day,Period,{column}\n{rows}")
    inputs = inputs_of(grid)
    assert inputs.interval_minutes == 15
    assert inputs.series["interval_start"][-1] == datetime(2021, 3, 1, 23, 45)


def test_files_are_hashed_under_their_names(grid):
    files = read_source(load_scenario(grid)).files
    paths = grid.parent.glob("*.csv")
    assert files == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}


def test_guesses_and_ignored_parts_are_warned_of(grid):
    pointer = "DAY_AHEAD,Generator,3_GAS,Fuel Price,gas.csv\n"
    edit(grid.parent / "timeseries_pointers.csv", "wind.csv\n", f"wind.csv\n{pointer}")
    (grid.parent / "bids.csv").write_bytes(b"bus,utility,carbon_cost,maxx\n2,1,1,\xe9\n")
    notes = [note.describe() for note in read_source(load_scenario(grid)).notes if not note.passed]
    assert "line 4: DAY_AHEAD, Generator, 3_GAS, Fuel Price" in notes[0]
    assert "line 2: 2,1,1,é" in notes[1]
    assert "maxx" in notes[2]


@pytest.mark.parametrize(
    ("removed", "values", "message"),
    [
        ("bus.csv", {}, "there is no bus.csv"),
        ("gen.csv", {}, "there is no gen.csv"),
        ("bids.csv", {}, "bids.csv: no such file"),
        ("wind.csv", {}, "line 3: there is no file 'wind.csv'"),
        ("timeseries_pointers.csv", {}, 'series = "none"'),
        ("wind.csv", {"grid__series": "real-time"}, "no REAL_TIME row"),
        ("wind.csv", {"grid__hvdc": True}, "there is no dc_branch.csv"),
    ],
)
def test_absent_files_are_named(grid, removed, values, message):
    (grid.parent / removed).unlink()
    with pytest.raises(InputError, match=message):
        inputs_of(grid, **values)


def test_oversized_files_are_refused(grid):
    rows = "1,0\n" * (limits.MAX_BUSES + 1)
    (grid.parent / "bus.csv").write_text(f"Bus ID,MW Load\n{rows}")
    with pytest.raises(InputError, match="100,001 buses is above the limit"):
        inputs_of(grid)
    rows = "2021,1,1,1,0\n" * (limits.MAX_INTERVALS + 1)
    (grid.parent / "load.csv").write_text(f"Year,Month,Day,Period,1\n{rows}")
    with pytest.raises(InputError, match="1,100,001 intervals is above the limit"):
        inputs_of(grid)
    with (grid.parent / "gen.csv").open("ab") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="bytes is above the limit"):
        inputs_of(grid)
