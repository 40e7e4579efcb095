"""What a market is made of, as arrays. Buses and participants are numbered from zero."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

MarketName = Literal["standard", "carbon_aware", "carbon_tax"]
SolverName = Literal["ecos", "highs"]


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
    bus: Ints
    emission_factor: Floats
    fixed_cost_usd_per_h: Floats
    steps: OfferSteps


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

    def carbon_costs(self, market: Market) -> Floats:
        """The carbon costs that count in this market."""
        return self.consumers.carbon_cost * market.takes_carbon_bids


@dataclass(frozen=True)
class Limits:
    """All that changes: one row an interval, one column a participant."""

    min_dispatch_mw: Floats
    max_dispatch_mw: Floats
    min_demand_mw: Floats
    max_demand_mw: Floats

    def __len__(self) -> int:
        return len(self.min_dispatch_mw)

    def __getitem__(self, intervals: Ints | slice) -> "Limits":
        return Limits(
            self.min_dispatch_mw[intervals],
            self.max_dispatch_mw[intervals],
            self.min_demand_mw[intervals],
            self.max_demand_mw[intervals],
        )
