"""A market as the optimiser sees it: identical participants merged, in classes."""

from dataclasses import replace

import numpy as np

from carbonclear.market.arrays import Floats
from carbonclear.market.components.contracts import with_bounds
from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import sum_by
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.sides import MergedSide, literal_sides, step_limits, with_classes
from carbonclear.market.system import Limits, Market, System


class Blocks:
    """Without `by_factor`, one class serves all generators.

    Attributes:
        generator_class: Each generator's supply class, like `consumer_class`.
    """

    def __init__(self, system: System, market: Market, *, by_factor: bool) -> None:
        self._system, more = system, system.extensions
        offers, bids = literal_sides(system, market)
        factors = offers.class_values * by_factor
        buyer = np.where(np.isin(bids.owner, more.contracts.consumer), bids.owner, -1)
        bids = with_classes(bids, bids.class_values, more.regions.at(bids.bus), buyer)
        self.generator_class = np.unique(factors, return_inverse=True)[1]
        self.consumer_class = bids.carbon_class
        self._offers, self._bids = MergedSide(with_classes(offers, factors)), MergedSide(bids)
        self.form = Formulation(
            PowerFlow(system.network), self._offers.side, self._bids.side, extensions=more
        )

    def limits(self, limits: Limits) -> Limits:
        """Participants' limits as the blocks'."""
        steps = step_limits(self._system, with_bounds(self._system.extensions.contracts, limits))
        return replace(
            steps,
            min_dispatch_mw=self._offers.merge(steps.min_dispatch_mw),
            max_dispatch_mw=self._offers.merge(steps.max_dispatch_mw),
            min_demand_mw=self._bids.merge(steps.min_demand_mw),
            max_demand_mw=self._bids.merge(steps.max_demand_mw),
            extra_cost=None
            if steps.extra_cost is None
            else steps.extra_cost[:, self._offers.first],
        )

    def dispatch_mw(self, block_mw: Floats, limits: Limits) -> Floats:
        steps, generators = step_limits(self._system, limits), self._system.generators
        step_mw = self._offers.split(block_mw, steps.min_dispatch_mw, steps.max_dispatch_mw)
        return sum_by(step_mw, generators.steps.generator, len(generators.bus))

    def demand_mw(self, block_mw: Floats, limits: Limits) -> Floats:
        return self._bids.split(block_mw, limits.min_demand_mw, limits.max_demand_mw)

    def by_consumer(self, by_block: Floats) -> Floats:
        return by_block[:, self._bids.merged_into]
