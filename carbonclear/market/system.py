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
    from carbonclear.market.aims import Aim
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
        links_days: Whether stores and ramps carry over midnight, so that a window may be many days.
    """

    network: Network
    generators: Generators
    consumers: Consumers
    extensions: tuple[Component, ...] = ()
    commitment: Commitment | None = None
    links_days: bool = False

    def carbon_costs(self, market: Market) -> Floats:
        """The carbon costs that count in this market."""
        return self.consumers.carbon_cost * market.takes_carbon_bids

    @property
    def links_intervals(self) -> bool:
        return any(extension.links_intervals for extension in self.extensions)

    @property
    def has_cones(self) -> bool:
        return any(extension.loses_power for extension in self.extensions)

    @property
    def has_losses(self) -> bool:
        return self.has_cones or bool((self.network.efficiency != 1).any())

    @property
    def claims_can_follow_flows(self) -> bool:
        """If so, they steer no dispatch without bids. Losses are claimed far from their line."""
        return not self.has_losses or self.region_count == 1

    def loss_shares(self, limits: Limits) -> Floats:
        """Each consumer's share of the baseline demand, which is the middle of its limits.

        Shares of actual demand would not be convex.
        """
        baseline = (limits.min_demand_mw + limits.max_demand_mw) * ~self.consumers.is_generator
        baseline[baseline.sum(axis=1) <= 0] = 1.0
        return np.asarray(baseline / baseline.sum(axis=1, keepdims=True))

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

    @property
    def factors(self) -> Floats:
        """The generators' emission factors, and after them any that only an extension supplies."""
        given = (extension.supplied_factors() for extension in self.extensions)
        return np.concatenate([self.generators.emission_factor, *given])

    def windows(self, limits: Limits) -> list[Ints]:
        """The intervals that must clear together."""
        if not self.links_intervals:
            return list(np.arange(len(limits))[:, None])
        return [np.arange(len(limits))] if self.links_days else limits.days()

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
        weight_h: The hours that each interval stands for. Default: one.
        length_h: How long each lasts. Default: its weight.
        switches: 1 where a generator starts and −1 where it stops.
        is_kept: Marks the intervals that are not only looked ahead at. Default: all.
        opening: The state that the window before left, by the table of its component. None lets
            the component start as it likes. One that is not listed starts as its inputs say.
        aims: Likewise where a guide wants the window to end.
    """

    min_dispatch_mw: Floats
    max_dispatch_mw: Floats
    min_demand_mw: Floats
    max_demand_mw: Floats
    series: pl.DataFrame | None = None
    day: Ints | None = None
    extra_cost: Floats | None = None
    running_cost: Floats | None = None
    weight_h: Floats | None = None
    length_h: Floats | None = None
    switches: Ints | None = None
    is_kept: Flags | None = None
    opening: Mapping[str, Any] = field(default_factory=dict)
    aims: Mapping[str, Aim] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.min_dispatch_mw)

    def __getitem__(self, intervals: Ints | slice) -> Limits:
        by_interval = {n: v for n, v in vars(self).items() if not isinstance(v, Mapping | None)}
        return replace(self, **{name: values[intervals] for name, values in by_interval.items()})

    @property
    def weights(self) -> Floats:
        return np.ones(len(self)) if self.weight_h is None else self.weight_h

    @property
    def lengths(self) -> Floats:
        return self.weights if self.length_h is None else self.length_h

    @property
    def kept(self) -> Flags:
        return np.ones(len(self), dtype=np.bool_) if self.is_kept is None else self.is_kept

    def follow(self, series_ids: list[str | None], without: Floats | float = 0.0) -> Floats:
        """A column for each of these series, with `without` for None."""
        if self.series is None:
            return np.zeros((len(self), len(series_ids))) + without
        return follow(self.series, series_ids, without)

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

    def closes_a_day(self) -> Flags:
        return np.roll(self.opens_a_day(), -1)
