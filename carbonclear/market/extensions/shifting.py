"""A consumer may move its demand within the day, but not its energy beyond a band. In MW:

Σ allowed[t] = Σ demand[t]        dual: value of daily energy
low × baseline[t] ≤ allowed[t] ≤ high × baseline[t]
"""

import cvxpy as cp

from carbonclear.market.formulation import Formulation, Sums


def add(form: Formulation, sums: Sums) -> None:
    if not len(consumers := form.extensions.shifting):
        return
    allowed = form.variable("allowed", len(consumers), 0.0, 0.0)  # each day brings its bounds
    demand = form.bids.blocks_of(consumers) @ sums.demand
    sums.constraints["daily"] = cp.sum(allowed, axis=1) == cp.sum(demand, axis=1)
