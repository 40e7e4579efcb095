"""Choose among prices that are all optimal."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.solving.highs import is_solved, load_highs
from carbonclear.market.solving.linear import Problems
from carbonclear.market.solving.program import ASSIGNMENT, Program

_AT_BOUND_MW = 1e-5


@dataclass(frozen=True)
class Prices:
    """Optimal values and duals of some windows, one row each. A tie rule changes `duals` in place.

    Attributes:
        lowest: For each demand class's row, the lowest dual that the pools allow.
    """

    program: Program
    windows: Problems
    values: Floats
    duals: Floats
    lowest: Floats

    def move(self, rows: Ints, weights: Floats, least: Floats, most: Floats) -> None:
        """Maximise the weighted sum of these rows' duals, while all quantities stay optimal.

        Each moves by between `least` and `most`, which must allow zero and keep the assignment
        optimal.
        """
        program, count = self.program, len(self.values)
        entries = sparse.csc_array(program.matrix[rows])
        pairs = [program.column_numbers(name) for name in ASSIGNMENT if name in program.columns]
        columns = np.setdiff1d(np.flatnonzero(np.diff(entries.indptr)), np.concatenate(pairs))
        reduced_cost = program.reduced_costs(self.windows.cost, self.duals)[:, columns]
        values = self.values[:, columns]
        can_rise = values < self.windows.upper[:, columns] - _AT_BOUND_MW
        can_fall = values > self.windows.lower[:, columns] + _AT_BOUND_MW
        # Nothing that can rise may come to gain by it, and nothing that can fall to lose.
        fall_in_cost = (
            np.where(can_fall, reduced_cost.clip(None, 0) * ~can_rise, -np.inf).ravel(),
            np.where(can_rise, reduced_cost.clip(0) * ~can_fall, np.inf).ravel(),
        )
        matrix = sparse.kron(sparse.eye_array(count), entries[:, columns].T, format="csc")
        highs = load_highs(
            -np.tile(weights, count), matrix, (least.ravel(), most.ravel()), fall_in_cost
        )
        if is_solved(highs):
            self.duals[:, rows] += np.reshape(highs.getSolution().col_value, (count, -1))
