"""What the model is stated from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from carbonclear.market.arrays import Ints
from carbonclear.market.borders import Borders, find_borders
from carbonclear.market.classes import SupplyClasses, supply_classes
from carbonclear.market.components.data import Extensions
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.sides import Side


@dataclass(frozen=True)
class Formulation:
    """The parts of one statement of the problem.

    Attributes:
        states_pairs: Whether the model has a variable for each pair of a supply class and a
            demand class. If not, the engine generates those that it needs.
        intervals: How many clear together.
        midnight: The first interval of a second day, if there is one in view.
    """

    grid: PowerFlow
    offers: Side
    bids: Side
    states_pairs: bool = True
    extensions: Extensions = field(default_factory=Extensions)
    intervals: int = 1
    midnight: int = 0

    @property
    def days(self) -> list[Ints]:
        """The intervals of each day."""
        return [day for day in np.split(np.arange(self.intervals), [self.midnight]) if len(day)]

    @cached_property
    def classes(self) -> SupplyClasses:
        return supply_classes(self.offers.class_values, self.extensions.stores)

    @cached_property
    def borders(self) -> Borders:
        return find_borders(self.grid.network, self.extensions.regions)

    @cached_property
    def pair_classes(self) -> tuple[Ints, Ints]:
        every = len(self.classes) * self.bids.class_count * self.states_pairs
        return np.divmod(np.arange(every), self.bids.class_count)

    @cached_property
    def demand_region(self) -> Ints:
        """The region of each demand class."""
        region = np.zeros(self.bids.class_count, dtype=np.int64)
        region[self.bids.carbon_class] = self.extensions.regions.at(self.bids.bus)
        return region

    @property
    def pool_count(self) -> int:
        """Each region has a pool of each supply class."""
        return self.extensions.regions.count * len(self.classes)

    def pool(self, region: Ints, supply_class: Ints) -> Ints:
        return region * len(self.classes) + supply_class

    def pool_at(self, bus: Ints, supply_class: Ints) -> Ints:
        return self.pool(self.extensions.regions.at(bus), supply_class)
