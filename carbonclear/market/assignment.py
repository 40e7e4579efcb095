"""The best assignment for a given dispatch: the cleanest power to the highest carbon cost."""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.arrays import Floats, Ints


@dataclass(frozen=True)
class Staircase:
    """Assigned power by class: one row an interval, one column a step, some of them empty."""

    supply_class: Ints
    demand_class: Ints
    assigned_mw: Floats


def staircase(supply_mw: Floats, demand_mw: Floats) -> Staircase:
    """Assign supply to demand, both given by class in rising order of class value.

    Lay the supply along a line from clean to dirty, and the demand beside it from the highest
    carbon cost to the lowest. Each stretch between two class ends is one step.
    """
    supplies, demands = supply_mw.shape[1], demand_mw.shape[1]
    supply_ends = np.cumsum(np.maximum(supply_mw, 0.0), axis=1)
    demand_ends = np.cumsum(np.maximum(demand_mw[:, ::-1], 0.0), axis=1)
    total = supply_ends[:, -1:]
    inner_ends = np.minimum(np.hstack([supply_ends[:, :-1], demand_ends[:, :-1]]), total)
    order = np.argsort(inner_ends, axis=1, kind="stable")
    ends = np.hstack([np.take_along_axis(inner_ends, order, axis=1), total])

    supplies_passed = np.zeros(ends.shape, dtype=np.int64)
    supplies_passed[:, 1:] = np.cumsum(order < supplies - 1, axis=1)
    demands_passed = np.arange(ends.shape[1]) - supplies_passed
    return Staircase(
        supply_class=supplies_passed,
        demand_class=demands - 1 - demands_passed,
        assigned_mw=np.diff(ends, axis=1, prepend=0.0),
    )
