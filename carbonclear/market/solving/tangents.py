"""Cones as tangents, for HiGHS, which takes only linear constraints.

The cone √(u² + v²) ≤ t is all the inequalities u cos θ + v sin θ ≤ t. A few are stated at first,
and then that of each cone which the solution leaves, until it leaves none by more than a tolerance.
"""

import highspy
import numpy as np

from carbonclear.market.arrays import Floats, Ints, no_floats, no_ints
from carbonclear.market.solving.highs import is_solved, load_highs
from carbonclear.market.solving.linear import Answer, Constraints, Failure, Problems

# In the cone's own units. A line's loss is then short by about a millionth of a MW at most.
TOLERANCE = 1e-7
_FEASIBLE = 1e-9
_MOST_ROUNDS = 100
_AT_FIRST = np.array([-0.5, 0.5, 1.0]) * np.pi


def takes_tangents(cones: tuple[int, ...]) -> bool:
    """Wider cones, such as those of AC flow, would need too many."""
    return set(cones) == {3}


class Tangents:
    """Those found so far, so that they outlast the HiGHS that they were found with."""

    def __init__(self) -> None:
        self._cones, self._angles = no_ints(), no_floats()

    def __len__(self) -> int:
        return len(self._cones)

    def attach(self, highs: highspy.Highs, constraints: Constraints) -> None:
        """From now on they are rows of this HiGHS, after those of `constraints`."""
        self._highs, self._columns = highs, constraints.in_cones.reshape(-1, 3)
        if len(self._cones):
            self._state(self._cones, self._angles)
        else:
            self._add_to_all(np.tile(_AT_FIRST[:, None], len(self._columns)))

    def surround(self, values: Floats, tolerances: list[float]) -> None:
        """For each tolerance, add two tangents that meet that far outside a solution."""
        _, u, v = values[self._columns].T
        apart = np.sqrt(2 * np.array(tolerances)[:, None] / np.hypot(u, v).clip(_FEASIBLE))
        self._add_to_all(np.arctan2(v, u) + np.vstack([-apart, apart]))

    def cut_off(self, values: Floats, tolerance: float = TOLERANCE) -> bool:
        """Add one for each cone that these values leave. False if they leave none."""
        t, u, v = values[self._columns].T
        left = np.flatnonzero(np.hypot(u, v) - t > tolerance)
        self._add(left, np.arctan2(v, u)[left])
        return bool(len(left))

    def _add_to_all(self, angles: Floats) -> None:
        self._add(np.tile(np.arange(len(self._columns)), len(angles)), angles.ravel())

    def _add(self, cones: Ints, angles: Floats) -> None:
        self._cones, self._angles = np.r_[self._cones, cones], np.r_[self._angles, angles]
        self._state(cones, angles)

    def _state(self, cones: Ints, angles: Floats) -> None:
        count = len(cones)
        entries = np.column_stack([np.ones(count), -np.cos(angles), -np.sin(angles)]).ravel()
        places = np.arange(count) * 3, self._columns[cones].ravel()
        self._highs.addRows(
            count, np.zeros(count), np.full(count, np.inf), len(entries), *places, entries
        )


def solve_by_tangents(
    constraints: Constraints, problem: Problems, guess: Floats | None
) -> Answer | Failure:
    """A guess only saves rounds. The answer is HiGHS's own."""
    bounds = (problem.lower, problem.upper), (problem.target, problem.target)
    highs, tangents = load_highs(problem.cost, constraints.matrix, *bounds), Tangents()
    highs.setOptionValue("primal_feasibility_tolerance", _FEASIBLE)
    tangents.attach(highs, constraints)
    if guess is not None:
        tangents.surround(guess, [TOLERANCE / 2, TOLERANCE * 1e3])
    for _ in range(_MOST_ROUNDS):
        if not is_solved(highs):
            return "infeasible"
        solution = highs.getSolution()
        if not tangents.cut_off(values := np.array(solution.col_value)):
            return Answer(values, np.array(solution.row_dual[: len(problem.target)]))
    return "inaccurate"
