"""Named participants, for markets written by hand. In a day, a limit may be a list by interval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from carbonclear.errors import InputError

Limit = float | Sequence[float]


@dataclass(frozen=True)
class Generator:
    """An offer: `cost` in $/MWh and `emission_factor` in t/MWh. `ramp_mw` is for one interval."""

    name: str
    max_mw: Limit
    cost: float
    emission_factor: float
    min_mw: Limit = 0.0
    bus: str = "1"
    ramp_mw: float = math.inf

    def __post_init__(self) -> None:
        _require_limits(self)
        _require(self, math.isfinite(self.cost), "a finite cost")
        _require(self, 0 <= self.emission_factor < math.inf, "an emission_factor of 0 or more")
        _require(self, self.ramp_mw >= 0, "a ramp_mw of 0 or more")


@dataclass(frozen=True)
class Consumer:
    """A bid: `utility` in $/MWh and `carbon_cost` in $/t. `daily_mwh` is a sum or a band for it."""

    name: str
    max_mw: Limit
    utility: float
    carbon_cost: float = 0.0
    min_mw: Limit = 0.0
    bus: str = "1"
    daily_mwh: float | tuple[float, float] | None = None

    def __post_init__(self) -> None:
        _require_limits(self)
        _require(self, math.isfinite(self.utility), "a finite utility")
        _require(self, 0 <= self.carbon_cost < math.inf, "a carbon_cost of 0 or more")
        if self.daily_mwh is not None:
            band = np.atleast_1d(self.daily_mwh)
            holds = len(band) in (1, 2) and 0 <= band[0] <= band[-1] < math.inf
            _require(self, holds, "a daily_mwh of 0 or more, or a rising pair of them")


@dataclass(frozen=True)
class Line:
    """A branch. `reactance` is per unit on 100 MVA; an HVDC line has none."""

    name: str
    from_bus: str
    to_bus: str
    reactance: float = 0.1
    rating_mw: float = math.inf
    hvdc: bool = False

    def __post_init__(self) -> None:
        _require(self, self.from_bus != self.to_bus, "two different buses")
        _require(self, self.rating_mw > 0, "a rating_mw above 0")
        _require(self, 0 < abs(self.reactance) < math.inf, "a finite reactance other than 0")


@dataclass(frozen=True)
class Store:
    """A store that ends the day as it began. `cost` is in $ for each MWh discharged."""

    name: str
    power_mw: float
    energy_mwh: float
    round_trip_efficiency: float = 1.0
    cost: float = 0.0
    bus: str = "1"

    def __post_init__(self) -> None:
        numbers = (self.power_mw, self.energy_mwh, self.cost)
        _require(self, all(0 <= n < math.inf for n in numbers), "a size and a cost of 0 or more")
        _require(self, 0 < self.round_trip_efficiency <= 1, "an efficiency in (0, 1], such as 0.85")


@dataclass(frozen=True)
class Contract:
    """A consumer's share of a generator's output, both by name."""

    consumer: str
    generator: str
    share: float

    def __post_init__(self) -> None:
        _require(self, 0 < self.share <= 1, "a share in (0, 1], such as 0.5")


def _require_limits(member: Generator | Consumer) -> None:
    low, high = np.atleast_1d(member.min_mw), np.atleast_1d(member.max_mw)
    _require(member, len({len(low), len(high)} - {1}) <= 1, "as many minimums as maximums")
    holds = ((low >= 0) & (low <= high) & (high < math.inf)).all()
    _require(member, bool(holds), "0 ≤ min_mw ≤ max_mw < inf")


def _require(member: object, holds: bool, what: str) -> None:
    if not holds:
        raise InputError(f"{member!r} needs {what}.")
