"""Carbon adjustments: the duals of the assignment, made well defined."""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.claims import Claims

# Below this an interior-point solver's output says little about a class's dual.
_IDLE_MW = 1e-3
_TIGHT_USD_PER_MWH = 1e-4


@dataclass(frozen=True)
class Adjustments:
    """Adjustments in $/MWh by pool or class, one row an interval.

    Attributes:
        shift: What to add to each nodal price so that no participant's price changes.
        sound: Whether the interval's active classes already had their tightest adjustment.
    """

    supply: Floats
    demand: Floats
    shift: Floats
    sound: Flags
    claims: Claims | None = None


def tightest(values: Floats, other_values: Floats, other_duals: Floats) -> tuple[Floats, Ints]:
    """The lowest dual that each class may have, and the class opposite that sets it.

    Dual feasibility is λG + λD + carbon cost × emission factor ≥ 0 for every pair of classes.
    """
    lowest = np.empty((len(other_duals), len(values)))
    partner = np.empty(lowest.shape, dtype=np.int64)
    intervals = np.arange(len(other_duals))
    for index, value in enumerate(values):
        slack = other_duals + value * other_values
        partner[:, index] = slack.argmin(axis=1)
        lowest[:, index] = -slack[intervals, partner[:, index]]
    return lowest, partner


def settle_adjustments(
    emission_factors: Floats,
    carbon_costs: Floats,
    class_mw: tuple[Floats, Floats],
    duals: tuple[Floats, Floats],
) -> Adjustments:
    """Lower the duals of idle classes, then shift so that the cleanest class has zero.

    A solver may give an idle class any large dual. Active classes are verified and never
    overwritten, or the ordering checks could not fail.
    """
    supply, supply_sound = lower_idle(
        duals[0], tightest(emission_factors, carbon_costs, duals[1])[0], class_mw[0]
    )
    demand, demand_sound = lower_idle(
        duals[1], tightest(carbon_costs, emission_factors, supply)[0], class_mw[1]
    )
    shift = supply[:, :1]
    return Adjustments(supply - shift, demand + shift, shift, supply_sound & demand_sound)


def lower_idle(duals: Floats, lowest: Floats, class_mw: Floats) -> tuple[Floats, Flags]:
    idle = class_mw <= _IDLE_MW
    sound = idle | (np.abs(duals - lowest) <= _TIGHT_USD_PER_MWH)
    return np.where(idle, lowest, duals), np.asarray(sound.all(axis=1))
