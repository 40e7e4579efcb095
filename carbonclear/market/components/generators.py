"""Generators offer power in steps. In MW:

minimum ≤ dispatch ≤ maximum

Each MW is injected at its bus, enters the pool of its emission factor, and costs its step's price.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Floats, Ints, no_ints
from carbonclear.market.component import Bounds, Component, Tables, floats, follow, positions
from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import sum_by
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows
from carbonclear.market.solving.solution import Solution
from carbonclear.market.statement import Statement
from carbonclear.market.system import Limits


@dataclass(frozen=True)
class OfferSteps:
    """Each generator's cost curve, as steps from 0 MW upward that never get cheaper."""

    generator: Ints
    from_mw: Floats
    to_mw: Floats
    cost: Floats

    def filled_to(self, output_mw: Floats) -> Floats:
        """The MW within each step, for generator outputs given as one row an interval."""
        filled: Floats = np.clip(
            output_mw[:, self.generator] - self.from_mw, 0.0, self.to_mw - self.from_mw
        )
        return filled


@dataclass(frozen=True)
class Generators(Component):
    """`varying` lists those whose cost changes from one interval to the next."""

    table = "generators"
    bus: Ints
    emission_factor: Floats
    fixed_cost_usd_per_h: Floats
    steps: OfferSteps
    varying: Ints = field(default_factory=no_ints)

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        units, steps = inputs.generators, inputs.offer_steps
        return cls(
            positions(units["bus_id"], inputs.buses["bus_id"]),
            floats(units["emission_factor"]),
            floats(units["fixed_cost_usd_per_h"]),
            steps=OfferSteps(
                positions(steps["generator_id"], units["generator_id"]),
                *map(floats, steps["from_mw", "to_mw", "cost_usd_per_mwh"]),
            ),
            varying=positions(inputs.cost_series["generator_id"], units["generator_id"]),
        )

    def state(self, model: Statement) -> None:
        offers = model.form.offers
        model.dispatch = dispatch = model.variable("dispatch", len(offers.bus))
        model.inject(offers.bus, dispatch)
        model.supply(model.form.pool_at(offers.bus, offers.carbon_class), dispatch)
        model.pay(offers.price, dispatch, "market")

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        lowest, highest = self._step_limits(limits)
        return {"dispatch": (form.offers.merge(lowest), form.offers.merge(highest))}

    def extra_costs(self, form: Formulation, limits: Limits) -> dict[str, Floats]:
        if limits.extra_cost is None:
            return {}
        return {"dispatch": limits.extra_cost[:, self.steps.generator[form.offers.first]]}

    def named_generators(self) -> Ints:
        return self.varying

    def dispatch_mw(self, form: Formulation, solution: Solution, limits: Limits) -> Floats:
        step_mw = form.offers.split(solution.values["dispatch"], *self._step_limits(limits))
        return sum_by(step_mw, self.steps.generator, len(self.bus))

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        table = rows(
            inputs.generators["generator_id"],
            dispatch_mw=outcome.dispatch_mw,
            carbon_adjustment=outcome.generator_adjustment,
            price=outcome.generator_price,
        )
        return {"generators": table}

    def _step_limits(self, limits: Limits) -> tuple[Floats, Floats]:
        filled_to = self.steps.filled_to
        return filled_to(limits.min_dispatch_mw), filled_to(limits.max_dispatch_mw)


def dispatch_limits(inputs: Inputs) -> tuple[Floats, Floats]:
    """Each generator's minimum and maximum in each interval of the inputs' series."""
    units, nameplate = inputs.generators, floats(inputs.generators["max_mw"])
    available = follow(inputs.series, units["max_series_id"].to_list(), nameplate)
    required = follow(inputs.series, units["min_series_id"].to_list(), floats(units["min_mw"]))
    maximum = np.minimum(available, nameplate)
    return np.minimum(required, maximum), maximum


def extra_cost(inputs: Inputs) -> Floats | None:
    if inputs.cost_series.is_empty():
        return None
    units = inputs.generators.join(
        inputs.cost_series, "generator_id", "left", maintain_order="left"
    )
    return floats(units["scale"]) * follow(inputs.series, units["series_id"].to_list(), 0.0)
