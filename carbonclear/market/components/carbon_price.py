"""Generators pay a price for each tonne that they emit, in every market. In $/h:

allowance cost = carbon price × Σ emission factor × output

The price is one number, or one series for all generators. The money leaves the market.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.component import Component, floats, follow
from carbonclear.market.formulation import Formulation
from carbonclear.market.statement import Statement
from carbonclear.market.system import Limits


@dataclass(frozen=True)
class CarbonPrice(Component):
    """The series, if there is one, takes the place of `price_usd_per_t`."""

    table = "carbon_price"
    price_usd_per_t: float
    series_id: str | None
    emitters: Ints

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        price, series_id = inputs.table("carbon_price").row(0)
        emitters = np.flatnonzero(floats(inputs.generators["emission_factor"]))
        return cls(price or 0.0, series_id, emitters)

    def named_generators(self) -> Ints:
        """Equal offers with different factors no longer cost the same, so must not be merged."""
        return self.emitters

    def state(self, model: Statement) -> None:
        """It has no variable or constraint of its own."""

    def extra_costs(self, form: Formulation, limits: Limits) -> dict[str, Floats]:
        generators = form.system.generators
        factors = generators.emission_factor[generators.steps.generator[form.offers.first]]
        return {"dispatch": np.outer(self.paid_per_tonne(limits), factors)}

    def paid_per_tonne(self, limits: Limits) -> Floats:
        return limits.follow([self.series_id], self.price_usd_per_t)[:, 0]


def highest_carbon_price(inputs: Inputs) -> float:
    """In $/t. Zero if the study has none."""
    if inputs.table("carbon_price").is_empty():
        return 0.0
    own = CarbonPrice.from_inputs(inputs)
    return float(follow(inputs.series, [own.series_id], own.price_usd_per_t).max())
