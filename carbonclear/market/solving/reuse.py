"""Reuse one interval's prices for others, where a few matrix products prove them optimal.

Only bounds differ between intervals, so optimal duals of one are feasible for all. They are optimal
for any interval that has a feasible solution with each variable at the bound to which its reduced
cost pushes it. On RTS-GMLC that spares ECOS more than half of its solves.
"""

import numpy as np
from scipy.linalg import lstsq

from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.solving.linear import Answer, Problems
from carbonclear.market.solving.restriction import Restriction

# The products are dense, so on larger programs they would cost more than they save.
_MOST_MATRIX_CELLS = 100_000
_MARGINAL_USD_PER_MWH = 1e-7
_FEASIBLE_MW = 1e-8
# The weight of a variable without bounds, when a change is shared out by range.
_WIDE_MW = 1e4


class PriceReuse:
    """Finds intervals, given by their rows of bounds, that a solved one's duals also settle."""

    def __init__(self, part: Restriction, problems: Problems) -> None:
        self._matrix = part.constraints.matrix.toarray()
        self._cost, self._target = problems.cost[0], problems.target[0]
        self._lower, self._upper = lower, upper = problems.lower, problems.upper
        self._net_supply = part.entries[part.program.rows["balance"]].sum(axis=0)
        self._net_supply[~np.isfinite(upper - lower).all(axis=0)] = 0.0
        self._in_balance = np.flatnonzero(self._net_supply)
        sign = self._net_supply[self._in_balance]
        self._net_at_lower = lower[:, self._in_balance] @ sign
        self._net_room = np.ascontiguousarray(((upper - lower)[:, self._in_balance] * sign).T)

    @staticmethod
    def of(part: Restriction, problems: Problems) -> "PriceReuse | None":
        """None unless there are several small linear problems with the same costs."""
        is_small = np.prod(part.constraints.matrix.shape) <= _MOST_MATRIX_CELLS
        is_alike = len(problems) > 1 and (problems.cost == problems.cost[0]).all()
        return (
            PriceReuse(part, problems) if is_small and is_alike and not part.program.cones else None
        )

    def settle(self, solved: int, solution: Answer, waiting: Ints) -> tuple[Ints, Floats]:
        """Those of the waiting intervals that are settled, and their optimal values."""
        reduced_cost = self._cost - solution.duals @ self._matrix
        is_marginal = np.abs(reduced_cost) <= _MARGINAL_USD_PER_MWH
        waiting = waiting[self._can_balance(reduced_cost, is_marginal)[waiting]]
        lower, upper = self._lower[waiting], self._upper[waiting]
        values = np.where(reduced_cost > 0, lower, upper)
        if not len(waiting):
            return waiting, values

        # Marginal variables start at the same part of their range, then take up what is missing.
        marginal = np.flatnonzero(is_marginal)
        room = np.minimum(self._upper[solved] - self._lower[solved], _WIDE_MW)[marginal]
        new_room = np.minimum(upper[:, marginal] - lower[:, marginal], _WIDE_MW)
        scale = np.divide(new_room, room, out=np.zeros_like(new_room), where=room > 0)
        values[:, marginal] = np.clip(
            solution.values[marginal] * scale, lower[:, marginal], upper[:, marginal]
        )
        if not np.isfinite(values).all():
            return waiting[:0], values[:0]
        weight = np.sqrt(room)
        missing = self._target[:, None] - self._matrix @ values.T
        shares = lstsq(self._matrix[:, marginal] * weight, missing, 1e-11, lapack_driver="gelsy")[0]
        values[:, marginal] += shares.T * weight

        error = np.abs(values @ self._matrix.T - self._target).max(axis=1)
        excess = np.maximum(lower - values, values - upper).max(axis=1)
        holds = np.maximum(error, excess) <= _FEASIBLE_MW
        return waiting[holds], values[holds]

    def _can_balance(self, reduced_cost: Floats, is_marginal: Flags) -> Flags:
        """A quick first test: can the marginal units make total supply meet total demand?"""
        columns = self._in_balance
        supplies, free = self._net_supply[columns] > 0, is_marginal[columns]
        at_upper = reduced_cost[columns] < 0
        upper_for = np.where(free, [~supplies, supplies], at_upper).astype(np.float64)
        least, most = (self._net_at_lower + row @ self._net_room for row in upper_for)
        return np.asarray((least <= 0) & (most >= 0))
