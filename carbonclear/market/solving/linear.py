"""What a solver is given, and what it answers."""

from dataclasses import dataclass, field
from typing import Literal

import scipy.sparse as sparse

from carbonclear.market.arrays import Floats, Ints, no_ints

Failure = Literal["infeasible", "inaccurate"]


@dataclass(frozen=True)
class Constraints:
    """All that stays the same from one problem to the next.

    Attributes:
        cones: The size of each second-order cone. `in_cones` lists their variables in turn.
    """

    matrix: sparse.csc_array
    cones: tuple[int, ...] = ()
    in_cones: Ints = field(default_factory=no_ints)


@dataclass(frozen=True)
class Problems:
    """Minimise cost·x such that matrix·x = target and lower ≤ x ≤ upper. One row a problem."""

    cost: Floats
    target: Floats
    lower: Floats
    upper: Floats

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, problems: int | Ints | slice) -> "Problems":
        return Problems(
            self.cost[problems], self.target[problems], self.lower[problems], self.upper[problems]
        )


@dataclass(frozen=True)
class Answer:
    """Optimal values, and duals such that the reduced costs are cost − matrixᵀ·duals."""

    values: Floats
    duals: Floats
