"""Networks that PyPSA builds, exports and solves itself."""

import re
import socket
import sys

import numpy as np
import pandas as pd
import pypsa
import pytest

from carbonclear.errors import InputError
from carbonclear.sources.scenario import Scenario
from tests.sources.helpers import cleared
from tests.sources.spoken import validated

pytestmark = pytest.mark.filterwarnings("ignore")
pypsa.options.general.allow_network_requests = False
HOURS = pd.date_range("2023-05-01", periods=6, freq="h")
LINE_TYPE = "Al/St 240/40 4-bundle 380.0"


def random_network(seed=0):
    rng, n = np.random.default_rng(seed), pypsa.Network(snapshots=HOURS)

    def series(low, high):
        return pd.Series(rng.uniform(low, high, len(HOURS)), HOURS)

    n.add("Carrier", ["coal", "gas", "wind"], co2_emissions=[0.34, 0.2, 0])
    n.add("Bus", list("abcde"), v_nom=[380, 380, 380, 220, 380], x=np.arange(5.0), y=50)
    n.add("Line", "ab", bus0="a", bus1="b", type=LINE_TYPE, length=90, s_nom=90, s_max_pu=0.7)
    n.add("Line", ["bc", "ca"], bus0=["b", "c"], bus1=["c", "a"], x=rng.uniform(9, 40, 2), s_nom=60)
    n.add("Line", "off", bus0="a", bus1="c", x=1, s_nom=500, active=False)
    n.add("Transformer", "ab", bus0="c", bus1="d", x=0.1, s_nom=200, tap_ratio=1.05, phase_shift=1)
    n.add("Transformer", "t", bus0="b", bus1="d", x=0.1, s_nom=100)
    n.add("Link", "one way", bus0="a", bus1="e", p_nom=20)
    n.add("Link", "both ways", bus0="e", bus1="c", p_nom=15, p_min_pu=-1)
    n.add(
        "Generator",
        "coal",
        bus="a",
        carrier="coal",
        p_nom=200,
        p_min_pu=0.1,
        efficiency=0.4,
        marginal_cost=20,
    )
    n.add(
        "Generator",
        "wind",
        bus="e",
        carrier="wind",
        p_nom=90,
        p_max_pu=series(0.2, 1),
        p_min_pu=series(0, 0.1),
    )
    n.add("Generator", "idle", bus="d", carrier="wind", p_nom=500, active=False)
    for bus in "bcde":
        unit = {"bus": bus, "carrier": "gas", "p_nom": 150, "p_max_pu": 0.9, "efficiency": 0.5}
        n.add("Generator", f"gas {bus}", marginal_cost=series(30, 90), **unit)
        n.add("Load", f"homes {bus}", bus=bus, p_set=series(20, 70))
    n.add("Load", "works", bus="d", p_set=12)
    store = {"efficiency_store": 0.95, "efficiency_dispatch": 0.85, "cyclic_state_of_charge": True}
    n.add(
        "StorageUnit",
        "coal",
        bus="d",
        p_nom=25,
        p_min_pu=-0.6,
        max_hours=2,
        marginal_cost=1,
        **store,
    )
    return n


def read(network, folder, form="folder", **values):
    path = folder / ("network.nc" if form == "netcdf" else "network")
    (network.export_to_netcdf if form == "netcdf" else network.export_to_csv_folder)(path)
    settings = {"grid.source": path, "demand.flexibility": [1, 1], "storage.from_grid": True}
    return validated(Scenario().with_values(settings), **values)


def solve(network):
    assert network.optimize(solver_name="highs", solver_options={"output_flag": False})[0] == "ok"


@pytest.mark.parametrize("seed", range(4))
def test_the_standard_market_costs_what_pypsa_finds(seed, tmp_path, monkeypatch):
    attempts, network = [], random_network(seed)
    if seed == 3:
        network.generators.loc["coal", ["ramp_limit_up", "ramp_limit_down"]] = 0.03
        network.add("Load", "rooftops", bus="a", p_set=pd.Series([4, -3, -9, -9, 0, 4], HOURS))
    with (
        monkeypatch.context() as patch,
        pypsa.option_context("general.allow_network_requests", True),
    ):
        patch.setattr(socket, "getaddrinfo", lambda *address, **_: attempts.append(address))
        reading = read(
            network, tmp_path, ["folder", "netcdf"][seed % 2], generators__ramping=seed == 3
        )
    solve(network)
    totals = cleared(reading.inputs).totals()
    assert totals.generation_cost_usd.sum() == pytest.approx(network.objective, rel=1e-7)
    assert reading.row("generators", "coal")["emission_factor"] == pytest.approx(0.85)
    assert reading.row("buses", "b")["latitude"] == 50 and attempts == []
    assert seed == 3 or reading.warnings == ""


def test_a_whole_run_passes_its_checks_and_follows_a_corrected_cost(run, tmp_path):
    network = random_network()
    (tmp_path / "s.toml").write_text(
        'grid.source = "n.nc"\nstorage.from_grid = true\naccounts.enabled = true'
    )
    for solved, more in ((6, 0), (0, 0), (6, 1)):
        network.generators_t.marginal_cost.iloc[2, 0] += more
        network.export_to_netcdf(tmp_path / "n.nc")
        summary = run(tmp_path / "s.toml", tmp_path / "w.duckdb")
        assert (summary.intervals_solved, summary.violations) == (solved, 0)


def test_a_committable_unit_is_committed(tmp_path):
    network = random_network()
    terms = {"start_up_cost": 900, "stand_by_cost": 40, "min_up_time": 3, "min_down_time": 2}
    setting("generators", "coal", committable=True, **terms)(network)
    reading = read(network, tmp_path, generators__commitment=True)
    assert (reading.inputs.commitment[:, :6].rows(), reading.warnings) == (
        [("coal", 20, 40, 900, 3, 2)],
        "",
    )


def test_an_extendable_asset_has_its_optimised_size_or_else_its_existing_one(tmp_path):
    network = random_network()
    network.generators.loc["coal", ["p_nom_extendable", "capital_cost"]] = True, 30.0
    with pytest.raises(InputError, match="'coal' is extendable but was never solved"):
        read(network, tmp_path, grid__capacities="optimised")
    reading = read(network, tmp_path)
    assert reading.row("generators", "coal")["max_mw"] == 200
    assert "never solved" in reading.warnings and "(200 MW" in reading.warnings
    solve(network)
    existing = read(network, tmp_path, grid__capacities="existing")
    assert (existing.row("generators", "coal")["max_mw"], existing.warnings) == (200, "")
    size_mw = read(network, tmp_path).row("generators", "coal")["max_mw"]
    assert size_mw == pytest.approx(network.generators.p_nom_opt["coal"]) != 200


def test_the_scenarios_factor_wins_and_no_factor_is_invented(tmp_path):
    network = random_network()
    assert (
        read(network, tmp_path, emission_factors__gas=0.7).row("generators", "gas b")[
            "emission_factor"
        ]
        == 0.7
    )
    network.carriers["co2_emissions"] = 0.0
    with pytest.raises(InputError, match=r"gas = \?"):
        read(network, tmp_path)


def setting(kind, name, **values):
    def change(network):
        for attribute, value in values.items():
            getattr(network, kind).loc[name, attribute] = value

    return change


def heat(network):
    network.add("Bus", "heat", carrier="heat")
    network.add("Load", "radiators", bus="heat", p_set=5)
    network.add("Link", "chp", bus0="a", bus1="b", bus2="heat", p_nom=5)


NOT_TAKEN = {
    "1 snapshot has another weighting": setting("snapshot_weightings", HOURS[0], objective=3),
    "2 investment periods are given": lambda n: n.set_investment_periods([2030, 2040]),
    r"1 store \(9.0 MWh.*\) is left out": lambda n: n.add(
        "Store", "tank", bus="a", e_nom=9, carrier="gas"
    ),
    "1 storage unit .* spill_cost that is ignored": setting(
        "storage_units", "coal", inflow=2, spill_cost=1
    ),
    "1 link .* can deliver more than it takes": setting("links", "both ways", efficiency=0.9),
    r"1 link \(5.0 MW.*more than two ports": heat,
    "1 load .* of another energy carrier": heat,
    "1 global constraint is left out": lambda n: n.add(
        "GlobalConstraint", "co2", sense=">=", constant=9
    ),
    "1 generator .* is committable": setting("generators", "coal", committable=True),
    "1 generator .* ramp_limit_up that is ignored": setting(
        "generators", "coal", ramp_limit_up=0.5
    ),
    "1 link .* marginal_cost_quadratic that is ignored": setting(
        "links", "one way", marginal_cost_quadratic=1
    ),
    "1 generator .* e_sum_max that is ignored": setting("generators", "coal", e_sum_max=99),
    "1 link .* efficiency that vary": lambda n: n.links_t.efficiency.insert(
        0, "one way", np.linspace(0.5, 1, 6)
    ),
}


@pytest.mark.parametrize("said", NOT_TAKEN)
def test_what_is_not_modelled_is_named_with_a_count(said, tmp_path):
    network = random_network()
    NOT_TAKEN[said](network)
    assert re.search(f": {said}", read(network, tmp_path).warnings)


def test_what_the_scenario_leaves_out_is_named(tmp_path):
    off = {"storage__from_grid": False, "grid__hvdc": False, "grid__minimum_output": "relaxed"}
    warnings = read(random_network(), tmp_path, **off).warnings
    assert all(words in warnings for words in ("from_grid is off", "hvdc is off", "are relaxed"))
    assert re.search(r"storage units? \(.* MW.*\) (is|are) left out, since from_grid", warnings)


def test_a_broken_file_and_a_missing_extra_get_advice(tmp_path, monkeypatch):
    (tmp_path / "n.nc").write_text("not netCDF")
    with pytest.raises(InputError, match="PyPSA cannot read it"):
        validated("year", grid__source=tmp_path / "n.nc")
    monkeypatch.setitem(sys.modules, "pypsa", None)
    with pytest.raises(InputError, match="pip install pypsa"):
        validated("year", grid__source=tmp_path / "n.nc")
