"""The two sides of the market as the optimisation sees them: blocks of power in carbon classes."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.matrices import ratio, sum_by


@dataclass(frozen=True)
class Side:
    """Blocks of power on offer, or bid for. A block is one or more offer steps, or consumers.

    Attributes:
        price: Cost with any tax, or utility, in $/MWh.
        carbon_class: The class through which each block takes part in the assignment.
        class_values: Each class's emission factor, or carbon cost.
        owner: The block's generator or consumer if it must stay apart, and otherwise −1.
        size_mw: The width of an offer. A bid's is not used.
        block_of: The block of each offer step, or consumer.
    """

    bus: Ints
    price: Floats
    carbon_class: Ints
    class_values: Floats
    owner: Ints
    size_mw: Floats
    block_of: Ints

    @property
    def class_count(self) -> int:
        return len(self.class_values)

    @property
    def first(self) -> Ints:
        """The first offer step, or consumer, of each block."""
        return np.unique(self.block_of, return_index=True)[1]

    def blocks_of(self, owners: Ints) -> sparse.csr_array:
        """The matrix that adds up the blocks of each of these owners."""
        if not np.isin(owners, self.owner).all():
            raise ValueError("A component must name the participants that it constrains.")
        return sparse.csr_array(owners[:, None] == self.owner, dtype=np.float64)

    def with_classes(self, class_values: Floats, *keys: Ints) -> "Side":
        """Give the classes these values and join the equal ones, unless a key tells them apart.

        The new classes rise in value.
        """
        kinds = np.column_stack([class_values, *keys])
        kinds, joined = np.unique(kinds, axis=0, return_inverse=True)
        return replace(self, carbon_class=joined[self.carbon_class], class_values=kinds[:, 0])

    def merged(self) -> "Side":
        """Make one block of those with the same bus, price, class and owner."""
        identity = np.column_stack([self.bus, self.price, self.carbon_class, self.owner])
        _, first, block_of = np.unique(identity, axis=0, return_index=True, return_inverse=True)
        return Side(
            *(self.bus[first], self.price[first], self.carbon_class[first], self.class_values),
            owner=self.owner[first],
            size_mw=np.bincount(block_of, self.size_mw).astype(np.float64),
            block_of=block_of,
        )

    def merge(self, mw: Floats) -> Floats:
        return sum_by(mw, self.block_of, len(self.bus))

    def split(self, block_mw: Floats, min_mw: Floats, max_mw: Floats) -> Floats:
        """Share each block's power out so that all in it use the same part of their range."""
        room = max_mw - min_mw
        used = ratio(block_mw - self.merge(min_mw), self.merge(room))
        return np.asarray(min_mw + room * used.clip(0, 1)[:, self.block_of])
