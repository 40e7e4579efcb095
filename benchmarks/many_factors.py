"""Fleets in which each unit has its own emission factor: a day of seven buses with seven stores.

python -m benchmarks.many_factors [SCENARIO ...]

Without a scenario it makes such a fleet. A scenario's grid must be a PyPSA network.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa

from benchmarks import peer  # noqa: F401 - it silences PyPSA
from benchmarks.measure import at_most, clear, inputs_of
from carbonclear.sources.scenario import load_scenario

BUSES, HOURS = 7, 24


def write_fleet(folder: Path, units: int, loads: int = BUSES) -> Path:
    """The same capacity and demand in however many units and loads, each unlike the others."""
    rng, network = np.random.default_rng(0), pypsa.Network()
    network.set_snapshots(pd.date_range("2024-06-01", periods=HOURS, freq="h"))
    buses = np.array([f"bus {number}" for number in range(BUSES)])
    network.add("Carrier", ["coal", "gas", "solar"], co2_emissions=[0.34, 0.2, 0.0])
    network.add("Bus", buses)
    network.add("Line", buses + " onward", bus0=buses, bus1=np.roll(buses, 1), x=0.1, s_nom=2500)
    is_coal, efficiency = np.arange(units) % 2 == 0, rng.uniform(0.3, 0.6, units)
    network.add(
        "Generator",
        [f"unit {number}" for number in range(units)],
        bus=np.resize(buses, units),
        carrier=np.where(is_coal, "coal", "gas"),
        p_nom=60_000 / units,
        efficiency=efficiency,
        marginal_cost=np.where(is_coal, 9, 19) / efficiency + rng.uniform(0, 8, units),
    )
    sun = np.sin((np.arange(HOURS) - 6) * np.pi / 12).clip(0)
    network.add("Generator", "solar", bus=buses[0], carrier="solar", p_nom=15_000, p_max_pu=sun)
    shape = 1 + 0.3 * np.sin((np.arange(HOURS) - 13) * np.pi / 12)
    demand = np.outer(shape, rng.uniform(0.5, 1.5, loads)) * 35_000 / loads
    names = [f"load {number}" for number in range(loads)]
    demand = pd.DataFrame(demand, network.snapshots, names)
    network.add("Load", names, bus=np.resize(buses, loads), p_set=demand)
    one_way = np.linspace(0.86, 0.95, BUSES)
    network.add(
        "StorageUnit",
        buses + " store",
        bus=buses,
        p_nom=1000,
        max_hours=2,
        cyclic_state_of_charge=True,
        efficiency_store=one_way,
        efficiency_dispatch=one_way,
    )
    name = f"{units}-units-{loads}-loads"
    network.export_to_csv_folder(folder / name)
    carbon_costs = rng.uniform(0, 80, loads) * (np.arange(loads) % 4 > 0)
    bids = pd.DataFrame({"consumer": names, "bus": np.resize(buses, loads), "utility": 300})
    bids["share"] = 1 / bids.groupby("bus")["bus"].transform("size")
    bids.assign(carbon_cost=carbon_costs).to_csv(folder / f"{name}.csv", index=False)
    scenario = folder / f"{name}.toml"
    scenario.write_text(
        f'grid.source = "{name}"\nbids.file = "{name}.csv"\n'
        "demand.flexibility = [1, 1]\nstorage.from_grid = true\n"
    )
    return scenario


def against_pypsa(scenario: Path) -> None:
    network = pypsa.Network(load_scenario(scenario).grid.source)
    started = time.perf_counter()
    network.optimize(solver_name="highs", io_api="direct", solver_options={"output_flag": False})
    peer_seconds, inputs = time.perf_counter() - started, inputs_of(scenario)
    print(f"{scenario}: PyPSA solves one market in {peer_seconds:.1f} s")
    for solver in ("ecos", "highs"):
        seconds, (standard, _) = clear(inputs, solver, workers=1)
        np.testing.assert_allclose(standard.generation_cost_usd.sum(), network.objective, rtol=1e-5)
        at_most(f"both markets with {solver} ({seconds:.1f} s) / PyPSA", seconds / peer_seconds, 5)


def growth(folder: Path) -> None:
    sizes = {"few": (42, 7), "factors": (420, 7), "factors and bids": (420, 70)}
    fleets = {name: inputs_of(write_fleet(folder, *size)) for name, size in sizes.items()}
    for solver in ("ecos", "highs"):
        seconds = {name: clear(fleet, solver, workers=1)[0] for name, fleet in fleets.items()}
        for name in list(sizes)[1:]:
            what = (
                f"ten times the {name}, {solver} ({seconds[name]:.1f} s / {seconds['few']:.1f} s)"
            )
            at_most(what, seconds[name] / seconds["few"], 15)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for given in sys.argv[1:] or [write_fleet(Path(scratch), 42)]:
            against_pypsa(Path(given))
        growth(Path(scratch))
