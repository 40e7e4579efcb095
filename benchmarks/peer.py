"""Both markets in PyPSA with HiGHS, with the by-class assignment added to its model."""

import logging
import multiprocessing
import os
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pypsa
import xarray as xr

from benchmarks.measure import CORES, MARKETS
from carbonclear.market.arrays import Floats
from carbonclear.market.components.line_losses import LineLosses
from carbonclear.market.system import Limits, Market, System

logging.disable(logging.WARNING)
warnings.simplefilter("ignore")

LOSS_TANGENTS = 3


def clear_in_chunks(
    system: System, limits: Limits, hours: int, markets: list[Market] = MARKETS
) -> tuple[float, Floats]:
    """Seconds to build and solve, and each hour's welfare and emissions, market after market."""
    chunks = [limits[first : first + hours] for first in range(0, len(limits), hours)]
    with ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn"), silence) as pool:
        solve = partial(_solve, system)
        # Starting the processes and their imports is not PyPSA's build and solve.
        list(pool.map(solve, [markets[1]] * 4 * CORES, [limits[:24]] * 4 * CORES))
        started = time.perf_counter()
        futures = [pool.submit(solve, market, chunk) for market in markets for chunk in chunks]
        totals = np.vstack([future.result() for future in futures])
        return time.perf_counter() - started, totals


def silence() -> None:
    # HiGHS prints its banner from C, before PyPSA passes it any option.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _solve(system: System, market: Market, limits: Limits) -> Floats:
    network = to_network(system, limits)
    factors = system.generators.emission_factor
    network.generators.loc[names("unit", range(len(factors))), "marginal_cost"] += (
        market.carbon_tax * factors
    )
    more = partial(_assign, system, limits) if market.takes_carbon_bids else None
    if system.links_intervals:
        _link(system, limits, network)
        more = _share_the_power
    for lossy in (e for e in system.extensions if isinstance(e, LineLosses)):
        network.lines.loc[names("line", lossy.branches), "r"] = lossy.resistance
    network.optimize(
        solver_name="highs",
        extra_functionality=more,
        transmission_losses=LOSS_TANGENTS if system.has_losses else 0,
        include_objective_constant=False,
        io_api="direct",
        solver_options={"output_flag": False, "threads": 1},
    )
    power = network.generators_t.p[network.generators.index].to_numpy()
    welfare = -power @ network.generators.marginal_cost.to_numpy()
    if market.takes_carbon_bids:
        assigned = network.model["assigned"].solution
        carbon = assigned * assigned["factor"] * assigned["cost"]
        welfare -= carbon.sum(["factor", "cost"]).to_numpy()
    return np.column_stack([welfare, power[:, : len(factors)] @ factors])


def to_network(system: System, limits: Limits) -> pypsa.Network:
    grid, generators, consumers = system.network, system.generators, system.consumers
    network = pypsa.Network()
    network.set_snapshots(range(len(limits)))
    network.add("Bus", names("bus", range(grid.bus_count)))
    network.add(
        "Line",
        names("line", range(len(grid.from_bus))),
        bus0=names("bus", grid.from_bus),
        bus1=names("bus", grid.to_bus),
        x=1 / grid.susceptance_mw_per_rad,
        s_nom=grid.max_flow_mw,
    )
    # A consumer is a generator that draws power, and whose cost is its utility negated.
    for kind, buses, cost, sign, lowest, highest in [
        (
            "unit",
            generators.bus,
            generators.steps.cost,
            1,
            limits.min_dispatch_mw,
            limits.max_dispatch_mw,
        ),
        ("load", consumers.bus, -consumers.utility, -1, limits.min_demand_mw, limits.max_demand_mw),
    ]:
        members = names(kind, range(len(buses)))
        network.add(
            "Generator",
            members,
            bus=names("bus", buses),
            sign=sign,
            marginal_cost=cost,
            p_nom=1.0,
            p_min_pu=pd.DataFrame(lowest, columns=members),
            p_max_pu=pd.DataFrame(highest, columns=members),
        )
    return network


def _link(system: System, limits: Limits, network: pypsa.Network) -> None:
    """One day's stores, ramps and daily energy, which PyPSA can state without carbon bids."""
    (ramps, bands, stores), units = system.extensions, network.generators
    network.add(
        "StorageUnit",
        names("store", range(len(stores.bus))),
        bus=names("bus", stores.bus),
        p_nom=stores.max_discharge_mw,
        max_hours=stores.energy_mwh / stores.max_discharge_mw,
        efficiency_store=stores.charge_efficiency,
        efficiency_dispatch=stores.discharge_efficiency,
        cyclic_state_of_charge=True,
    )
    for column in ("ramp_limit_up", "ramp_limit_down"):
        units.loc[names("unit", ramps.generator), column] = ramps.up_mw
    allowed = bands.mw[:, None] + bands.share[:, None] * limits.follow(bands.series_ids)
    for column, mw in zip(("e_sum_min", "e_sum_max"), allowed, strict=True):
        units.loc[names("load", bands.consumer), column] = mw.sum(axis=0)


def _share_the_power(network: pypsa.Network, snapshots: pd.Index) -> None:
    model = network.model
    both = model["StorageUnit-p_store"] + model["StorageUnit-p_dispatch"]
    model.add_constraints(both <= xr.DataArray(network.storage_units.p_nom), name="shared")


def _assign(system: System, limits: Limits, network: pypsa.Network, snapshots: pd.Index) -> None:
    model = network.model
    factors, costs = system.generators.emission_factor, system.consumers.carbon_cost
    classes = [pd.Index(np.unique(factors), name="factor"), pd.Index(np.unique(costs), name="cost")]
    assigned = model.add_variables(lower=0, coords=[snapshots, *classes], name="assigned")
    for kind, values, side, other in (
        ("unit", factors, "factor", "cost"),
        ("load", costs, "cost", "factor"),
    ):
        members = names(kind, range(len(values)))
        power = model["Generator-p"].sel(name=members)
        by_class = power.groupby(xr.DataArray(values, coords={"name": members}, name=side)).sum()
        if kind == "load" and system.has_losses:
            shares = system.loss_shares(limits) @ (costs[:, None] == classes[1].to_numpy())
            lost = model["Line-loss"].sum("name")
            by_class = by_class + lost * xr.DataArray(shares, [snapshots, classes[1]])
        model.add_constraints(by_class == assigned.sum(other), name=f"by-{side}")
    model.objective += (assigned * (xr.DataArray(classes[0]) * xr.DataArray(classes[1]))).sum()


def names(kind: str, numbers: range | np.ndarray) -> list[str]:
    return [f"{kind} {number}" for number in numbers]
