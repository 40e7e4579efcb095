"""Each expectation, shown failing on data corrupted for it."""

from dataclasses import replace
from pathlib import Path

import pytest

from carbonclear.quality.gate import suites_for
from carbonclear.quality.runner import run_suites
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import Scenario, load_scenario
from tests.grids import write_small_grid
from tests.sources.helpers import edit, write_case

BIDS = """\
bus,utility,carbon_cost,consumer,share,min_mw,max_mw,flexibility_min
2,70,0,Town,,,,
3,65,45,Port,,,,
4,45,30,Mill,,,,
5,55,80,Lab,,5,40,
"""
EXTRA_FILES = {
    "bids.csv": BIDS,
    "factors.csv": "generator,emission_factor\n1_COAL,0.9\n3_GAS,0.4\n",
    "dc_branch.csv": "UID,From Bus,To Bus,MW Load\nD1,1,3,20\n",
}
POINTERS, ALL_ROWS = "timeseries_pointers.csv", None
WIND_POINTER = "DAY_AHEAD,Generator,5_WIND,PMax MW,wind.csv\n"

# The suite, how the expectation starts, the file, the text replaced, its replacement, the lines.
ERRORS = [
    ("columns", "every required", "gen.csv", "PMax MW", "Size", [None]),
    ("columns", "every required", "gen.csv", "Fuel Price", "Price", [None]),
    ("columns", "every required", "wind.csv", "5_WIND", "5_WND", [None]),
    ("columns", "a readable", "gen.csv", "140", "big", [3]),
    ("columns", "a readable", "load.csv", "2021,3,1,2,", "2021,3,1,2,x", [3]),
    ("columns", "a readable", "load.csv", "2021,3,1,2,", "2021,3,1,25,", [3]),
    ("columns", "a value in", "bids.csv", "65", "", [3]),
    ("columns", "a value in", "wind.csv", "WIND\n", "WIND\n2021,2,28,24,\n", [2]),
    ("buses", "at least one", "bus.csv", ALL_ROWS, "", []),
    ("buses", "a different id", "bus.csv", "2,Town", "1,Town", [2, 3]),
    ("buses", "no negative load", "bus.csv", "60", "-60", [3]),
    ("buses", "a connected", "bus.csv", "5,Ridge", "6,Ridge", [6]),
    ("branches", "a different id", "branch.csv", "L2", "L1", [2, 3]),
    ("branches", "a bus that", "branch.csv", "L2,2", "L2,9", [3]),
    ("branches", "a bus that", "branch.csv", "L2,2,3", "L2,2,9", [3]),
    ("branches", "two different", "branch.csv", "L2,2,3", "L2,2,2", [3]),
    ("branches", "a reactance", "branch.csv", "0.08", "0", [3]),
    ("branches", "a positive rating", "branch.csv", "60", "0", [5]),
    ("branches", "no negative tap", "branch.csv", "60,0", "60,-1", [5]),
    ("dc_lines", "a different id", "dc_branch.csv", "20\n", "20\nD1,1,2,5\n", [2, 3]),
    ("dc_lines", "a bus that", "dc_branch.csv", "1,3", "1,9", [2]),
    ("dc_lines", "two different", "dc_branch.csv", "1,3", "1,1", [2]),
    ("dc_lines", "ids that no", "dc_branch.csv", "D1", "L1", [2]),
    ("dc_lines", "a highest flow", "dc_branch.csv", "20", "-20", [2]),
    ("generators", "at least one", "gen.csv", ALL_ROWS, "", []),
    ("generators", "a different id", "gen.csv", "3_GAS", "1_COAL", [2, 3]),
    ("generators", "a bus that", "gen.csv", "GAS,3", "GAS,9", [3]),
    ("generators", "a maximum output", "gen.csv", "140,14", "14,140", [3]),
    ("generators", "a fuel with", "gen.csv", "Wind,100,0,0,,,,,0", "Peat,100,0,0", [4]),
    ("generators", "no negative minimum", "gen.csv", "140,14", "140,-14", [3]),
    ("generators", "a fuel price", "gen.csv", "6900", "", [3]),
    ("generators", "a fuel price", "gen.csv", "14,4,", "14,,", [3]),
    ("generators", "no negative heat", "gen.csv", "6900", "-6900", [3]),
    ("generators", "Output_pct", "gen.csv", "0.1,1", "10,100", [3]),
    ("generators", "no negative CO2", "gen.csv", "6900,118", "6900,-118", [3]),
    ("emission_factors", "at least one", "factors.csv", ALL_ROWS, "", []),
    ("emission_factors", "one row", "factors.csv", "3_GAS", "1_COAL", [2, 3]),
    ("emission_factors", "a generator that", "factors.csv", "3_GAS", "GAS", [3]),
    ("emission_factors", "no negative", "factors.csv", "0.4", "-0.4", [3]),
    ("bids", "at least one", "bids.csv", ALL_ROWS, "", []),
    ("bids", "a bus that", "bids.csv", "5,55", "9,55", [5]),
    ("bids", "one bid", "bids.csv", "Port", "Town", [2, 3]),
    ("bids", "no negative carbon", "bids.csv", "65,45", "65,-45", [3]),
    ("bids", "shares of", "bids.csv", "Port,", "Port,0.9", [3]),
    ("bids", "shares of", "bids.csv", "4,45", "3,45", [3, 4]),
    ("bids", "a positive share", "bids.csv", "Port,", "Port,0", [3]),
    ("bids", "no negative limit", "bids.csv", "5,40", "-5,40", [5]),
    ("bids", "a maximum no less", "bids.csv", "5,40", "50,40", [5]),
    ("bids", "a maximum no less", "bids.csv", "Port,,,,", "Port,,,,1.3", [3]),
    ("bids", "either MW", "bids.csv", "Lab,", "Lab,1", [5]),
    ("bids", "either MW", "bids.csv", "Port,,", "Port,,5", [3]),
    ("bids", "names that", "bids.csv", "Lab", "shunt/5", [5]),
    ("loads", "a bid for every", "bids.csv", "3,65,45,Port,,,,\n", "", [None]),
    ("series", "series only", POINTERS, "5_WIND", "5_WND", [3]),
    ("generators", "a maximum output for", "gen.csv", "NG,140", "NG,", [3]),
    ("series", "one series", POINTERS, WIND_POINTER, WIND_POINTER * 2, [3, 4]),
    ("series", "no negative value", "load.csv", "2021,3,1,2,", "2021,3,1,2,-", [3]),
    ("intervals", "a row every", "load.csv", "2021,3,1,2,", "2021,3,1,1,", [4]),
    ("intervals", "a row every", "load.csv", "2021,3,1,1,", "2021,3,1,2,", [2]),
    ("intervals", "a row every", "load.csv", "2021,3,2,24,", "2021,3,2,23,", [None]),
    ("intervals", "one row for", "load.csv", "2021,3,1,2,", "2021,3,1,1,", [3]),
]
WARNINGS = [
    ("buses", "a series for", "bus.csv", "60,1", "60,2", [3]),
    ("generators", "a cost for each", "gen.csv", "14,4,0.1,1,7900,6900", "14,,,,,", [3]),
    ("generators", "a PMin MW", "gen.csv", "140,14", "140,", [3]),
    ("generators", "a CO2 rate", "gen.csv", "6900,118", "6900,", [3]),
    ("generators", "heat rates in", "gen.csv", "7900,6900", "7.9,6.9", [3]),
    ("generators", "a series for each", POINTERS, WIND_POINTER, "", [4]),
    ("generators", "no store", "gen.csv", "3,NG", "3,Battery", [3]),
    ("generators", "no VOM", "gen.csv", "HR_incr_1", "VOM", [2, 3]),
    ("emission_factors", "factors in", "factors.csv", "0.4", "400", [3]),
    ("bids", "a load at", "bids.csv", "5,40", ",", [5]),
    ("series", "availability", "wind.csv", "2021,3,1,2,", "2021,3,1,2,10", [3]),
]
CASE_ERRORS = [
    ("columns", "a readable", "1 80 0", "1 NaN 0", [11]),
    ("columns", "a readable", "2 0 0 2 10 7", "2 0 0 9 10 7", [22]),
    ("columns", "a readable", "2 0 0 2 10 7", "3 0 0 2 10 7", [22]),
    ("costs", "convex", "90 2300", "90 1200", [23]),
    ("costs", "convex", "90 2300", "50 2300", [23]),
    ("costs", "convex", "2 10 7 0", "3 -1 10 7", [22]),
    ("costs", "convex", "2 10 7 0 0", "4 1 1 10 7", [22]),
]
CASE_WARNINGS = [
    ("buses", "no negative load", "2 1 40", "2 1 -40", [6]),
    ("buses", "no shunt", "2 1 40 0 0", "2 1 40 0 3", [6]),
    ("buses", "a connected", "2 3 1 -360", "2 3 0 -360", [7]),
    ("generators", "no negative minimum", "90 10;", "90 -10;", [12]),
    ("costs", "costs that blocks", "2 10 7 0", "3 0.1 10 7", [22]),
]


def full_grid(folder: Path) -> Scenario:
    """The small grid with every optional table and setting."""
    path = write_small_grid(folder)
    for name, text in EXTRA_FILES.items():
        (folder / name).write_text(text)
    for end, co2 in (
        ("HR_incr_1", "Emissions CO2 Lbs/MMBTU"),
        ("9500", 210),
        ("6900", 118),
        (",,,,", 0),
    ):
        edit(folder / "gen.csv", end, f"{end},{co2}")
    return load_scenario(path).with_values(
        {
            "grid.hvdc": True,
            "grid.minimum_output": "enforced",
            "grid.emission_factors_file": folder / "factors.csv",
            "grid.emission_factors_from_heat_rate": True,
        }
    )


def failures(scenario: Scenario, suite_name: str, start: str) -> list[tuple[str, str, list]]:
    suite = {suite.name: suite for suite in suites_for(read_source(scenario), scenario)}[suite_name]
    rules = [rule for rule in suite.rules if rule.expects.startswith(start)]
    failed = [f for f in run_suites([replace(suite, rules=rules)], None) if not f.passed]
    assert all(finding.advice for finding in failed)
    assert all(bool(finding.outcome) == (finding.severity == "warning") for finding in failed)
    return [(f.severity, f.file, [row.line for row in f.samples]) for f in failed]


def graded(errors: list[tuple], warnings: list[tuple]) -> list[tuple]:
    return [("error", *case) for case in errors] + [("warning", *case) for case in warnings]


@pytest.mark.parametrize(
    ("severity", "suite", "start", "file", "old", "new", "lines"), graded(ERRORS, WARNINGS)
)
def test_a_corrupted_folder(tmp_path, severity, suite, start, file, old, new, lines):
    scenario, path = full_grid(tmp_path), tmp_path / file
    edit(path, old or path.read_text().partition("\n")[2], new)
    blamed = "gen.csv" if suite == "generators" else file
    assert failures(scenario, suite, start) == [(severity, blamed, lines)]


@pytest.mark.parametrize(
    ("severity", "suite", "start", "old", "new", "lines"), graded(CASE_ERRORS, CASE_WARNINGS)
)
def test_a_corrupted_case(tmp_path, severity, suite, start, old, new, lines):
    scenario = write_case(tmp_path)
    edit(tmp_path / "tiny.m", old, new)
    assert failures(scenario, suite, start) == [(severity, "tiny.m", lines)]


def test_a_fuel_that_takes_the_default(tmp_path):
    scenario = full_grid(tmp_path).with_values({"emission_factors.default": 0})
    edit(tmp_path / "gen.csv", "Wind,100,0,0,,,,,0", "Tide,100,0,0,,,,,")
    assert failures(scenario, "generators", "an emission factor") == [("warning", "gen.csv", [4])]


def test_a_grid_without_loads(tmp_path):
    scenario = full_grid(tmp_path).with_values({"bids.file": None})
    (tmp_path / "bus.csv").write_text("Bus ID,MW Load\n1,0\n")
    assert failures(scenario, "loads", "at least one") == [("error", "bus.csv", [])]


@pytest.mark.parametrize(
    ("values", "start"),
    [
        ({"grid.follow_series": ["Wnid"]}, "fuels that"),
        ({"emission_factors.NG": 400}, "factors in"),
    ],
)
def test_doubtful_fuel_settings(tmp_path, values, start):
    scenario = full_grid(tmp_path).with_values(values)
    assert failures(scenario, "scenario", start) == [("warning", "scenario", [None])]


def test_every_rule_passes_on_sound_data_and_is_shown_failing_above(tmp_path):
    scenario = full_grid(tmp_path)
    suites = suites_for(read_source(scenario), scenario)
    assert [finding for finding in run_suites(suites, None) if not finding.passed] == []
    shown = [case[:2] for case in ERRORS + WARNINGS] + [("generators", "an emission factor")]
    for suite in suites:
        for rule in suite.rules:
            is_shown = any(name == suite.name and rule.expects.startswith(s) for name, s in shown)
            assert is_shown, rule.expects
