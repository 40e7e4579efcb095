"""Reading and validating reserve products."""

from datetime import datetime

import pytest

from carbonclear.errors import InputError
from carbonclear.quality.gate import validate_source
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from tests.grids import write_small_grid
from tests.literal.rts_reserves import with_rts_reserves
from tests.reserves.cases import write_hour
from tests.sources.helpers import CASE, edit, inputs_of, write_case


def failures(scenario, severity):
    scenario = load_scenario(scenario) if not hasattr(scenario, "grid") else scenario
    findings = validate_source(read_source(scenario), scenario, None)
    return "\n".join(f.describe() for f in findings if not f.passed and f.severity == severity)


def test_the_grids_products_are_those_read_without_our_readers():
    built = inputs_of("year", reserves__from_grid=True)
    expected, products = with_rts_reserves(inputs_of("year")), built.table("reserve_products")
    for name in ("reserve_products", "reserve_units"):
        ours, theirs = (i.table(name).drop("series_id", strict=False) for i in (built, expected))
        assert sorted(ours.rows()) == sorted(theirs.rows())
    for product, series in products["product_id", "series_id"].rows():
        assert built.series[series].to_list() == expected.series[product].to_list()


@pytest.mark.long
def test_in_real_time_the_flex_products_hold_their_hourly_values():
    scenario = load_scenario("year").with_values(
        {"reserves.from_grid": True, "grid.series": "real-time"}
    )
    assert failures(scenario, "error") == failures(scenario, "warning") == ""
    series = inputs_of(scenario).series
    # The first values of the package's files.
    assert series["reserves/Flex_Up"][:13].to_list() == [73] * 12 + [60]
    assert series["reserves/Spin_Up_R1"][0] == 27.249
    assert series["reserves/Reg_Down"][:2].to_list() == [48, 47]


def test_eligible_units_by_name_fuel_and_area(tmp_path):
    rows = "All,UP,10,1,,,\nNamed,Downward,5,2,gas; COAL,,7\nFuel,up,1,3,ng,,\nArea,up,2,4,,1,\n"
    built = inputs_of(write_hour(tmp_path, rows, "shortage_cost = 500\n"))
    assert built.table("reserve_products").rows() == [
        ("All", "up", None, 1, 500),
        ("Area", "up", None, 4, 500),
        ("Fuel", "up", None, 3, 500),
        ("Named", "down", None, 2, 7),
    ]
    assert built.table("reserve_units").rows() == [
        ("All", "COAL", 50),
        ("All", "GAS", 20),
        ("Area", "COAL", 10),
        ("Fuel", "GAS", 2),
        ("Named", "COAL", 25),
        ("Named", "GAS", 10),
    ]


def test_a_folders_own_table_and_pointers(tmp_path):
    scenario = write_small_grid(tmp_path, days=1)
    (tmp_path / "reserves.csv").write_text(
        "Reserve Product,Timeframe (sec),Requirement (MW),Eligible Regions,"
        "Eligible Device Categories,Eligible Device SubCategories,Direction\n"
        'Quick,300,12,"(1)",(Generator),"(Coal,NG)",Up\nSlow,1200,8,1,(Generator),(Wind),Down\n'
    )
    hours = "".join(f"2021,3,1,{hour},{hour}\n" for hour in range(1, 25))
    (tmp_path / "quick.csv").write_text("Year,Month,Day,Period,Quick\n" + hours)
    with (tmp_path / "timeseries_pointers.csv").open("a") as pointers:
        pointers.write("DAY_AHEAD,Reserve,Quick,Requirement,quick.csv\n")
    scenario = load_scenario(scenario).with_values({"reserves.from_grid": True})
    built = inputs_of(scenario)
    assert built.table("reserve_products").rows() == [
        ("Quick", "up", "reserves/Quick", 0, 1000),
        ("Slow", "down", None, 8, 1000),
    ]
    assert built.series["reserves/Quick"].to_list() == list(range(1, 25))
    # This grid has no ramp rates.
    assert built.table("reserve_units")["max_mw"].to_list() == [150, 140, 100]
    assert "so only capacity limits" in failures(scenario, "warning")


def test_a_series_of_longer_intervals_is_held(tmp_path):
    scenario = write_small_grid(tmp_path, days=1)
    (tmp_path / "own.csv").write_text("product,direction,minutes\nSpin,up,10\n")
    (tmp_path / "mw.csv").write_text(
        "timestamp,spin (kW),typo\n2021-03-01 00:00,5000,1\n2021-03-01 12:00,9000,1\n"
    )
    scenario = load_scenario(scenario).with_values(
        {"reserves.file": tmp_path / "own.csv", "reserves.series": tmp_path / "mw.csv"}
    )
    series = inputs_of(scenario).series
    assert series["reserves/Spin"].to_list() == [5] * 12 + [9] * 12
    assert series["interval_start"][-1] == datetime(2021, 3, 1, 23)
    warned = failures(scenario, "warning")
    assert "held for the 12 intervals" in warned
    assert "typo" in warned
    edit(tmp_path / "mw.csv", "9000", "-9000")
    assert "no negative value" in failures(scenario, "error")


def test_a_matpower_case(tmp_path):
    # RAMP_10, the 18th column, is 30 MW for the first unit.
    case = CASE.replace("1 80 0;", "1 80 0 0 0 0 0 0 0 0 30 0 0 0;")
    case = case.replace("1 90 10;", "1 90 10" + " 0" * 11 + ";")
    case = case.replace("0 50 0;", "0 50 0" + " 0" * 11 + ";")
    (tmp_path / "own.csv").write_text(
        "product,direction,minutes,requirement,units\nS,up,5,9,1;G2;3"
    )
    scenario = write_case(tmp_path, case, reserves__file=tmp_path / "own.csv")
    assert failures(scenario, "error") == ""
    assert inputs_of(scenario).table("reserve_units").rows() == [("S", "G1", 15), ("S", "G2", 90)]
    with pytest.raises(InputError, match="has no reserve products"):
        inputs_of(scenario, reserves__from_grid=True)


def test_a_pypsa_network(tmp_path):
    files = {
        "buses": "name\na\nb\n",
        "lines": "name,bus0,bus1,x,s_nom\nl,a,b,1,100\n",
        "loads": "name,bus,p_set\nd,b,50\n",
        "generators": "name,bus,carrier,p_nom,marginal_cost,ramp_limit_up,ramp_limit_down\n"
        "slow,a,Coal,120,20,0.5,0.5\nfree,b,NG,40,50,,\nstill,b,NG,10,50,0,0\n",
        "own": "product,direction,minutes,requirement_mw\nS,up,10,9\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    built = inputs_of("year", grid__source=tmp_path, reserves__file=tmp_path / "own.csv")
    assert built.table("reserve_units").rows() == [("S", "free", 40), ("S", "slow", 10)]


def test_each_fault_is_named_with_its_line(tmp_path):
    faults = {
        "A,sideways,10,5,,,": "a direction of up or down",
        "B,up,,5,,,": "a time to deliver",
        "C,up,0,5,,,": "a time to deliver above 0",
        "D,up,10,,,,": "a requirement for each product",
        "E,up,10,-5,,,": "no negative requirement",
        "F,up,10,5,COAL;Cole,,": "generators, fuels or categories of the grid",
        "G,up,10,5,,9,": "areas of the grid",
        "H,up,10,5,,,-1": "no negative shortage cost",
        "I,up,10,5,GAS,1,": "a unit in the market that can hold each product",
        "J,up,600,5,,,": "a time to deliver of at most 240 minutes",
        ",,10,5,,,": "a value in every row of a required column",
    }
    scenario = load_scenario(write_hour(tmp_path, "\n".join([*faults, "A,up,10,5,,,"])))
    findings = validate_source(read_source(scenario), scenario, None)
    found = {(f.expectation, row.line) for f in findings if not f.passed for row in f.samples}
    assert found >= {(expected, line) for line, expected in enumerate(faults.values(), 2)}
    assert ("a different name for each product", 13) in found


def test_a_file_without_products_is_refused(tmp_path):
    assert "at least one reserve product" in failures(write_hour(tmp_path, ""), "error")


def test_settings_without_products_are_reported():
    scenario = load_scenario("three-bus").with_values({"reserves.shortage_cost": 5})
    assert "[reserves] has no effect" in failures(scenario, "warning")
    assert inputs_of(scenario).extensions() == {}
