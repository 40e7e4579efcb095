"""The classes of supply: generators by emission factor, and what stores give back of each."""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.components.data import Stores


@dataclass(frozen=True)
class SupplyClasses:
    """The `generated` classes come first, and the stored ones follow.

    Attributes:
        discharged_as: The stored class that each store (row) makes of each generated class.
    """

    factors: Floats
    generated: int
    discharged_as: Ints

    def __len__(self) -> int:
        return len(self.factors)

    @property
    def is_stored(self) -> Flags:
        return np.arange(len(self)) >= self.generated


def supply_classes(generated_factors: Floats, stores: Stores) -> SupplyClasses:
    """A store's losses add to the carbon of what is left: the factor e comes back as e / η."""
    round_trip = stores.charge_efficiency * stores.discharge_efficiency
    factors = generated_factors / round_trip[:, None]
    stored, which = np.unique(factors, return_inverse=True)
    count = len(generated_factors)
    return SupplyClasses(
        np.concatenate([generated_factors, stored]), count, count + which.reshape(factors.shape)
    )
