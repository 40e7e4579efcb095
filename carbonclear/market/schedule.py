"""Which units are on in a day, and the limits and costs that follow from it."""

from dataclasses import dataclass, replace

import numpy as np

from carbonclear.market.arrays import Flags, Ints
from carbonclear.market.components.commitment import Commitment, State
from carbonclear.market.system import Limits, System


@dataclass(frozen=True)
class Schedule:
    """One row an interval and one column a unit. Without an `opening` the day starts as it likes.

    Attributes:
        gap_usd: The most welfare that another schedule could add over the days in view.
    """

    opening: State | None
    is_on: Flags
    switches: Flags
    hold: Ints
    gap_usd: float
    allowed_gap_usd: float

    @property
    def is_start(self) -> Flags:
        return self.switches & self.is_on

    @property
    def closing(self) -> State:
        return State(tuple(self.is_on[-1].tolist()), tuple(self.hold[-1].tolist()))

    def fixed_in(self, system: System, limits: Limits) -> Limits:
        """The limits with every unit's state fixed. Intervals beyond the schedule stay free."""
        units, fixed = system.commitment, slice(len(self.is_on))
        assert units
        low, high = limits.min_dispatch_mw.copy(), limits.max_dispatch_mw.copy()
        low[fixed, units.generator] = self.is_on * units.minimum_mw(limits[fixed])
        high[fixed, units.generator] *= self.is_on
        is_stop, switches = self.switches & ~self.is_on, np.zeros(low.shape, dtype=np.int64)
        switches[fixed, units.generator] = self.is_start * 1 - is_stop
        switching_usd = self.is_start @ units.start_cost + is_stop @ units.stop_cost
        cost = np.zeros(len(limits))
        cost[fixed] = self.is_on @ units.on_cost + switching_usd / limits.weights[fixed]
        return replace(
            limits, min_dispatch_mw=low, max_dispatch_mw=high, switches=switches, running_cost=cost
        )


def shared_out(
    units: Commitment, on_by_group: Ints, opening: State | None
) -> tuple[Flags, Flags, Ints]:
    """From how many of each group are on to which: `is_on`, `switches` and `hold`."""
    group = units.groups()[1]
    is_on = np.zeros((len(on_by_group), len(group)), dtype=np.bool_)
    switches, hold = np.zeros_like(is_on), np.zeros(is_on.shape, dtype=np.int64)
    state = np.array(opening.is_on) if opening else is_on[0].copy()
    held = np.array(opening.hold) if opening else hold[0]
    for now, wanted in enumerate(on_by_group):
        for number, change in enumerate(wanted - np.bincount(group, state).astype(np.int64)):
            may_switch = np.flatnonzero((group == number) & (held == 0) & (state == (change < 0)))
            switches[now, may_switch[: abs(change)]] = True
        is_on[now] = state = state ^ switches[now]
        switches[now] &= bool(now or opening)
        least = np.where(state, units.min_up, units.min_down)
        hold[now] = held = np.where(switches[now], least - 1, np.maximum(held - 1, 0))
    return is_on, switches, hold
