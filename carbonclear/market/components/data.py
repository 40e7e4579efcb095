"""What each extension is stated from. Each is empty unless it is on."""

from dataclasses import dataclass, field

import numpy as np

from carbonclear.market.arrays import Floats, Ints, no_floats, no_ints


@dataclass(frozen=True)
class Stores:
    """`cost` is in $ for each MWh discharged."""

    bus: Ints = field(default_factory=no_ints)
    max_charge_mw: Floats = field(default_factory=no_floats)
    max_discharge_mw: Floats = field(default_factory=no_floats)
    energy_mwh: Floats = field(default_factory=no_floats)
    charge_efficiency: Floats = field(default_factory=no_floats)
    discharge_efficiency: Floats = field(default_factory=no_floats)
    cost: Floats = field(default_factory=no_floats)

    def __len__(self) -> int:
        return len(self.bus)


@dataclass(frozen=True)
class Ramps:
    """Generators whose output may change by at most `ramp_mw` from one interval to the next."""

    generator: Ints = field(default_factory=no_ints)
    ramp_mw: Floats = field(default_factory=no_floats)

    def __len__(self) -> int:
        return len(self.generator)


@dataclass(frozen=True)
class Contracts:
    """Each gives a consumer a share of the output of a generator in its own region."""

    consumer: Ints = field(default_factory=no_ints)
    generator: Ints = field(default_factory=no_ints)
    share: Floats = field(default_factory=no_floats)

    def __len__(self) -> int:
        return len(self.share)


@dataclass(frozen=True)
class Regions:
    """The region of each bus, none of which spans two islands. Without any, all is one region."""

    of_bus: Ints = field(default_factory=no_ints)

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

    generator: Ints = field(default_factory=no_ints)
    min_mw: Floats = field(default_factory=no_floats)
    on_cost: Floats = field(default_factory=no_floats)
    start_cost: Floats = field(default_factory=no_floats)
    min_up: Ints = field(default_factory=no_ints)
    min_down: Ints = field(default_factory=no_ints)
    leader: Ints = field(default_factory=no_ints)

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
    shifting: Ints = field(default_factory=no_ints)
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
