"""What a market is made of, as arrays. Buses and participants are numbered from zero."""

from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import pairwise
from typing import Literal

import numpy as np

from carbonclear.market.arrays import Flags, Floats, Ints, no_ints
from carbonclear.market.components.data import Commitment, Extensions

MarketName = Literal["standard", "carbon_aware", "carbon_tax"]
SolverName = Literal["ecos", "highs", "clarabel"]
# ECOS has no wheel for some machines, and Clarabel comes with CVXPY.
DEFAULT_SOLVER: SolverName = "ecos" if find_spec("ecos") else "clarabel"


@dataclass(frozen=True)
class Market:
    """The rules under which a system is cleared. `carbon_tax` is in $/t."""

    name: MarketName
    carbon_tax: float = 0.0

    @property
    def takes_carbon_bids(self) -> bool:
        return self.name == "carbon_aware"


@dataclass(frozen=True)
class Network:
    """Buses and branches. A DC branch is steered freely and has zero susceptance."""

    bus_count: int
    from_bus: Ints
    to_bus: Ints
    is_dc: Flags
    susceptance_mw_per_rad: Floats
    phase_shift_rad: Floats
    min_flow_mw: Floats
    max_flow_mw: Floats


@dataclass(frozen=True)
class OfferSteps:
    """Each generator's cost curve, as steps from 0 MW upward that never get cheaper."""

    generator: Ints
    from_mw: Floats
    to_mw: Floats
    cost: Floats

    def filled_to(self, output_mw: Floats) -> Floats:
        """The MW within each step, for generator outputs given as one row an interval."""
        filled: Floats = np.clip(
            output_mw[:, self.generator] - self.from_mw, 0.0, self.to_mw - self.from_mw
        )
        return filled


@dataclass(frozen=True)
class Generators:
    """`varying` lists those whose cost changes from one interval to the next."""

    bus: Ints
    emission_factor: Floats
    fixed_cost_usd_per_h: Floats
    steps: OfferSteps
    varying: Ints = field(default_factory=no_ints)


@dataclass(frozen=True)
class Consumers:
    """`is_generator` marks a generator's range below zero: its utility is avoided cost."""

    bus: Ints
    utility: Floats
    carbon_cost: Floats
    is_generator: Flags


@dataclass(frozen=True)
class System:
    """All that stays the same from one interval to the next."""

    network: Network
    generators: Generators
    consumers: Consumers
    extensions: Extensions = field(default_factory=Extensions)
    commitment: Commitment = field(default_factory=Commitment)

    def carbon_costs(self, market: Market) -> Floats:
        """The carbon costs that count in this market."""
        return self.consumers.carbon_cost * market.takes_carbon_bids


@dataclass(frozen=True)
class Limits:
    """All that changes: one row an interval, one column a participant.

    Attributes:
        others: The lower and upper bounds of extensions' variables, by their names in the model.
        day: A number for each interval's day. Without it they make one day.
        extra_cost: What is added to the price of each generator's every step, in $/MWh.
        running_cost: What the interval costs whatever is dispatched, in $/h.
    """

    min_dispatch_mw: Floats
    max_dispatch_mw: Floats
    min_demand_mw: Floats
    max_demand_mw: Floats
    others: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)
    day: Ints | None = None
    extra_cost: Floats | None = None
    running_cost: Floats | None = None

    def __len__(self) -> int:
        return len(self.min_dispatch_mw)

    def __getitem__(self, intervals: Ints | slice) -> "Limits":
        return Limits(
            self.min_dispatch_mw[intervals],
            self.max_dispatch_mw[intervals],
            self.min_demand_mw[intervals],
            self.max_demand_mw[intervals],
            {name: (low[intervals], high[intervals]) for name, (low, high) in self.others.items()},
            None if self.day is None else self.day[intervals],
            None if self.extra_cost is None else self.extra_cost[intervals],
            None if self.running_cost is None else self.running_cost[intervals],
        )

    def by_variable(self) -> dict[str, tuple[Floats, Floats]]:
        return {
            "dispatch": (self.min_dispatch_mw, self.max_dispatch_mw),
            "demand": (self.min_demand_mw, self.max_demand_mw),
            **self.others,
        }

    def cost_of(self, dispatch_mw: Floats) -> Floats:
        """The part of each interval's generation cost that the offer steps do not give, in $/h."""
        cost = np.zeros(len(self)) if self.running_cost is None else self.running_cost
        return (
            cost if self.extra_cost is None else cost + (self.extra_cost * dispatch_mw).sum(axis=1)
        )

    def days(self) -> list[Ints]:
        """The intervals of each day."""
        starts = no_ints() if self.day is None else np.flatnonzero(np.diff(self.day)) + 1
        return [np.arange(*ends) for ends in pairwise([0, *starts, len(self)])]

    def ring(self) -> Ints:
        """The interval before each. A day's last comes before its first."""
        return np.concatenate([np.roll(day, 1) for day in self.days()])
