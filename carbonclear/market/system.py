"""What a market is made of, as arrays. Buses and participants are numbered from zero."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import polars as pl

from carbonclear.market.arrays import Flags, Floats, Ints, no_floats, no_ints
from carbonclear.market.component import Component, follow
from carbonclear.solver_names import DEFAULT_SOLVER as DEFAULT_SOLVER
from carbonclear.solver_names import SolverName as SolverName

if TYPE_CHECKING:
    from carbonclear.market.components.commitment import Commitment
    from carbonclear.market.components.consumers import Consumers
    from carbonclear.market.components.generators import Generators
    from carbonclear.market.components.lines import Network

MarketName = Literal["standard", "carbon_aware", "carbon_tax"]


@dataclass(frozen=True)
class Market:
    """The rules under which a system is cleared. `carbon_tax` is in $/t."""

    name: MarketName
    carbon_tax: float = 0.0

    @property
    def takes_carbon_bids(self) -> bool:
        return self.name == "carbon_aware"


@dataclass(frozen=True)
class System:
    """All that stays the same from one interval to the next.

    Attributes:
        extensions: The components beyond the paper's, except for commitment.
        commitment: Decided first. Prices then come from a problem in which it is fixed.
    """

    network: Network
    generators: Generators
    consumers: Consumers
    extensions: tuple[Component, ...] = ()
    commitment: Commitment | None = None
    interval_h: float = 1.0

    def carbon_costs(self, market: Market) -> Floats:
        """The carbon costs that count in this market."""
        return self.consumers.carbon_cost * market.takes_carbon_bids

    @property
    def links_intervals(self) -> bool:
        return any(extension.links_intervals for extension in self.extensions)

    @property
    def has_pools(self) -> bool:
        """Whether a pool holds anything but all that its class generates."""
        return bool(len(self.round_trips)) or self.without_claim_limits() is not self

    @property
    def round_trips(self) -> Floats:
        return np.concatenate(
            [no_floats(), *(e.round_trip_efficiencies() for e in self.extensions)]
        )

    @property
    def region_of_bus(self) -> Ints:
        given = np.concatenate([no_ints(), *(e.region_of_bus() for e in self.extensions)])
        return given if len(given) else np.zeros(self.network.bus_count, dtype=np.int64)

    @property
    def region_count(self) -> int:
        return int(self.region_of_bus.max()) + 1

    def named_generators(self) -> Ints:
        return np.concatenate([c.named_generators() for c in (self.generators, *self.extensions)])

    def without(self, is_dropped: Callable[[Component], bool]) -> System:
        kept = tuple(extension for extension in self.extensions if not is_dropped(extension))
        return self if len(kept) == len(self.extensions) else replace(self, extensions=kept)

    def without_claim_limits(self) -> System:
        return self.without(lambda extension: extension.limits_claims)


@dataclass(frozen=True)
class Limits:
    """All that changes: one row an interval, one column a participant.

    Attributes:
        series: The inputs' series, from which extensions take their own bounds.
        day: A number for each interval's day. Without it they make one day.
        extra_cost: What is added to the price of each generator's every step, in $/MWh.
        running_cost: What the interval costs whatever is dispatched, in $/h.
        switch_mw: How far a generator's start or stop may move it, whatever its ramp limit.
        opening: The state that the window before left, by the table of its component.
    """

    min_dispatch_mw: Floats
    max_dispatch_mw: Floats
    min_demand_mw: Floats
    max_demand_mw: Floats
    series: pl.DataFrame | None = None
    day: Ints | None = None
    extra_cost: Floats | None = None
    running_cost: Floats | None = None
    switch_mw: Floats | None = None
    opening: Mapping[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.min_dispatch_mw)

    def __getitem__(self, intervals: Ints | slice) -> Limits:
        by_interval = {n: v for n, v in vars(self).items() if v is not None and n != "opening"}
        return replace(self, **{name: values[intervals] for name, values in by_interval.items()})

    def follow(self, series_ids: list[str | None]) -> Floats:
        """A column for each of these series, with zeros for None."""
        if self.series is None:
            return np.zeros((len(self), len(series_ids)))
        return follow(self.series, series_ids, 0.0)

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

    def opens_a_day(self) -> Flags:
        return np.isin(range(len(self)), [day[0] for day in self.days()])

    def ring(self) -> Ints:
        """The interval before each. A day's last comes before its first."""
        return np.concatenate([np.roll(day, 1) for day in self.days()])
