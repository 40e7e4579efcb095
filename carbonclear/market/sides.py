"""The two sides of the market as the optimisation sees them: blocks of power in carbon classes."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.matrices import sum_by
from carbonclear.market.system import Limits, Market, System


@dataclass(frozen=True)
class Side:
    """Blocks of power on offer, or bid for.

    Attributes:
        price: Cost with any tax, or utility, in $/MWh.
        carbon_class: The class through which each block takes part in the assignment.
        class_values: Each class's emission factor, or carbon cost.
        owner: The block's generator or consumer if it must stay apart, and otherwise −1.
        size_mw: The width of an offer step. A bid's is not used.
    """

    bus: Ints
    price: Floats
    carbon_class: Ints
    class_values: Floats
    owner: Ints
    size_mw: Floats

    @property
    def class_count(self) -> int:
        return len(self.class_values)

    def by_class(self, block_mw: Floats) -> Floats:
        return sum_by(block_mw, self.carbon_class, self.class_count)

    def blocks_of(self, owners: Ints) -> sparse.csr_array:
        """The matrix that adds up the blocks of each of these owners."""
        return sparse.csr_array(owners[:, None] == self.owner, dtype=np.float64)

    def class_of(self, owners: Ints) -> Ints:
        return np.asarray(self.carbon_class[(owners[:, None] == self.owner).argmax(axis=1)])


def literal_sides(system: System, market: Market) -> tuple[Side, Side]:
    """Offers and bids with each participant in a class of its own, as in the paper."""
    generators, consumers, steps = system.generators, system.consumers, system.generators.steps
    more = system.extensions
    owner = _among(
        np.arange(len(generators.bus)),
        more.ramps.generator,
        more.contracts.generator,
        generators.varying,
    )
    owner[more.undecided.generator] = more.undecided.leader
    offers = Side(
        bus=generators.bus[steps.generator],
        price=steps.cost + market.carbon_tax * generators.emission_factor[steps.generator],
        carbon_class=steps.generator,
        class_values=generators.emission_factor,
        owner=owner[steps.generator],
        size_mw=steps.to_mw - steps.from_mw,
    )
    bids = Side(
        bus=consumers.bus,
        price=consumers.utility,
        carbon_class=np.arange(len(consumers.bus)),
        class_values=system.carbon_costs(market),
        owner=_among(np.arange(len(consumers.bus)), more.shifting, more.contracts.consumer),
        size_mw=np.zeros(len(consumers.bus)),
    )
    return offers, bids


def _among(members: Ints, *named: Ints) -> Ints:
    return np.where(np.isin(members, np.concatenate(named)), members, -1)


def step_limits(system: System, limits: Limits) -> Limits:
    """The same limits with a column for each offer step in place of each generator."""
    steps = system.generators.steps
    return replace(
        limits,
        min_dispatch_mw=steps.filled_to(limits.min_dispatch_mw),
        max_dispatch_mw=steps.filled_to(limits.max_dispatch_mw),
        extra_cost=None if limits.extra_cost is None else limits.extra_cost[:, steps.generator],
    )


def with_classes(side: Side, class_values: Floats, *keys: Ints) -> Side:
    """Give the classes these values and join the equal ones, unless a key tells them apart.

    The new classes rise in value.
    """
    kinds, joined = np.unique(np.column_stack([class_values, *keys]), axis=0, return_inverse=True)
    return replace(side, carbon_class=joined[side.carbon_class], class_values=kinds[:, 0])


class MergedSide:
    """A side whose identical blocks (same bus, price, class and owner) are one variable."""

    def __init__(self, side: Side) -> None:
        identity = np.column_stack([side.bus, side.price, side.carbon_class, side.owner])
        _, first, self.merged_into = np.unique(
            identity, axis=0, return_index=True, return_inverse=True
        )
        self.first: Ints = first
        self.side = Side(
            side.bus[first],
            side.price[first],
            side.carbon_class[first],
            side.class_values,
            side.owner[first],
            np.bincount(self.merged_into, side.size_mw).astype(np.float64),
        )

    def merge(self, block_mw: Floats) -> Floats:
        return sum_by(block_mw, self.merged_into, len(self.side.bus))

    def split(self, merged_mw: Floats, min_mw: Floats, max_mw: Floats) -> Floats:
        """Share merged power out so that each block uses the same part of its range."""
        room = max_mw - min_mw
        merged_room = self.merge(room)
        used = np.divide(
            merged_mw - self.merge(min_mw),
            merged_room,
            out=np.zeros_like(merged_mw),
            where=merged_room > 0,
        )
        shared: Floats = min_mw + room * np.clip(used, 0.0, 1.0)[:, self.merged_into]
        return shared
