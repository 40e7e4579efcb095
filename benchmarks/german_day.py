"""A day of the German grid here and in PyPSA: `python -m benchmarks.german_day NETWORK`.

NETWORK is the SciGRID example of PyPSA's repository, as a folder or a netCDF file.
"""

import sys
import time

import numpy as np
import pypsa

from benchmarks import peer  # noqa: F401 - it silences PyPSA
from benchmarks.measure import at_least, clear, inputs_of
from carbonclear.market.system import Market


def compare(path: str, with_stores: bool) -> None:
    network = pypsa.Network(path)
    network.storage_units["cyclic_state_of_charge"] = True
    network.storage_units["active"] = with_stores
    started = time.perf_counter()
    network.optimize(solver_name="highs", io_api="direct", solver_options={"output_flag": False})
    peer_seconds = time.perf_counter() - started
    settings = {
        "grid.source": path,
        "demand.flexibility": [1, 1],
        "storage.from_grid": with_stores,
        "emission_factors.default": 0,
    } | ({"storage.cycle": "day"} if with_stores else {})
    inputs = inputs_of("year", settings)
    print(f"{'with' if with_stores else 'without'} stores: PyPSA {peer_seconds:.1f} s")
    for solver in ("ecos", "highs"):
        seconds, (totals,) = clear(inputs, solver, markets=[Market("standard")])
        np.testing.assert_allclose(totals.generation_cost_usd.sum(), network.objective, rtol=1e-6)
        at_least(f"PyPSA / clearing with {solver} ({seconds:.1f} s)", peer_seconds / seconds, 3)


if __name__ == "__main__":
    pypsa.options.general.allow_network_requests = False
    for stores in (False, True):
        compare(sys.argv[1], stores)
