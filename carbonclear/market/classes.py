"""The classes of supply: generators by emission factor, and what stores give back of each."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from carbonclear.market.arrays import Flags, Floats, Ints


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

    def frame(self) -> pl.DataFrame:
        return pl.DataFrame({"is_stored": self.is_stored, "emission_factor": self.factors})


def supply_classes(generated_factors: Floats, round_trips: Floats) -> SupplyClasses:
    """A store's losses add to the carbon of what is left: the factor e comes back as e / η."""
    factors = generated_factors / round_trips[:, None]
    stored, which = np.unique(factors, return_inverse=True)
    count = len(generated_factors)
    return SupplyClasses(
        np.concatenate([generated_factors, stored]), count, count + which.reshape(factors.shape)
    )
