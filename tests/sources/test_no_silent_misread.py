"""Ordinary files are read right and with a word about each assumption, or refused."""

import math

import pytest
import xlsxwriter

from carbonclear.errors import InputError
from tests.grids import write_small_grid
from tests.sources.helpers import CASE, cleared, edit, write_case
from tests.sources.spoken import validated, with_column


@pytest.fixture
def small(tmp_path):
    return write_small_grid(tmp_path, days=1)


def profiled(folder, text, case=CASE, **values):
    (folder / "load.csv").write_text(text)
    return validated(write_case(folder, case, grid__load_profile=folder / "load.csv", **values))


@pytest.mark.parametrize("name", ["year", "paper-year", "paper-snapshot", "three-bus"])
def test_our_own_data_gives_no_warning(name):
    assert validated(name).warnings == ""


def test_a_clean_folder_gives_no_warning(small):
    assert validated(small).warnings == ""


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Cost (USD/MWh)", 31), ("Marginal cost [EUR/MWh]", 31), ("Cost ($/kWh)", 0.031)],
)
def test_a_cost_column_counts_in_any_spelling(small, header, cell):
    with_column(small.with_name("gen.csv"), header, cell, cell, cell)
    assert validated(small).inputs.offer_steps["cost_usd_per_mwh"].to_list() == [31] * 3


@pytest.mark.parametrize("header", ["Cots $/MWh", "SRMC", "Variable cost", "Status"])
def test_a_column_that_looks_meant_for_us_is_named(small, header):
    with_column(small.with_name("gen.csv"), header, 1, 1, 1)
    assert header in validated(small).warnings


def test_a_tap_with_its_unit_counts(small):
    edit(small.with_name("branch.csv"), "Tr Ratio", "Tr Ratio (p.u.)")
    edit(small.with_name("branch.csv"), "0.05,200,0", "0.05,200,1.25")
    assert validated(small).row("branches", "L1")["susceptance_mw_per_rad"] == pytest.approx(1600)


def test_vom_is_named_or_added(small):
    with_column(small.with_name("gen.csv"), "VOM", 9, 0, 0)
    assert "1_COAL has 9" in validated(small).warnings
    added = validated(small, grid__variable_om=True)
    assert added.row("offer_steps", "1_COAL")["cost_usd_per_mwh"] == pytest.approx(29)
    assert added.warnings == ""


def test_a_load_pointer_is_never_dropped(small):
    edit(small.with_name("timeseries_pointers.csv"), "Area", "District")
    with pytest.raises(InputError, match=r"line 2.*cannot be placed"):
        validated(small)


@pytest.mark.parametrize("row", ["# 3,90,10", "Total,180,75", "Sum,,"])
def test_a_row_that_is_no_bid_is_skipped_with_a_word(small, row):
    bids = small.with_name("bids.csv")
    bids.write_text(bids.read_text() + row + "\n")
    reading = validated(small)
    assert reading.inputs.consumers["utility"].to_list() == [70, 65, 45]
    assert "line 5" in reading.warnings


def test_a_merged_cell_counts_for_each_row_and_an_unused_sheet_for_nothing(small):
    with xlsxwriter.Workbook(small.with_name("bids.xlsx")) as book:
        book.add_worksheet("Scratch").write_formula("A1", "=1/0", None, "#DIV/0!")
        sheet = book.add_worksheet("Bids")
        for number, row in enumerate([["bus", "utility", "carbon_cost"], [2, 70], [3, 65], [4, 5]]):
            sheet.write_row(number, 0, row)
        sheet.merge_range("C2:C4", 12)
    reading = validated(small, bids__file=small.with_name("bids.xlsx"))
    assert reading.inputs.consumers["carbon_cost"].to_list() == [12] * 3
    assert "merged" in reading.warnings


@pytest.mark.parametrize(
    "text",
    [
        "bus,utility,carbon_cost,flexibility_max (%)\n2,70,5,150\n3,65,5,150\n4,45,5,150",
        "bus,utility,carbon_cost,flexibility_max\n,$/MWh,$/t,%\n2,70,5,150\n3,65,5,150\n4,45,5,150",
        ",$/kWh,$/t,\nbus,utility,carbon_cost,flexibility_max\n2,.07,5,1.5\n3,.065,5,1.5\n4,.045,5,1.5",
    ],
)
def test_stated_units_count_wherever_they_stand(small, text):
    small.with_name("bids.csv").write_text(text)
    town = validated(small).row("consumers", "2")
    assert (town["utility"], town["max_share"]) == pytest.approx((70, 1.5 * 60 / 200))


@pytest.mark.parametrize(
    ("unit", "cell"), [("tCO2e/MWh", 0.5), ("kg/MWh", 500), ("g CO2/kWh", 500), ("lb/MWh", 1102.3)]
)
def test_emission_factors_convert(small, unit, cell):
    file = small.with_name("factors.csv")
    file.write_text(f"generator,emission_factor ({unit})\n1_COAL,{cell}\n")
    coal = validated(small, grid__emission_factors_file=file).row("generators", "1_COAL")
    assert coal["emission_factor"] == pytest.approx(0.5, abs=1e-5)


def test_a_unit_that_cannot_be_converted_is_refused(small):
    edit(small.with_name("gen.csv"), "PMax MW", "PMax (MWh)")
    with pytest.raises(InputError, match="Convert the values"):
        validated(small)


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("gen.csv", "7900,6900", "7.9,6.9", "over 100% efficient"),
        ("bids.csv", "2,70,0\n3,65", "2,€70,0\n3,£65", "one currency"),
        ("scenario.toml", "[bids]", "[demand]\nflexibility = [0, 110]\n[bids]", "percentage"),
        ("gen.csv", "3,NG", "3,Battery\x20NG", None),
        ("timeseries_pointers.csv", "DAY_AHEAD,Generator,5_WIND,PMax MW,wind.csv", "", "5_WIND"),
    ],
)
def test_what_is_implausible_is_said(small, file, old, new, said):
    edit(small.with_name(file), old, new)
    warnings = validated(small, emission_factors__default=0.1).warnings
    for words in [said] if said else ["never charged", "Give a factor for Battery NG"]:
        assert words in warnings


def test_a_per_unit_series_is_doubted_until_its_header_says_so(small):
    wind = small.with_name("wind.csv")
    rows = "".join(f"2021,3,1,{period},0.45\n" for period in range(1, 25))
    wind.write_text("Year,Month,Day,Period,5_WIND\n" + rows)
    assert "(p.u.)" in validated(small).warnings
    edit(wind, "5_WIND", "5_WIND (p.u.)")
    reading = validated(small)
    assert (set(reading.inputs.series["max/5_WIND"]), reading.warnings) == ({45}, "")


@pytest.mark.parametrize(("header", "cells"), [("G2", (18, 45)), ("wind", (0.2, 0.5))])
def test_a_case_takes_availability_by_unit_or_by_fuel(tmp_path, header, cells):
    case = CASE.replace("'ng'", "'wind'")
    load = "timestamp,factor\n2022-05-01 00:00,0.5\n2022-05-01 01:00,0.5\n"
    assert "day and night" in profiled(tmp_path, load, case).warnings
    file = tmp_path / "wind.csv"
    file.write_text("timestamp,{}\n2022-05-01 00:00,{}\n2022-05-01 01:00,{}".format(header, *cells))
    reading = profiled(tmp_path, load, case, grid__availability=file)
    assert reading.inputs.series["max/G2"].to_list() == [18, 45]
    assert "day and night" not in reading.warnings


def test_generators_can_be_left_out_by_name(small):
    reading = validated(small, grid__exclude_generators=["3_GAS", "3_GASS"])
    assert reading.inputs.generators["generator_id"].to_list() == ["1_COAL", "5_WIND"]
    assert "3_GASS" in reading.warnings


def test_blanks_that_the_format_allows(small):
    edit(small.with_name("branch.csv"), "0.04,60", "0.04,")
    edit(small.with_name("gen.csv"), "Wind,100", "Wind,")
    reading = validated(small)
    assert reading.row("branches", "L4")["max_flow_mw"] == math.inf
    wind = cleared(reading.inputs).dispatch_mw[:, 2]
    assert wind == pytest.approx(reading.inputs.series["max/5_WIND"].to_numpy())


def test_an_unlimited_unit_serves_all_that_it_can(tmp_path):
    reading = validated(write_case(tmp_path, CASE.replace("1 80 0;", "1 Inf 0;")))
    assert cleared(reading.inputs).dispatch_mw[0] == pytest.approx([90, 10])


def test_a_one_sided_angle_limit_is_named_and_a_negative_status_is_off(tmp_path):
    link = "mpc.dcline = [1 3 -1 0 0 0 0 1 1 -9 9 0 0 0 0 0 0];\n"
    case = CASE.replace("1 -360 360;", "1 0 360;", 1) + link
    reading = validated(write_case(tmp_path, case, grid__hvdc=True))
    assert "angle" in reading.warnings
    assert set(reading.inputs.branches["kind"]) == {"ac"}


@pytest.mark.parametrize(
    ("columns", "cells", "total_mw"),
    [
        ("total_mw,bus 3", "120,90", 120),
        ("area 1,area 2,bus 2", "30,50,30", 80),
        ("factor,bus 3", "0.5,25", 45),
    ],
)
def test_overlapping_profiles_clear_the_total_that_was_given(tmp_path, columns, cells, total_mw):
    reading = profiled(tmp_path, f"interval_start,{columns}\n2022-05-01 00:00,{cells}\n")
    assert cleared(reading.inputs).demand_mw.sum() == pytest.approx(total_mw)


@pytest.mark.parametrize(("column", "cell", "net_mw"), [("total_mw", 40, 40), ("factor", 1.5, 120)])
def test_negative_loads_follow_the_profile(tmp_path, column, cell, net_mw):
    case = CASE.replace("1 3 0  0", "1 3 -20 0")
    reading = profiled(tmp_path, f"interval_start,{column}\n2022-05-01 00:00,{cell}\n", case)
    assert cleared(reading.inputs).dispatch_mw[0, :2].sum() == pytest.approx(net_mw)


def test_parts_above_their_total_are_refused(tmp_path):
    with pytest.raises(InputError, match="total_mw"):
        profiled(tmp_path, "interval_start,total_mw,bus 3\n2022-05-01 00:00,50,90\n")
