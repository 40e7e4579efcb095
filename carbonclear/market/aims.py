"""Steer what a window leaves for later, such as a reservoir's level. Missing an aim has a price:

what is left = aim + Σ surplus[k] − Σ shortfall[k]        dual: what one more unit left is worth

Each further step away from the aim is dearer than the one before.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import cvxpy as cp
import numpy as np

from carbonclear.market.arrays import Flags, Floats
from carbonclear.market.matrices import membership

if TYPE_CHECKING:
    from carbonclear.market.component import Bounds
    from carbonclear.market.statement import Statement

# Where the first steps end, in units of `step`, and by how much each moves the guide's value.
_STEP_ENDS = np.array([[0.0], [1.0], [4.0], [np.inf]])
_SHARES_OF_THE_VALUE = np.array([[0.03], [0.25], [0.8]])
_USD = np.array([[0.5], [4.0], [20.0]])
_STEPS = 4
_NO_VALUE_USD = 1e-6


@dataclass(frozen=True)
class Course:
    """What a guide found for some things, such as stores. One row an interval.

    Attributes:
        left: What is left after each interval.
        value: What one more unit of it is worth, in $.
        most_gain: How much it can rise within the interval.
        step: A miss that matters little. One entry a thing.
        first_state: The state in which every market starts, if this guide began the study.
    """

    left: Floats
    value: Floats
    most_gain: Floats
    step: Floats
    first_state: Floats


@dataclass(frozen=True)
class Aim:
    """`sizes` and `costs` have a row for each step of shortfall, then for each of surplus.

    Attributes:
        carbon_cost: What each tonne left in a store costs, in $.
    """

    left: Floats
    sizes: Floats
    costs: Floats
    carbon_cost: float = 0.0

    @classmethod
    def firm(
        cls, left: Floats, shortfall_cost: Floats | float, surplus_cost: Floats | float
    ) -> Self:
        """One price for any shortfall and one for any surplus. An infinite one forbids it."""
        sizes, costs = np.zeros((2, 2 * _STEPS, len(left)))
        costs[0], costs[_STEPS] = shortfall_cost, surplus_cost
        sizes[[0, _STEPS]] = np.where(np.isinf(costs[[0, _STEPS]]), 0.0, np.inf)
        return cls(left, sizes, np.where(np.isinf(costs), 0.0, costs))

    @classmethod
    def along(
        cls, course: Course, interval: int, end: Floats, miss_cost: float, carbon_cost: float
    ) -> Self:
        """The guide's level and value. Below the level from which `end` is out of reach, a miss."""
        left, value = course.left[interval], course.value[interval].clip(0)
        spare = (left - end + course.most_gain[interval + 1 :].sum(axis=0)).clip(0)
        ends, change = (
            _STEP_ENDS * np.maximum(course.step, 1e-6),
            value * _SHARES_OF_THE_VALUE + _USD,
        )
        unlimited, none = np.full((1, len(left)), np.inf), np.zeros((1, len(left)))
        sizes = [np.diff(np.minimum(ends, spare), axis=0), unlimited, np.diff(ends, axis=0), none]
        dearest = np.maximum(miss_cost, value + change[-1:])
        costs = [value + change, dearest, change - value, none]
        return cls(left, np.vstack(sizes), np.vstack(costs), carbon_cost)

    def as_a_limit(self, value: Floats) -> Self:
        """Leaving more costs nothing. Where the guide saw no value, only the end counts."""
        costs = self.costs.copy()
        costs[_STEPS:] = costs[_STEPS:].clip(None, 0)
        costs[: _STEPS - 1] *= value > _NO_VALUE_USD
        return replace(self, costs=costs)

    def only_for(self, is_steered: Flags) -> Self:
        """Leave the others to end as they like."""
        free = self.firm(0 * self.left, 0.0, 0.0)
        return replace(
            self,
            left=self.left * is_steered,
            sizes=np.where(is_steered, self.sizes, free.sizes),
            costs=self.costs * is_steered,
        )

    def bounds(self, name: str, hours: float, most: Floats | float) -> Bounds:
        """`most` is the largest miss that there can be."""
        sizes, left = np.minimum(self.sizes, most).ravel() / hours, self.left / hours
        return {f"{name}_aim": (left, left), f"{name}_miss": (0 * sizes, sizes)}

    def extra_costs(self, name: str) -> dict[str, Floats]:
        return {f"{name}_miss": self.costs.ravel()}


def state_aim(model: Statement, name: str, left: cp.Expression) -> None:
    """`left` is a column. Like all of the model, the row is in rates: over the mean interval."""
    count = left.shape[0]
    aim = model.variable(f"{name}_aim", count, once=True)
    miss = model.variable(f"{name}_miss", 2 * _STEPS * count, once=True)
    signs = np.repeat([-1.0, 1.0], _STEPS * count)
    net = (membership(np.tile(np.arange(count), 2 * _STEPS), count) * signs) @ miss
    model.require(f"{name}_aim", left / model.form.mean_h == aim + net)
