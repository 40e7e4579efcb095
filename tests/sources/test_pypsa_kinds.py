"""Each kind of PyPSA network that was once misread, with its cost and tonnes worked by hand.

Coal costs 20 $/MWh and emits 1 t/MWh. Gas costs 50 $/MWh and emits 0.5 t/MWh.
"""

import pandas as pd
import pypsa
import pytest

from carbonclear.errors import InputError
from carbonclear.inputs import LENGTH, WEIGHT
from carbonclear.sources.scenario import load_scenario
from carbonclear.study.identity import describe_source, refuse_conflict
from carbonclear.study.starter import write_starter
from tests.sources.networks import read_ungated, scenario_of, standard_totals
from tests.sources.spoken import validated

pytestmark = pytest.mark.filterwarnings("ignore")
COMMITS = {"generators__commitment": True}
RAMPS = {"generators__ramping": True}
STORES = {"storage__from_grid": True}


def town(load, hours=None, coal_bus="town", **coal):
    """Snapshots are hours from 22:00, so that the third is on the next day."""
    offsets = pd.to_timedelta(hours or range(len(load)), "h")
    n = pypsa.Network(snapshots=pd.Timestamp("2023-05-01 22:00") + offsets)
    n.add("Carrier", ["coal", "gas"], co2_emissions=[0.4, 0.2])
    n.add("Bus", sorted({"town", coal_bus}), v_nom=380)
    n.add("Load", "homes", bus="town", p_set=pd.Series(load, n.snapshots, float))
    n.add(
        "Generator", "gas", bus="town", carrier="gas", p_nom=200, marginal_cost=50, efficiency=0.4
    )
    coal = {"p_nom": 100, "marginal_cost": 20, "efficiency": 0.4} | coal
    n.add("Generator", "coal", bus=coal_bus, carrier="coal", **coal)
    return n


def adding(network, *arguments, **attributes):
    network.add(*arguments, **attributes)
    return network


def weighted(network, **columns):
    for column, hours in columns.items():
        network.snapshot_weightings[column] = hours
    return network


def with_store(load, **attributes):
    return adding(town(load), "StorageUnit", "s", bus="town", p_nom=50, max_hours=4, **attributes)


def store_with_links():
    n = adding(town([50, 50, 150]), "Bus", "cells", carrier="battery")
    n.add("Store", "cells", bus="cells", e_nom=40, e_cyclic=True)
    n.add("Link", "in", bus0="town", bus1="cells", p_nom=30, efficiency=0.8, marginal_cost=1)
    return adding(n, "Link", "out", bus0="cells", bus1="town", p_nom=50, efficiency=0.75)


def plant_as_link(carrier, **link):
    n = adding(town([150]), "Bus", ["well", "air"], carrier=[carrier, "co2"])
    n.add("Generator", "well", bus="well", carrier="gas", p_nom=900, marginal_cost=15)
    return adding(n, "Link", "ccgt", bus0="well", bus1="town", p_nom=80, efficiency=0.5, **link)


def remote_coal(load, kind, **attributes):
    n = town(load, coal_bus="mine")
    return adding(n, kind, "tie", bus0="mine", bus1="town", **attributes)


UNIT = {"committable": True, "p_min_pu": 0.5}
# The network, the settings, its cost and its tonnes.
KINDS = {
    # 30 MWh flow in, and 24 come out in place of gas.
    "reservoir": (
        lambda: with_store([100, 100, 150], p_min_pu=0, inflow=10, efficiency_dispatch=0.8),
        STORES,
        300 * 20 + 26 * 50,
        313,
    ),
    # The store is full, so of 80 MW that flow in 30 are spilled.
    "spill": (
        lambda: with_store([160], inflow=80, cyclic_state_of_charge=True),
        STORES,
        100 * 20 + 10 * 50,
        105,
    ),
    "store over midnight": (
        lambda: with_store([100, 60, 150], cyclic_state_of_charge=True, efficiency_store=0.75),
        STORES,
        300 * 20 + 20 * 50,
        310,
    ),
    # It gives 50 MW throughout and spills the rest, so it never keeps anything.
    "empty cyclic store with a standing loss": (
        lambda: with_store(
            [120] * 3,
            inflow=80,
            cyclic_state_of_charge=True,
            standing_loss=0.02,
            efficiency_store=0.9,
        ),
        STORES,
        210 * 20,
        210,
    ),
    # PyPSA takes no loss in the first snapshot, so half of 40 MWh are left for the second.
    "initial level and standing loss": (
        lambda: with_store([0, 150], p_min_pu=0, state_of_charge_initial=40, standing_loss=0.5),
        STORES,
        100 * 20 + 30 * 50,
        115,
    ),
    # 50 MWh of coal fill it, and 30 come back.
    "store with links": (store_with_links, STORES, 250 * 20 + 50 * 1 + 20 * 50, 260),
    "store on the grid": (
        lambda: adding(town([50, 150]), "Store", "s", bus="town", e_nom=30),
        STORES,
        180 * 20 + 20 * 50,
        190,
    ),
    # 80 MW of fuel at 15 $/MWh give 40 MW.
    "plant as a link": (lambda: plant_as_link("gas"), {}, 2000 + 1200 + 500, 100 + 16 + 5),
    "plant at a bus without a carrier": (lambda: plant_as_link("AC"), {}, 3700, 121),
    "plant with a port to the air": (
        lambda: plant_as_link("gas", bus2="air", efficiency2=0.1),
        {},
        3700,
        100 + 8 + 5,
    ),
    "lossy link": (
        lambda: remote_coal([72], "Link", p_nom=99, efficiency=0.9, marginal_cost=2),
        {},
        80 * 22,
        80,
    ),
    "varying rating": (
        lambda: remote_coal([80, 80], "Line", x=9, s_nom=100, s_max_pu=[1, 0.3]),
        {},
        110 * 20 + 50 * 50,
        135,
    ),
    "very short line": (lambda: remote_coal([80], "Line", x=1e-4, s_nom=99), {}, 1600, 80),
    "cap": (
        lambda: adding(town([100] * 3), "GlobalConstraint", "co2", sense="<=", constant=200),
        {},
        100 * 20 + 200 * 50,
        200,
    ),
    "uneven snapshots": (
        lambda: weighted(town([50, 150, 80], [0, 1, 5]), objective=[1, 4, 2], stores=[1, 4, 2]),
        {},
        1000 + 4 * 4500 + 2 * 1600,
        50 + 4 * 125 + 2 * 80,
    ),
    "representative days": (
        lambda: weighted(town([50, 150], [0, 2400]), objective=[10, 30]),
        {},
        10 * 1000 + 30 * 4500,
        10 * 50 + 30 * 125,
    ),
    # Coal costs 20 + 2 × 0.25 × 60 = 50 $/MWh at 60 MW, which is an edge of its blocks.
    "quadratic cost": (
        lambda: town([100], marginal_cost_quadratic=0.25),
        {},
        60 * 20 + 900 + 40 * 50,
        80,
    ),
    "unsolved": (lambda: town([100], p_nom=70, p_nom_extendable=True), {}, 1400 + 1500, 85),
    "ramp over midnight": (
        lambda: town([20, 20, 100], ramp_limit_up=0.1),
        RAMPS,
        70 * 20 + 70 * 50,
        105,
    ),
    "ramp down only": (lambda: town([20, 100, 20], ramp_limit_down=0.1), RAMPS, 4900, 105),
    "zero ramp": (lambda: town([30, 90], ramp_limit_up=0), RAMPS, 60 * 20 + 60 * 50, 90),
    "initial output": (lambda: town([90], ramp_limit_up=0.1, p_init=30), RAMPS, 3300, 65),
    "start without a limit": (
        lambda: town([0, 100], ramp_limit_up=0.1, **UNIT),
        RAMPS | COMMITS,
        2000,
        100,
    ),
    "start with a limit": (
        lambda: town([0, 100], ramp_limit_start_up=0.6, **UNIT),
        RAMPS | COMMITS,
        60 * 20 + 40 * 50,
        80,
    ),
    # Dear coal has been on for one snapshot of three, and stopping then costs 7.
    "initial state": (
        lambda: town([60] * 3, marginal_cost=70, min_up_time=3, shut_down_cost=7, **UNIT),
        COMMITS,
        100 * 70 + 7 + 80 * 50,
        140,
    ),
    "modules": (lambda: town([20, 45], p_nom_mod=25, **UNIT), COMMITS, 65 * 20, 65),
    # In the second hour its minimum is above the load.
    "committed with series": (
        lambda: town([90, 60], committable=True, p_min_pu=[0.5, 0.7], p_max_pu=[0.8, 1]),
        COMMITS,
        80 * 20 + 70 * 50,
        115,
    ),
    # What is lost is no generation cost.
    "lost load": (lambda: town([340]), {"demand__lost_load_cost": 3000}, 12_000, 200),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_its_cost_and_tonnes(kind, tmp_path):
    build, settings, cost, tonnes = KINDS[kind]
    inputs = read_ungated(scenario_of(build(), tmp_path, **settings)).inputs
    found_cost, found_tonnes = standard_totals(inputs)
    assert found_cost == pytest.approx(cost, rel=1e-4 if "quadratic" in kind else 1e-6)
    assert found_tonnes == pytest.approx(tonnes, abs=1 if "quadratic" in kind else 1e-3)


def test_a_study_stored_without_its_weights_asks_to_be_replaced(tmp_path):
    def described(network):
        scenario = scenario_of(network, tmp_path)
        return describe_source(scenario, {}, read_ungated(scenario).inputs)

    stored = described(town([50, 150]))
    source = described(weighted(town([50, 150]), objective=[2.0, 5.0]))
    with pytest.raises(InputError, match=r"(?s)weights or lengths have changed.*--replace"):
        refuse_conflict("town", stored, source)


def test_the_gate_takes_uneven_snapshots_and_wants_other_files_to_follow_them(tmp_path):
    network = weighted(town([50, 150, 80], [0, 1, 5]), objective=2.0, stores=[1, 4, 2])
    scenario = scenario_of(network, tmp_path)
    series = validated(scenario).inputs.series
    assert (series[WEIGHT].to_list(), series[LENGTH].to_list()) == ([2, 2, 2], [1, 4, 2])
    (tmp_path / "a.csv").write_text("time,coal\n2023-05-01 22:00,0.5\n2023-05-01 23:00,0.5\n")
    with pytest.raises(InputError, match=r"(?s)a\.csv.*2023-05-02 03:00 is missing"):
        validated(scenario, grid__availability=tmp_path / "a.csv")


def test_days_that_nothing_links_get_no_window_and_no_clock(tmp_path):
    network = town([50, 150, 80], ramp_limit_up=1)
    inputs = read_ungated(scenario_of(network, tmp_path, **RAMPS)).inputs
    assert not inputs.links_days and inputs.series.columns == ["interval_start", "load/bus town"]


def test_the_initial_state_is_not_that_of_a_later_first_day(tmp_path):
    network = town([60] * 3, ramp_limit_up=0.1, p_init=60, **UNIT)
    settings = RAMPS | COMMITS | {"grid__first_day": "2023-05-02"}
    inputs = read_ungated(scenario_of(network, tmp_path, **settings)).inputs
    assert inputs.ramps["initial_mw"].item() is inputs.commitment["initial_on"].item() is None


def test_another_sector_is_named_with_its_size_and_share(tmp_path):
    network = adding(town([100, 100]), "Bus", "heat", carrier="heat")
    network.add("Load", "radiators", bus="heat", p_set=60)
    network.add("Link", "pump", bus0="town", bus1="heat", p_nom=25, efficiency=3)
    warnings = read_ungated(scenario_of(network, tmp_path)).warnings
    assert "1 load (120 MWh, 60.0% of the demand for electricity)" in warnings
    assert "1 link (25.0 MW, 25.0% of the mean demand for electricity)" in warnings


def test_what_cannot_be_cleared_with_losses_is_refused(tmp_path):
    with pytest.raises(InputError, match="accounts cannot be computed with links with losses"):
        read_ungated(scenario_of(KINDS["lossy link"][0](), tmp_path, accounts__enabled=True))


def test_init_turns_on_what_the_network_holds(tmp_path):
    network = store_with_links()
    network.generators.loc["coal", "ramp_limit_up"] = 0.5
    network.export_to_netcdf(tmp_path / "n.nc")
    write_starter(str(tmp_path / "n.nc"), tmp_path, "bids.csv")
    scenario = load_scenario(tmp_path / "scenario.toml")
    assert scenario.storage.from_grid and scenario.generators.ramping
    assert not scenario.generators.commitment
