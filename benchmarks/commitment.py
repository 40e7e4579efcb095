"""A week of commitment here and in PyPSA, on a model that both can state.

Demand is fixed, each unit has one cost above its minimum, and no day sees the next.
"""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np
import polars as pl

from benchmarks.measure import CORES, at_least, inputs_of
from benchmarks.peer import names, silence, to_network
from carbonclear.inputs import Inputs
from carbonclear.market.components.commitment import State
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.committing import Committer, Effort
from carbonclear.market.system import Market, SolverName
from carbonclear.study.system import limits_from, system_from

MARKETS = [Market("standard"), Market("carbon_tax", 40)]
EFFORT = Effort(seconds=600)


def ours(week: Inputs, solver: SolverName, market: Market) -> float:
    system, limits, cost = system_from(week), limits_from(week), 0.0
    committer, clearer = Committer(system, market, EFFORT), Clearer(system, market, solver)
    state = State((True,) * len(week.commitment), (0,) * len(week.commitment))
    for day in limits.days():
        schedule = committer.commit(replace(limits[day], opening={"commitment": state}), len(day))
        totals = clearer.clear(schedule.fixed_in(system, limits[day])).totals()
        cost += (totals.generation_cost_usd + totals.carbon_cost_usd).sum()
        state = schedule.closing
    return cost


def theirs(week: Inputs, market: Market) -> float:
    system, limits = system_from(week), limits_from(week)
    network, units = to_network(system, limits), system.commitment
    every = names("unit", range(len(system.generators.bus)))
    committed, table = names("unit", units.generator), network.generators
    table.loc[every, "marginal_cost"] += market.carbon_tax * system.generators.emission_factor
    table.loc[table["sign"] < 0, "marginal_cost"] = 0.0
    table.loc[committed, ["committable", "up_time_before"]] = True, 999
    network.generators_t.p_min_pu[committed] = np.tile(units.min_mw, (len(limits), 1))
    attributes = ("stand_by_cost", "start_up_cost", "min_up_time", "min_down_time")
    values = (units.on_cost, units.start_cost, units.min_up, units.min_down)
    for attribute, value in zip(attributes, values, strict=True):
        table.loc[committed, attribute] = value
    cost = 0.0
    for day in limits.days():
        gap = EFFORT.gap_usd_per_mwh * limits.max_demand_mw[day].sum()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0, "mip_abs_gap": gap}
        network.optimize(network.snapshots[day], io_api="direct", solver_options=options)
        cost += network.objective
    return cost


def main() -> None:
    week = inputs_of("plexos-fortnight").on_days(
        [date(2020, 7, 5) + timedelta(n) for n in range(7)]
    )
    one_step = week.offer_steps.group_by("generator_id", maintain_order=True).agg(
        pl.min("from_mw"), pl.max("to_mw"), pl.mean("cost_usd_per_mwh")
    )
    week = replace(week, offer_steps=one_step)
    with ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn"), silence) as pool:
        list(pool.map(time.sleep, [5] * CORES))  # their imports are not PyPSA's build and solve
        started = time.perf_counter()
        their_costs = list(pool.map(partial(theirs, week), MARKETS))
        peer_seconds = time.perf_counter() - started
    print(f"PyPSA: {peer_seconds:.1f} s, costs {np.round(their_costs)}")
    for solver in ("ecos", "highs"):
        started = time.perf_counter()
        with ThreadPoolExecutor(CORES) as pool:
            costs = list(pool.map(partial(ours, week, solver), MARKETS))
        seconds = time.perf_counter() - started
        print(f"priced with {solver}: {seconds:.1f} s, costs {np.round(costs)}")
        np.testing.assert_allclose(costs, their_costs, rtol=0.01)
        at_least("PyPSA / ours, which also finds prices", peer_seconds / seconds, 3)


if __name__ == "__main__":
    main()
