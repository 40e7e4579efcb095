"""Which units are on in a day, and the limits and costs that follow from it."""

from dataclasses import dataclass, replace

import numpy as np

from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.components.data import Commitment
from carbonclear.market.system import Limits, System


@dataclass(frozen=True)
class State:
    """Each unit at midnight. `hold` is for how many more intervals it must stay as it is."""

    is_on: tuple[bool, ...]
    hold: tuple[int, ...]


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
        """The day's limits with every unit's state fixed."""
        units, more = system.commitment, system.extensions
        low, high = limits.min_dispatch_mw.copy(), limits.max_dispatch_mw.copy()
        low[:, units.generator] = self.is_on * units.min_mw
        high[:, units.generator] *= self.is_on
        others = dict(limits.others)
        if more.ramps:
            jump_mw = np.zeros_like(low)
            jump_mw[:, units.generator] = self.switches * units.min_mw
            ramp_mw = np.maximum(jump_mw[:, more.ramps.generator], more.ramps.ramp_mw)
            others["change"] = (-ramp_mw, ramp_mw)
        cost = self.is_on @ units.on_cost + self.is_start @ units.start_cost / more.interval_h
        return replace(
            limits, min_dispatch_mw=low, max_dispatch_mw=high, others=others, running_cost=cost
        )


def shared_out(
    units: Commitment, on_by_group: Ints, opening: State | None
) -> tuple[Flags, Flags, Ints]:
    """From how many of each group are on to which: `is_on`, `switches` and `hold`."""
    group = units.groups()[1]
    is_on = np.zeros((len(on_by_group), len(units)), dtype=np.bool_)
    switches, hold = np.zeros_like(is_on), np.zeros(is_on.shape, dtype=np.int64)
    state = np.array(opening.is_on) if opening else is_on[0].copy()
    held = np.array(opening.hold) if opening else hold[0]
    for now, wanted in enumerate(on_by_group):
        for number, more in enumerate(wanted - np.bincount(group, state).astype(np.int64)):
            may_switch = np.flatnonzero((group == number) & (held == 0) & (state == (more < 0)))
            switches[now, may_switch[: abs(more)]] = True
        is_on[now] = state = state ^ switches[now]
        switches[now] &= bool(now or opening)
        least = np.where(state, units.min_up, units.min_down)
        hold[now] = held = np.where(switches[now], least - 1, np.maximum(held - 1, 0))
    return is_on, switches, hold


def state_bounds(
    units: Commitment, opening: State | None, intervals: int
) -> dict[str, tuple[Floats, Floats]]:
    """The bounds through which the model's groups continue from `opening`."""
    _, group, size = units.groups()
    zero = np.zeros((intervals, len(size)))
    is_first = (np.arange(intervals) == 0)[:, None]
    if opening is None:
        later = (zero, size * ~is_first * 1.0)
        return {"was_on": (zero, size * is_first * 1.0), "start": later, "stop": later}
    member, was_on = np.eye(len(size))[group], np.array(opening.is_on)
    is_held = np.arange(intervals)[:, None] < np.array(opening.hold)
    before = is_first * (was_on @ member)
    return {
        "was_on": (before, before),
        "may_stop": ((is_held & was_on) @ member, zero + np.inf),
        "may_start": ((is_held & ~was_on) @ member, zero + np.inf),
    }
