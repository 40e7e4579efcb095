"""What is refused before anything is cleared, and what is said."""

import pytest

from carbonclear.errors import InputError
from tests.sources.helpers import CASE, edit, write_case
from tests.sources.spoken import validated, with_column

HEADER = "bus,utility,carbon_cost,consumer,max_mw,daily_mwh,daily_energy_min,daily_energy_max\n"
LOADS = "2,70,0,,,,,\n3,65,45,,,,,\n4,45,30,,,,,\n"


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("stores.csv", "store,5", "store,55", r"stores.csv.*a bus that.*line 2: 55"),
        ("stores.csv", "81%", "81", r"line 2: 81.*85% or 0.85"),
        ("stores.csv", "81%", "0", "above 0"),
        ("stores.csv", "20,60", "-20,60", r"no negative power.*line 2"),
        ("stores.csv", ",0.5", ",-1", "no negative cost"),
        ("stores.csv", "Port store", "Ridge store", "a different name"),
        ("stores.csv", "Port store", "3_GAS", "no generator or other store"),
        ("scenario.toml", "[0.95, 1]", "[1.3, 1.4]", "needs 1.3 to 1.4 times its baseline"),
        ("gen.csv", "9500,0.2", "9500,-2", "no negative ramp"),
        ("gen.csv", "Ramp Rate MW/Min", "Speed", "No unit has one"),
        ("contracts.csv", "2,5_WIND", "2,5_WIMD", r"line 2.*did you mean '5_WIND'"),
        ("contracts.csv", "4,1_COAL", "44,1_COAL", r"line 3.*did you mean '4'"),
        ("contracts.csv", "0.8", "0.95", "5_WIND has sold 1.05"),
        ("contracts.csv", "0.8", "50", r"line 2: 50.*50% or 0.5"),
        ("contracts.csv", "0.8", "0", "a share above 0"),
        ("contracts.csv", "3,5_WIND", "2,5_WIND", "one contract for each pair"),
        ("regions.csv", "3,East\n", "", r"bus 3.*Add it to regions.csv"),
        ("regions.csv", "3,East", "3,East\n3,West", r"one region for each bus.*line 5"),
        ("regions.csv", "3,East", "3,East\n9,West", r"a bus that.*line 5"),
        ("regions.csv", "3,East", "3,NORTH", r"one spelling.*line \d: '\w+' beside"),
        ("regions.csv", "3,East", "3,North.", "one spelling"),
        ("scenario.toml", '"regions.csv"', '"zone"', "Fill in its zone"),
        ("scenario.toml", '"regions.csv"', '"areas"', 'Give "area"'),
        ("scenario.toml", 'file = "stores.csv"', "from_grid = true", "there is no storage.csv"),
    ],
)
def test_bad_input_is_refused(everything, file, old, new, said):
    edit(everything.with_name(file), old, new)
    with pytest.raises(InputError, match=f"(?s){said}"):
        validated(everything)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("5,90,9,Lab,10,300,,", "its limits allow 0.0 to 240.0"),
        ("5,90,9,Lab,10,,1,1", "daily_mwh for a new consumer"),
        ("5,90,9,Lab,10,100,1,0.5", "rises from 0"),
    ],
)
def test_a_new_consumers_daily_energy_must_make_sense(everything, row, said):
    everything.with_name("bids.csv").write_text(HEADER + LOADS + row)
    with pytest.raises(InputError, match=said):
        validated(everything)


def test_a_bids_file_sets_bands_for_some(everything):
    rows = LOADS.replace("3,65,45,,,,,", "3,65,45,,,,90%,") + "5,90,9,Lab,10,120,,"
    everything.with_name("bids.csv").write_text(HEADER + rows)
    bands = validated(everything, demand__daily_energy=None).inputs.daily_energy.rows()
    assert bands == [
        ("3", 0, 0, *map(pytest.approx, (0.9 * 0.45, 1.2 * 0.45))),
        ("Lab", 5, 5, 0, 0),
    ]


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("stores.csv", "20,60", "20,0", "left out"),
        ("stores.csv", "20,60", "20,60000", "lasts 3000.0 h"),
        ("gen.csv", "6900,1", "6900,", "1 unit (140 MW) has no ramp rate"),
        ("contracts.csv", "0.1", "0.2", "3 in region East buys from 5_WIND in region North"),
    ],
)
def test_what_has_no_effect_is_said(everything, file, old, new, said):
    edit(everything.with_name(file), old, new)
    assert said in validated(everything).warnings


def test_areas_that_differ_only_in_spelling_are_refused(everything):
    edit(everything.with_name("bus.csv"), "Pit,0,1", "Pit,0,Süd")
    edit(everything.with_name("bus.csv"), "Ridge,0,1", "Ridge,0,Su\u0308d")
    with pytest.raises(InputError, match=r"(?s)bus.csv.*one spelling.*line 6"):
        validated(everything, delivery__regions="area")


def test_a_new_consumer_without_daily_energy_is_named(everything):
    everything.with_name("bids.csv").write_text(HEADER + LOADS + "5,90,9,Lab,10,,,")
    assert "no daily limit" in validated(everything).warnings


def test_a_ramp_rate_is_read_only_when_it_is_used(everything):
    with_column(everything.with_name("gen.csv"), "Pump Load MW", "?", "?", "?")
    edit(everything.with_name("gen.csv"), "9500,0.2", "9500,slow")
    assert validated(everything, generators__ramping=False).inputs.ramps.is_empty()


def test_a_case_gives_ramps_and_islands(tmp_path):
    case = CASE.replace("1 80 0;", "1 80 0 0 0 0 0 0 0 0 0 15;").replace("2 3 1 -360", "2 3 0 -360")
    case = case.replace("90 10;", "90 10 0 0 0 0 0 0 1 0 0;").replace(
        "50 0;", "50 0" + " 0" * 9 + ";"
    )
    reading = validated(
        write_case(tmp_path, case, generators__ramping=True, delivery__regions="zone")
    )
    assert reading.inputs.ramps[:, :2].rows() == [("G1", 30), ("G2", 60)]
    assert reading.inputs.regions["region"].to_list() == ["1 (island 1)"] * 2 + ["1 (island 2)"]
    assert "Nothing passes between islands" in reading.warnings
