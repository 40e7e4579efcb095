"""An accelerator: the pairs of classes, and the classes in stores, generated as they are needed.

Of all pairs of a supply class and a demand class, an optimum uses about as many as there are
classes. The duals of the others have a closed form, which shows when one would raise welfare.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Flags, Floats, Ints, no_ints
from carbonclear.market.assignment import staircase
from carbonclear.market.formulation import Formulation
from carbonclear.market.solving.adjustments import Adjusted, Adjuster, pools_offers
from carbonclear.market.solving.program import Program

GAIN_USD_PER_MWH = 1e-7
_UNASSIGNED_MW = 1e-7
_CLASSES_FOR_ONE_MORE = 100
_NEIGHBOURS = np.arange(-1, 2)[:, None]
_PENALTY_TIMES_THE_PRICES = 10


def with_unassigned(form: Formulation, program: Program) -> Program:
    """Let the classes' balances be missed at a penalty, so that a few pairs are always feasible.

    The new variables are power left in a pool, power made up in one, and demand served by none.
    """
    pools, demand = program.row_numbers("supply"), program.row_numbers("demand")
    rows, count = np.concatenate([pools, pools, demand]), 2 * len(pools) + len(demand)
    signs = np.repeat([-1.0, 1.0, -1.0], [len(pools), len(pools), len(demand)])
    entries = sparse.csc_array((signs, (rows, np.arange(count))), (len(program.target), count))
    dearest = np.abs(program.cost).max() + form.classes.factors.max() * form.bids.class_values.max()
    is_used = (abs(program.matrix) @ ~program.is_optional)[rows] > 0

    def longer(numbers: np.ndarray, value: float | Flags) -> np.ndarray:
        return np.concatenate([numbers, np.broadcast_to(value, count)])

    return replace(
        program,
        cost=longer(program.cost, _PENALTY_TIMES_THE_PRICES * (dearest + 1)),
        matrix=sparse.hstack([program.matrix, entries], format="csc"),
        scale=longer(program.scale, 1.0),
        lower=longer(program.lower, 0.0),
        upper=longer(program.upper, np.where(is_used, np.inf, 0.0)),
        columns=program.columns
        | {"unassigned": slice(len(program.cost), len(program.cost) + count)},
        accounts={name: longer(cost, 0.0) for name, cost in program.accounts.items()},
        is_optional=longer(program.is_optional, ~is_used),
    )


class Pairs:
    """Numbers a program's pairs from its last column on, by interval, pool and demand class."""

    def __init__(self, form: Formulation, program: Program, adjuster: Adjuster) -> None:
        self._form, self._program, self._adjuster = form, program, adjuster
        self._pools, self._demand = program.rows["supply"], program.rows["demand"]
        self._first, self._bids = len(program.cost), form.bids.class_count
        fed = sparse.coo_array(adjuster.inflows[adjuster.class_rows])
        self._feeds = np.full(len(program.cost), -1)
        self._feeds[fed.col] = adjuster.class_rows[fed.row]
        self._balances = sparse.csr_array(program.matrix[:, : program.columns["unassigned"].start])

    def entries(self, pairs: Ints) -> sparse.csc_array:
        rows = np.concatenate(self._rows_of(pairs))
        shape = (len(self._program.target), len(pairs))
        return sparse.csc_array((-np.ones(len(rows)), (rows, np.tile(range(len(pairs)), 2))), shape)

    def costs(self, pairs: Ints) -> Floats:
        pool, bid = np.divmod(pairs - self._first, self._bids)
        factors = self._form.classes.factors
        return np.asarray(factors[pool % len(factors)] * self._form.bids.class_values[bid])

    def reduced_costs(self, pairs: Ints, duals: Floats) -> Floats:
        pool_row, demand_row = self._rows_of(pairs)
        return np.asarray(self.costs(pairs) + duals[pool_row] + duals[demand_row])

    def every(self) -> Ints:
        form, pool = self._form, np.arange(self._pools.stop - self._pools.start)
        region = pool % form.pool_count // len(form.classes)
        return self._number(*np.nonzero(region[:, None] == form.demand_region))

    def carrying(self, lower: Floats) -> Ints:
        """The variables that keep what a store opens with, so that it has somewhere to go."""
        program, rows = self._program, self._program.class_rows
        drawn = sparse.coo_array(self._balances[rows])
        is_kept = ~np.isin(self._feeds[drawn.col], program.row_numbers("supply"))
        is_kept &= (drawn.data < 0) & program.is_optional[drawn.col]
        keeps, found = np.full(len(program.target) + 1, -1), [no_ints()]
        keeps[rows[drawn.row[is_kept]]] = drawn.col[is_kept]
        columns = keeps[rows[self._adjuster.inflows[rows] @ lower.clip(0) > 0]]
        for _ in range(program.intervals):
            if not len(columns := columns[columns >= 0]):
                break
            found.append(columns)
            columns = keeps[self._feeds[columns]]
        return np.concatenate(found)

    def is_penalised(self, values: Floats) -> bool:
        return bool(values[self._program.columns["unassigned"]].max() > _UNASSIGNED_MW)

    def as_a_tax(self, cost: Floats) -> Floats:
        """Costs under which nothing is assigned, and all pay the mean bid. It is a first guess."""
        form, first = self._form, self._program.columns["unassigned"].start
        pools = self._pools.stop - self._pools.start
        guess = cost.copy()
        guess[:, first + 2 * pools :] = 0.0
        taxes = form.classes.factors * form.bids.class_values.mean()
        guess[:, first : first + pools] = np.resize(taxes, pools)
        return guess

    def along_the_staircase(self, values: Floats) -> Ints:
        """The best assignment for this dispatch, with the neighbouring bids."""
        form, intervals = self._form, self._program.intervals
        power = self._balances @ values[: self._balances.shape[1]]
        supply = power[self._pools].reshape(intervals, -1, len(form.classes))
        demand = power[self._demand].reshape(intervals, -1)
        cleanest_first, found = np.argsort(form.classes.factors, kind="stable"), [no_ints()]
        for region in np.unique(form.demand_region):
            own = np.flatnonzero(form.demand_region == region)
            steps = staircase(supply[:, region, cleanest_first], demand[:, own])
            is_used = steps.assigned_mw > 0
            pool = form.pool(region, cleanest_first[steps.supply_class[is_used]])
            bids = own[np.clip(steps.demand_class[is_used] + _NEIGHBOURS, 0, len(own) - 1)]
            found.append(
                self._number(np.nonzero(is_used)[0] * form.pool_count + pool, bids).ravel()
            )
        return np.concatenate(found)

    def improving(
        self, raw: Floats, adjusted: Adjusted, gain: Floats, *, is_thorough: bool
    ) -> Ints:
        """For underpriced classes, the way to their best use: through stores to a consumer.

        Args:
            raw: The solver's duals for one window.
            gain: What one more MW of each variable would add, at the adjusted duals.
            is_thorough: Whether to take all classes that a store or a route would gain by,
                though it has room only for a few.
        """
        (lowest,), (best_use,), (is_active,) = (
            adjusted.lowest,
            adjusted.best_use,
            adjusted.is_active,
        )
        rows = self._adjuster.class_rows
        rows = rows[is_active[rows] & (lowest[rows] > raw[rows] + GAIN_USD_PER_MWH)]
        gaining = np.flatnonzero(gain > GAIN_USD_PER_MWH)
        if not is_thorough:
            rows, gaining = rows[best_use[rows] < 0], self._best_of_each_family(gaining, gain)
        rows, found = np.union1d(rows, self._feeds[gaining]), [gaining]
        is_seen = np.zeros(len(raw), dtype=np.bool_)
        while len(rows := rows[(rows >= 0) & ~is_seen[rows]]):
            is_seen[rows], use = True, best_use[rows]
            found += [
                use[use >= 0],
                self._number(rows[use < 0] - self._pools.start, -1 - use[use < 0]),
            ]
            rows = np.unique(self._feeds[use[use >= 0]])

        # Each demand class also gets its best pool, or many would have to wait for their turn.
        intervals = self._program.intervals
        in_use = np.where(is_active, raw, np.inf)[self._pools].reshape(intervals, -1)
        offers, pool = pools_offers(self._form, in_use)
        gains = offers > raw[self._demand].reshape(intervals, -1) + GAIN_USD_PER_MWH
        interval, bid = np.nonzero(gains)
        return np.concatenate(
            [*found, self._number(interval * self._form.pool_count + pool[gains], bid)]
        )

    def _best_of_each_family(self, columns: Ints, gain: Floats) -> Ints:
        """A family is one variable of one store or route in one interval, in all its classes."""
        family = np.cumsum(~self._program.is_optional)[columns]
        order = np.lexsort((-gain[columns], family))
        rank = np.arange(len(order)) - np.searchsorted(family[order], family[order])
        return columns[order[rank <= self._form.classes.generated // _CLASSES_FOR_ONE_MORE]]

    def _number(self, pool: Ints, demand_class: Ints) -> Ints:
        """`pool` counts on through the intervals."""
        return self._first + pool * self._bids + demand_class

    def _rows_of(self, pairs: Ints) -> tuple[Ints, Ints]:
        pool, bid = np.divmod(pairs - self._first, self._bids)
        interval = pool // self._form.pool_count
        return self._pools.start + pool, self._demand.start + interval * self._bids + bid
