"""What a market is made of, as arrays. Buses and participants are numbered from zero."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

MarketName = Literal["standard", "carbon_aware", "carbon_tax"]
SolverName = Literal["ecos", "highs"]


def _no_floats() -> Floats:
    return np.zeros(0)


def _no_ints() -> Ints:
    return np.zeros(0, dtype=np.int64)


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
    varying: Ints = field(default_factory=_no_ints)


@dataclass(frozen=True)
class Consumers:
    """`is_generator` marks a generator's range below zero: its utility is avoided cost."""

    bus: Ints
    utility: Floats
    carbon_cost: Floats
    is_generator: Flags


@dataclass(frozen=True)
class Stores:
    """`cost` is in $ for each MWh discharged."""

    bus: Ints = field(default_factory=_no_ints)
    max_charge_mw: Floats = field(default_factory=_no_floats)
    max_discharge_mw: Floats = field(default_factory=_no_floats)
    energy_mwh: Floats = field(default_factory=_no_floats)
    charge_efficiency: Floats = field(default_factory=_no_floats)
    discharge_efficiency: Floats = field(default_factory=_no_floats)
    cost: Floats = field(default_factory=_no_floats)

    def __len__(self) -> int:
        return len(self.bus)


@dataclass(frozen=True)
class Ramps:
    """Generators whose output may change by at most `ramp_mw` from one interval to the next."""

    generator: Ints = field(default_factory=_no_ints)
    ramp_mw: Floats = field(default_factory=_no_floats)

    def __len__(self) -> int:
        return len(self.generator)


@dataclass(frozen=True)
class Contracts:
    """Each gives a consumer a share of the output of a generator in its own region."""

    consumer: Ints = field(default_factory=_no_ints)
    generator: Ints = field(default_factory=_no_ints)
    share: Floats = field(default_factory=_no_floats)

    def __len__(self) -> int:
        return len(self.share)


@dataclass(frozen=True)
class Regions:
    """The region of each bus, none of which spans two islands. Without any, all is one region."""

    of_bus: Ints = field(default_factory=_no_ints)

    @property
    def count(self) -> int:
        return int(self.of_bus.max(initial=0)) + 1

    def at(self, bus: Ints) -> Ints:
        return self.of_bus[bus] if len(self.of_bus) else np.zeros_like(bus)


@dataclass(frozen=True)
class Commitment:
    """Generators that are on or off. `on_cost` is in $/h, and the times are in intervals.

    Attributes:
        leader: The first generator that is like this one in every way. They are decided as a group.
    """

    generator: Ints = field(default_factory=_no_ints)
    min_mw: Floats = field(default_factory=_no_floats)
    on_cost: Floats = field(default_factory=_no_floats)
    start_cost: Floats = field(default_factory=_no_floats)
    min_up: Ints = field(default_factory=_no_ints)
    min_down: Ints = field(default_factory=_no_ints)
    leader: Ints = field(default_factory=_no_ints)

    def __len__(self) -> int:
        return len(self.generator)

    def groups(self) -> tuple[Ints, Ints, Ints]:
        """The first unit of each group, the group of each unit, and each group's size."""
        _, first, group, size = np.unique(
            self.leader, return_index=True, return_inverse=True, return_counts=True
        )
        return first, group, size


@dataclass(frozen=True)
class Extensions:
    """What goes beyond the paper's market.

    Attributes:
        shifting: The consumers with a daily band.
        undecided: The units whose states are variables. Prices come from a problem without any.
    """

    interval_h: float = 1.0
    stores: Stores = field(default_factory=Stores)
    ramps: Ramps = field(default_factory=Ramps)
    shifting: Ints = field(default_factory=_no_ints)
    contracts: Contracts = field(default_factory=Contracts)
    regions: Regions = field(default_factory=Regions)
    undecided: Commitment = field(default_factory=Commitment)

    @property
    def link_intervals(self) -> bool:
        return bool(self.stores or self.ramps or len(self.shifting) or self.undecided)

    @property
    def limit_claims(self) -> bool:
        return bool(self.contracts or len(self.regions.of_bus))

    def __bool__(self) -> bool:
        return self.link_intervals or self.limit_claims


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
        starts = _no_ints() if self.day is None else np.flatnonzero(np.diff(self.day)) + 1
        return [np.arange(*ends) for ends in pairwise([0, *starts, len(self)])]

    def ring(self) -> Ints:
        """The interval before each. A day's last comes before its first."""
        return np.concatenate([np.roll(day, 1) for day in self.days()])
