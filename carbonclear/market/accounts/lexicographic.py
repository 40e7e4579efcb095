"""A linear program whose ties are broken by a second objective, exactly."""

import numpy as np
import scipy.sparse as sparse

from carbonclear.errors import RunError
from carbonclear.market.arrays import Flags, Floats
from carbonclear.market.solving.highs import is_solved, load_highs
from carbonclear.market.solving.linear import Problems

# HiGHS cannot tell smaller costs from zero, and may miss a bound by a tenth of _AT_BOUND.
_TIED = 1e-7
_AT_BOUND = 1e-6
_NO_MOVEMENT = 1e-9
_TROUBLE = (
    "HiGHS could not settle a marginal emission rate. "
    "Look for extreme reactances, costs or limits, or turn the accounts off."
)


class Lexicographic:
    """Minimises cost, and among the cheapest solutions minimises emissions.

    Attributes:
        values: The last solution.
    """

    def __init__(
        self, matrix: sparse.csc_array, problem: Problems, emission_factors: Floats
    ) -> None:
        self._cost, self._factors = problem.cost, emission_factors
        self._transposed = matrix.T.tocsr()
        self._columns = np.arange(len(problem.cost), dtype=np.int32)
        self._rows = np.arange(len(problem.target), dtype=np.int32)
        self._highs = load_highs(
            problem.cost,
            matrix,
            (problem.lower, problem.upper),
            (problem.target, problem.target),
        )
        self._highs.setOptionValue("presolve", "off")  # the basis must be that of the whole program
        # A basis names a row's slack by a negative number, which picks from the zeros at the end.
        self._factors_and_slacks = np.concatenate([emission_factors, np.zeros(len(self._rows))])
        self.values = np.zeros(len(problem.cost))

    def set_target(self, target: Floats) -> None:
        self._highs.changeRowsBounds(len(target), self._rows, target, target)

    def solve(self, lower: Floats, upper: Floats) -> bool:
        """Whether there is a solution."""
        highs, columns = self._highs, self._columns
        highs.changeColsBounds(len(columns), columns, lower, upper)
        if not is_solved(highs):
            return False
        solution = highs.getSolution()
        self.values = np.array(solution.col_value)
        self._not_tied: Flags = np.abs(solution.col_dual) > _TIED
        self._read_basis()

        gain = self._transposed @ self._emission_duals - self._factors
        at_lower, at_upper = at_bounds(self.values, lower, upper)
        is_cleaner = ((gain > _NO_MOVEMENT) & ~at_upper) | ((gain < -_NO_MOVEMENT) & ~at_lower)
        if (is_cleaner & ~self._not_tied).any():
            self._break_ties(lower, upper)
        return True

    def rates(
        self, rhs_changes: Floats, active_bounds: tuple[Flags, Flags]
    ) -> tuple[Floats, Flags]:
        """The change in emissions for each change of the target (a column), by the last basis.

        Also gives for which of them that is the answer: those that move no variable through a
        bound. `active_bounds` marks the variables that cannot fall, and those that cannot rise.
        """
        slacks = np.ones(len(self._rows), dtype=np.bool_)
        no_fall, no_rise = (
            np.concatenate([stop | self._not_tied, slacks])[self._basis] for stop in active_bounds
        )
        holds = np.ones(rhs_changes.shape[1], dtype=np.bool_)
        for row in np.flatnonzero(no_fall | no_rise):
            movement = self._highs.getBasisInverseRow(row)[1] @ rhs_changes
            if no_fall[row]:
                holds &= movement > -_NO_MOVEMENT
            if no_rise[row]:
                holds &= movement < _NO_MOVEMENT
        return self._emission_duals @ rhs_changes, holds

    def _break_ties(self, lower: Floats, upper: Floats) -> None:
        """Any optimal duals mark out all cheapest solutions: only tied variables may move."""
        highs, columns = self._highs, self._columns
        held = (np.where(self._not_tied, self.values, bound) for bound in (lower, upper))
        highs.changeColsBounds(len(columns), columns, *held)
        highs.changeColsCost(len(columns), columns, self._factors)
        if not is_solved(highs):
            raise RunError(_TROUBLE)
        self.values = np.array(highs.getSolution().col_value)
        self._read_basis()
        highs.changeColsCost(len(columns), columns, self._cost)

    def _read_basis(self) -> None:
        self._basis = self._highs.getBasicVariables()[1]
        basic_factors = self._factors_and_slacks[self._basis]
        self._emission_duals: Floats = self._highs.getBasisTransposeSolve(basic_factors)[1]


def at_bounds(values: Floats, lower: Floats, upper: Floats) -> tuple[Flags, Flags]:
    return values - lower <= _AT_BOUND, upper - values <= _AT_BOUND
