"""A year of rolling windows against PyPSA's one solve: `python -m benchmarks.seasons NETWORK`.

NETWORK is a solved PyPSA network with seasonal stores. Demand is fixed, and may be lost at a price.
"""

import sys
import tempfile
import time
from pathlib import Path

import pypsa

from benchmarks import peer  # noqa: F401 - it silences PyPSA
from benchmarks.measure import at_most, command
from carbonclear.warehouse.schema import open_for_reading

LOST_LOAD_COST = 3000


def with_pypsa(path: Path) -> tuple[float, float]:
    """The seconds to build and solve the standard market over all snapshots, and its cost."""
    network = pypsa.Network(path)
    network.optimize.fix_optimal_capacities()
    shedding = network.loads.index + " lost"
    demand = network.get_switchable_as_dense("Load", "p_set").set_axis(shedding, axis=1)
    buses = network.loads["bus"].to_numpy()
    network.add(
        "Generator", shedding, bus=buses, p_nom=1, p_max_pu=demand, marginal_cost=LOST_LOAD_COST
    )
    started = time.perf_counter()
    network.optimize(solver_name="highs", io_api="direct", solver_options={"output_flag": False})
    return time.perf_counter() - started, network.objective


def main(path: Path, folder: Path) -> None:
    peer_seconds, peer_cost = with_pypsa(path)
    scenario, warehouse = folder / "seasons.toml", folder / "whole.duckdb"
    scenario.write_text(
        f"grid.source = '{path}'\ngrid.minimum_output = 'enforced'\nstorage.from_grid = true\n"
        f"demand.flexibility = [1, 1]\ndemand.lost_load_cost = {LOST_LOAD_COST}\n"
    )
    whole = command("run", scenario, "--warehouse", warehouse)
    with open_for_reading(warehouse) as opened:
        (ours,) = opened.rows(
            f"SELECT sum(generation_cost_usd + {LOST_LOAD_COST} * lost_load_mwh) AS cost, "
            "quantile_disc(interval_start, 0.1)::DATE AS tenth "
            "FROM analytics.interval_totals WHERE market = 'standard'"
        )
    tenth = command("run", scenario, "--to", ours["tenth"], "--warehouse", folder / "tenth.duckdb")
    print(f"PyPSA, one market: {peer_seconds:.1f} s\nwhole run: {whole}\na tenth: {tenth}")
    at_most("standard market's cost above PyPSA's, %", 100 * (ours["cost"] / peer_cost - 1), 0.5)
    at_most("whole run of both markets / PyPSA's one", whole.seconds / peer_seconds, 4)
    at_most("peak memory, GB", whole.peak_gb, 2)
    at_most("ten times the days: time", whole.seconds / tenth.seconds, 12)
    at_most("ten times the days: memory", whole.peak_gb / tenth.peak_gb, 2)


if __name__ == "__main__":
    pypsa.options.general.allow_network_requests = False
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve(), Path(scratch))
