"""An optimum by the names in the model, with one row an interval."""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.arrays import Flags, Floats
from carbonclear.market.solving.linear import Problems
from carbonclear.market.solving.program import ASSIGNMENT, Program
from carbonclear.market.solving.restriction import Optima


@dataclass(frozen=True)
class Solution:
    """The numbers mean nothing in an infeasible interval.

    Attributes:
        values: What is stated once a day or a window has one row for that, like `duals`.
        reduced_costs: What one more MW of each variable would cost, at the optimal prices.
        costs: The components' own costs in $/h, by account.
        objective: All costs but the tie-breakers, in $/h. Each interval has its window's mean.
    """

    feasible: Flags
    solvers: np.ndarray
    values: dict[str, Floats]
    duals: dict[str, Floats]
    reduced_costs: dict[str, Floats]
    costs: dict[str, Floats]
    objective: Floats

    @staticmethod
    def of(program: Program, windows: Problems, optima: Optima) -> "Solution":
        count, is_feasible = len(windows) * program.intervals, optima.feasible[:, None]

        def by_name(
            numbers: Floats, places: dict[str, slice], sizes: dict[str, int]
        ) -> dict[str, Floats]:
            return {
                name: numbers[:, place].reshape(-1 if sizes[name] else count, sizes[name])
                for name, place in places.items()
                if name not in ASSIGNMENT
            }

        values = by_name(
            optima.values * is_feasible / program.scale, program.columns, program.counts
        )
        duals = optima.duals * is_feasible
        reduced_costs = program.reduced_costs(windows.cost, duals) * is_feasible
        objective = ((windows.cost - program.accounts["tie-breaker"]) * optima.values).sum(axis=1)
        return Solution(
            feasible=np.repeat(optima.feasible, program.intervals),
            solvers=optima.solvers.ravel(),
            values=values,
            duals=by_name(duals, program.rows, program.heights),
            reduced_costs=by_name(reduced_costs, program.columns, program.counts),
            costs={
                account: sum(
                    (
                        value @ cost[program.columns[name]][: value.shape[1]]
                        for name, value in values.items()
                        if len(value) == count
                    ),
                    np.zeros(count),
                )
                for account, cost in program.accounts.items()
                if account in ("generation", "penalty")
            },
            objective=np.repeat(objective / program.intervals, program.intervals),
        )

    @staticmethod
    def joined(parts: list["Solution"]) -> "Solution":
        def join(pieces: tuple[np.ndarray | dict[str, Floats], ...]) -> object:
            if isinstance(first := pieces[0], dict):
                return {name: np.concatenate([piece[name] for piece in pieces]) for name in first}
            return np.concatenate(pieces)  # type: ignore[arg-type]

        by_field = zip(*(vars(part).values() for part in parts), strict=True)
        return Solution(*map(join, by_field))  # type: ignore[arg-type]

    def value(self, name: str, *shape: int) -> Floats:
        return self._shaped(self.values.get(name), shape)

    def dual(self, name: str, *shape: int) -> Floats:
        return self._shaped(self.duals.get(name), shape)

    def _shaped(self, numbers: Floats | None, shape: tuple[int, ...]) -> Floats:
        """Zero for what was not stated."""
        if numbers is None:
            return np.zeros((len(self.feasible), *shape))
        return numbers.reshape(len(numbers), *shape)
