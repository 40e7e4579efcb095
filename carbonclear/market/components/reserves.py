"""Reserve is capacity that a unit holds back, to raise or lower its output at short notice. In MW:

Σ reserve[p,g] + shortage[p] = requirement[p]          dual: the product's price
0 ≤ reserve[p,g] ≤ ramp rate × time to deliver
output[g] + Σ upward reserve ≤ available[g]            dual: headroom price
output[g] − Σ downward reserve ≥ minimum[g]            dual: footroom price

A unit that is off has neither, so it holds none. Reserve is no energy, and is not assigned.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.component import Bounds, Component, Tables, floats, positions
from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import membership
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows, rounded
from carbonclear.market.statement import Statement
from carbonclear.market.system import Limits

# Given to a unit that cannot move, since an interior-point solver needs room in each inequality.
_SPARE_MW = 1.0


@dataclass(frozen=True)
class Reserves(Component):
    """Products, and offers of them. An offer is one eligible unit of one product.

    Attributes:
        unit: Each offer's place in `generators`, like `product`.
    """

    table = "reserve_products"
    is_upward: Flags
    requirement_mw: Floats
    series_ids: list[str | None]
    shortage_cost: Floats
    generators: Ints
    product: Ints
    unit: Ints
    max_mw: Floats

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        products, offers = inputs.table("reserve_products"), inputs.table("reserve_units")
        generator = positions(offers["generator_id"], inputs.generators["generator_id"])
        generators, unit = np.unique(generator, return_inverse=True)
        return cls(
            is_upward=(products["direction"] == "up").to_numpy(),
            requirement_mw=floats(products["requirement_mw"]),
            series_ids=products["series_id"].to_list(),
            shortage_cost=floats(products["shortage_cost"]),
            generators=generators,
            product=positions(offers["product_id"], products["product_id"]),
            unit=unit,
            max_mw=floats(offers["max_mw"]),
        )

    def named_generators(self) -> Ints:
        return self.generators

    def state(self, model: Statement) -> None:
        products, units = len(self.is_upward), len(self.generators)
        reserve = model.variable("reserve", len(self.product))
        shortage, required = (
            model.variable("shortage", products),
            model.variable("required", products),
        )
        model.require(
            "requirement", membership(self.product, products) @ reserve + shortage == required
        )
        model.pay(self.shortage_cost, shortage, "penalty")
        if not units:
            return

        highest = model.variable("available", units) - model.offline_mw(self.generators)
        lowest = model.variable("must_run", units) + model.online_minimum_mw(self.generators)
        output, is_upward = model.output_of(self.generators), self.is_upward[self.product]
        by_unit = membership(self.unit, units)
        model.require("headroom", output + (by_unit * is_upward) @ reserve <= highest)
        model.require("footroom", output - (by_unit * ~is_upward) @ reserve >= lowest)

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        required, is_stuck = self._required(limits), self._is_stuck(limits)
        is_open = ~is_stuck[:, self.unit] & (required > 0)[:, self.product]
        bounds: Bounds = {
            "reserve": (np.zeros(is_open.shape), np.where(is_open, self.max_mw, 0.0)),
            "shortage": (0 * required, np.where(required > 0, np.inf, 0.0)),
            "required": (required, required),
        }
        available = limits.max_dispatch_mw[:, self.generators] + _SPARE_MW * is_stuck
        must_run = limits.min_dispatch_mw[:, self.generators] - _SPARE_MW * is_stuck
        by_unit = {"available": (available, available), "must_run": (must_run, must_run)}
        return bounds | (by_unit if len(self.generators) else {})

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        solution, limits, units = outcome.solution, outcome.limits, len(self.generators)
        price = solution.duals["requirement"] * (self._required(limits) > 0)
        margins = {}
        for name, is_upward in (("headroom", self.is_upward), ("footroom", ~self.is_upward)):
            # Room on a unit that cannot move would be worth its dearest product.
            dearest = np.zeros((units, len(price)))
            np.maximum.at(dearest, self.unit, (price * is_upward)[:, self.product].T)
            dual = np.where(self._is_stuck(limits), dearest.T, solution.dual(name, units))
            margins[f"{name}_price"] = rounded(name, dual)
        reserve_mw = rounded("reserve_mw", solution.values["reserve"])
        offers = inputs.table("reserve_units").select("product_id", "generator_id")
        products = inputs.table("reserve_products").select("product_id")
        generators = inputs.generators.select("generator_id")[self.generators]
        is_priced = (margins["headroom_price"] != 0) | (margins["footroom_price"] != 0)
        return {
            "reserve_prices": rows(products, shortage_mw=solution.values["shortage"], price=price),
            "reserves": rows(offers, reserve_mw > 0, reserve_mw=reserve_mw),
            "reserve_margins": rows(generators, is_priced, **margins),
        }

    def _required(self, limits: Limits) -> Floats:
        return self.requirement_mw + limits.follow(self.series_ids)

    def _is_stuck(self, limits: Limits) -> Flags:
        return np.asarray((limits.max_dispatch_mw <= limits.min_dispatch_mw)[:, self.generators])
