"""Carbon adjustments: the duals of the assignment, made well defined.

A solver may give an idle class any large dual. It gets the lowest that stays optimal, which is the
most that anyone would pay for it: a consumer, another region, or a store that sells it later.
Active classes are verified and never overwritten, or the ordering checks could not fail.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.formulation import Formulation
from carbonclear.market.solving.linear import Problems
from carbonclear.market.solving.program import Program
from carbonclear.market.solving.uses import Uses
from carbonclear.market.statement import ALL_LOSSES

# Below this an interior-point solver's output says little about a class's dual.
IDLE_MW = 1e-3
_TIGHT_USD_PER_MWH = 1e-4
_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Adjusted:
    """One row a window and one column a row of the program.

    Attributes:
        duals: The solver's, but with the lowest for each idle class.
        lowest: The lowest dual that each pool and each other balance of a class may have, and
            that the pools allow each demand class.
        best_use: The variable that sets that dual, or −1 − the demand class that does.
        is_sound: Whether the window's active classes already had their lowest dual.
    """

    duals: Floats
    lowest: Floats
    best_use: Ints
    is_active: Flags
    is_sound: Flags


class Adjuster:
    def __init__(self, form: Formulation, program: Program) -> None:
        self._form, self._program = form, program
        self._pools, self._demand = program.rows["supply"], program.rows["demand"]
        self.class_rows = np.concatenate([program.row_numbers("supply"), program.class_rows])
        self.inflows = sparse.csr_array(program.matrix.maximum(0))
        self._uses = Uses(program, self.class_rows, form.system.region_count)
        self._other_sources = Uses(program, program.row_numbers("demand"), 0)

    def adjusted(self, windows: Problems, values: Floats, duals: Floats) -> Adjusted:
        count, pools, demand = len(values), self._pools, self._demand
        # A class whose whole demand is lost takes nothing, so it is idle too.
        served_mw = (self.inflows @ values.T).T - self._other_sources.exhausted_mw(windows, values)
        is_active = np.asarray(served_mw > IDLE_MW)
        lowest, best_use = duals.copy(), np.full(duals.shape, -1)
        lowest[:, self.class_rows] = -np.inf
        bids, bidder = consumers_bids(self._form, self._by_interval(duals[:, demand]))
        lowest[:, pools], best_use[:, pools] = (
            bids.reshape(count, -1),
            -1 - bidder.reshape(count, -1),
        )
        self._uses.raise_duals(lowest, best_use, windows, values)
        if np.isinf(lowest[:, pools]).any():
            self._price_unwanted(lowest, duals, is_active)
            self._uses.raise_duals(lowest, best_use, windows, values)

        settled = lowest.copy()
        settled[:, pools] = np.where(is_active[:, pools], duals[:, pools], lowest[:, pools])
        offers, _ = pools_offers(self._form, self._by_interval(settled[:, pools]))
        settled[:, demand] = lowest[:, demand] = offers.reshape(count, -1)
        self._other_sources.raise_duals(settled, best_use.copy(), windows, values)
        floor = np.hstack([lowest[:, pools], settled[:, demand]])
        settled[:, demand] = np.where(is_active[:, demand], duals[:, demand], settled[:, demand])
        is_off = np.abs(settled[:, np.r_[pools, demand]] - floor) > _TIGHT_USD_PER_MWH
        if ALL_LOSSES in self._program.rows:  # its price is that of the classes that share it
            missing = self._program.reduced_costs(windows.cost, settled)
            settled[:, self._program.rows[ALL_LOSSES]] += missing[
                :, self._program.columns[ALL_LOSSES]
            ]
        return Adjusted(settled, lowest, best_use, is_active, np.asarray(~is_off.any(axis=1)))

    def _by_interval(self, by_window: Floats) -> Floats:
        return by_window.reshape(len(by_window) * self._program.intervals, -1)

    def _price_unwanted(self, lowest: Floats, duals: Floats, is_active: Flags) -> None:
        """On an island without consumers, all classes are worth what the cheapest in use is."""
        shape = (len(duals), -1, len(self._form.classes))
        ours, raw = lowest[:, self._pools].reshape(shape), duals[:, self._pools].reshape(shape)
        is_active = is_active[:, self._pools].reshape(shape)
        counts = is_active | ~is_active.any(axis=2, keepdims=True)
        least = np.where(counts, raw, np.inf).min(axis=2, keepdims=True)
        lowest[:, self._pools] = np.where(np.isinf(ours), least, ours).reshape(len(duals), -1)


def consumers_bids(form: Formulation, demand_duals: Floats) -> tuple[Floats, Ints]:
    """The most that a consumer in its region would pay for each pool, and which class would."""
    shape = (len(demand_duals), form.system.region_count, len(form.classes))
    bids, bidder = np.full(shape, -np.inf), np.zeros(shape, dtype=np.int64)
    for region in np.unique(form.demand_region):
        own = np.flatnonzero(form.demand_region == region)
        costs = form.bids.class_values[own]
        bids[:, region], best = _tightest(form.classes.factors, costs, demand_duals[:, own])
        bidder[:, region] = own[best]
    return bids, bidder


def pools_offers(form: Formulation, supply_duals: Floats) -> tuple[Floats, Ints]:
    """The lowest dual that its region's pools allow each demand class, and which pool sets it."""
    shape = (len(supply_duals), form.bids.class_count)
    lowest, pool = np.empty(shape), np.empty(shape, dtype=np.int64)
    for region in np.unique(form.demand_region):
        own, pools = form.demand_region == region, form.pool(region, np.arange(len(form.classes)))
        costs = form.bids.class_values[own]
        lowest[:, own], best = _tightest(costs, form.classes.factors, supply_duals[:, pools])
        pool[:, own] = pools[best]
    return lowest, pool


def _tightest(values: Floats, other_values: Floats, other_duals: Floats) -> tuple[Floats, Ints]:
    """The lowest dual that each class may have, and the class opposite that sets it.

    Dual feasibility is λG + λD + carbon cost × emission factor ≥ 0 for every pair of classes.
    """
    partner = np.empty((len(other_duals), len(values)), dtype=np.int64)
    step = max(_CELLS_AT_ONCE // other_duals.size, 1)
    for first in range(0, len(values), step):
        carbon_costs = np.outer(values[first : first + step], other_values)
        partner[:, first : first + step] = (other_duals[:, None] + carbon_costs).argmin(axis=2)
    lowest = -np.take_along_axis(other_duals, partner, axis=1) - values * other_values[partner]
    return lowest, partner
