"""What the model is stated from: a system and a market, in blocks and classes."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from carbonclear.market.arrays import Floats, Ints, no_ints
from carbonclear.market.borders import Borders, find_borders
from carbonclear.market.classes import SupplyClasses, supply_classes
from carbonclear.market.component import Component
from carbonclear.market.matrices import sum_by
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.sides import Side
from carbonclear.market.system import Limits, Market, System

# Shares that differ only by rounding must not make intervals look different.
_SHARE_DECIMALS = 13


@dataclass(frozen=True)
class Formulation:
    """The parts of one statement of the problem.

    Attributes:
        decides_commitment: Whether the units' states are variables.
        states_pairs: Whether the model has a variable for each pair of a supply class and a
            demand class. If not, the engine generates those that it needs.
        weight_h: The weight of each interval that clears together.
        midnights: The first interval of each further day.
        coefficients: The components' own, for these intervals.
        loss_shares: Each demand class's share of the losses in each interval, if there are any.
    """

    system: System
    grid: PowerFlow
    offers: Side
    bids: Side
    decides_commitment: bool = False
    states_pairs: bool = True
    weight_h: Floats = field(default_factory=lambda: np.ones(1))
    midnights: tuple[int, ...] = ()
    coefficients: dict[str, np.ndarray] = field(default_factory=dict)
    loss_shares: Floats | None = None

    def for_window(self, limits: Limits) -> "Formulation":
        """For these intervals at once. Weights count only where something links them."""
        is_linked = self.system.links_intervals or self.decides_commitment
        return replace(
            self,
            weight_h=limits.weights if is_linked else np.ones(len(limits)),
            midnights=tuple(int(day[0]) for day in limits.days()[1:]),
            coefficients=self.coefficients_in(limits),
            loss_shares=self._loss_shares(limits),
        )

    def coefficients_in(self, limits: Limits) -> dict[str, np.ndarray]:
        return {n: v for c in self.components for n, v in c.coefficients(self, limits).items()}

    def is_alike_throughout(self, limits: Limits) -> bool:
        """Whether these intervals differ only in their bounds and costs."""
        numbers = [*self.coefficients_in(limits).values(), self._loss_shares(limits)]
        return all(rows is None or (rows == rows[0]).all() for rows in numbers)

    def _loss_shares(self, limits: Limits) -> Floats | None:
        if not self.system.has_losses:
            return None
        shares = sum_by(self.system.loss_shares(limits), self.consumer_class, self.bids.class_count)
        return shares.round(_SHARE_DECIMALS)

    @property
    def intervals(self) -> int:
        return len(self.weight_h)

    @property
    def mean_h(self) -> float:
        return float(self.weight_h.mean())

    @property
    def relative_weights(self) -> Floats:
        return self.weight_h / self.mean_h if np.ptp(self.weight_h) else np.ones(self.intervals)

    @property
    def components(self) -> list[Component]:
        """In the order in which they are stated."""
        system = self.system
        undecided = [system.commitment] if system.commitment and self.decides_commitment else []
        # AC flow needs to know all the demand that is served.
        extensions = sorted(system.extensions, key=lambda extension: extension.loses_power)
        return [system.generators, system.consumers, *undecided, *extensions, system.network]

    @property
    def days(self) -> list[Ints]:
        """The intervals of each day."""
        return np.split(np.arange(self.intervals), self.midnights)

    @cached_property
    def classes(self) -> SupplyClasses:
        return supply_classes(self.offers.class_values, self.system.round_trips)

    @cached_property
    def borders(self) -> Borders:
        return find_borders(self.system.network, self.system.region_of_bus)

    @cached_property
    def generator_class(self) -> Ints:
        generators = self.system.generators
        classes = np.zeros(len(generators.bus), dtype=np.int64)
        classes[generators.steps.generator] = self.offers.carbon_class[self.offers.block_of]
        return classes

    @cached_property
    def consumer_class(self) -> Ints:
        return self.bids.carbon_class[self.bids.block_of]

    @cached_property
    def demand_region(self) -> Ints:
        """The region of each demand class."""
        region = np.zeros(self.bids.class_count, dtype=np.int64)
        region[self.bids.carbon_class] = self.system.region_of_bus[self.bids.bus]
        return region

    @cached_property
    def pool_count(self) -> int:
        """Each region has a pool of each supply class."""
        return self.system.region_count * len(self.classes)

    def pool(self, region: Ints, supply_class: Ints) -> Ints:
        return region * len(self.classes) + supply_class

    def pool_at(self, bus: Ints, supply_class: Ints) -> Ints:
        return self.pool(self.system.region_of_bus[bus], supply_class)


def literal_formulation(system: System, market: Market) -> Formulation:
    """Each participant in a class of its own, as in the paper."""
    generators, consumers, steps = system.generators, system.consumers, system.generators.steps
    each_consumer = np.arange(len(consumers.bus))
    named = np.concatenate([no_ints(), *(e.named_consumers() for e in system.extensions)])
    offers = Side(
        bus=generators.bus[steps.generator],
        price=steps.cost + market.carbon_tax * generators.emission_factor[steps.generator],
        carbon_class=steps.generator,
        class_values=system.factors,
        owner=np.where(np.isin(steps.generator, system.named_generators()), steps.generator, -1),
        size_mw=steps.to_mw - steps.from_mw,
        block_of=np.arange(len(steps.generator)),
    )
    bids = Side(
        bus=consumers.bus,
        price=consumers.utility,
        carbon_class=each_consumer,
        class_values=system.carbon_costs(market),
        owner=np.where(np.isin(each_consumer, named), each_consumer, -1),
        size_mw=np.zeros(len(each_consumer)),
        block_of=each_consumer,
    )
    return Formulation(system, PowerFlow(system.network), offers, bids)


def formulation(
    system: System, market: Market, *, by_factor: bool = False, decides_commitment: bool = False
) -> Formulation:
    """Equal factors and equal bids in classes, and identical participants merged.

    Without carbon bids the assignment costs nothing, so one class serves all generators, unless
    they are wanted `by_factor`.
    """
    form = literal_formulation(system, market)
    offers, bids, by_factor = (
        form.offers,
        form.bids,
        by_factor or bool(form.bids.class_values.any()),
    )
    if decides_commitment and (units := system.commitment):
        leader = np.full(len(system.generators.bus), -1)
        leader[units.generator] = units.leader
        leader = leader[system.generators.steps.generator]
        offers = replace(offers, owner=np.where(leader < 0, offers.owner, leader))
    # A buyer's adjustment may differ from that of others with its bid.
    buyers = [e.named_consumers() for e in system.extensions if e.limits_claims]
    buyer = np.where(np.isin(bids.owner, np.concatenate([no_ints(), *buyers])), bids.owner, -1)
    return replace(
        form,
        offers=offers.with_classes(offers.class_values * by_factor).merged(),
        bids=bids.with_classes(bids.class_values, system.region_of_bus[bids.bus], buyer).merged(),
        decides_commitment=decides_commitment,
    )
