"""A generator's output changes only so fast within a day. In MW:

change[t] = output[t] − output[t−1]        dual: ramp price
−ramp ≤ change[t] ≤ ramp
"""

from dataclasses import dataclass
from typing import Self

import cvxpy as cp
import numpy as np
import polars as pl
import scipy.sparse as sparse

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.component import Bounds, Component, Tables, floats, positions
from carbonclear.market.formulation import Formulation
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows, rounded
from carbonclear.market.statement import Statement
from carbonclear.market.system import Limits


@dataclass(frozen=True)
class Ramps(Component):
    """Generators whose output may change by at most `ramp_mw` from one interval to the next."""

    table = "ramps"
    links_intervals = True
    limit = "ramp limits"
    generator: Ints
    ramp_mw: Floats

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self | None:
        units = inputs.ramps.join(inputs.generators, "generator_id", maintain_order="left")
        always_mw = pl.when(pl.col("max_series_id").is_null()).then("min_mw").otherwise(0.0)
        can_bind = units.filter(pl.col("ramp_mw") < pl.col("max_mw") - always_mw)
        generator = positions(can_bind["generator_id"], inputs.generators["generator_id"])
        return cls(generator, floats(can_bind["ramp_mw"])) if len(can_bind) else None

    def named_generators(self) -> Ints:
        return self.generator

    def state(self, model: Statement) -> None:
        form = model.form
        change = model.variable("change", len(self.generator), -self.ramp_mw, self.ramp_mw)
        is_linked = ~np.isin(range(form.intervals), [day[0] for day in form.days])
        step = sparse.csc_array((np.eye(form.intervals) - np.eye(form.intervals, k=1)) * is_linked)
        moved = model.output_of(self.generator) @ step
        if units := model.undecided:  # a start or a stop may move a unit by its minimum
            beyond = np.maximum(units.min_mw[self.generator] - self.ramp_mw, 0.0)
            switched = units.switched[self.generator] @ sparse.diags_array(is_linked * 1.0)
            moved -= cp.multiply(beyond[:, None], switched)
        model.require("ramp", change == moved)

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        if limits.switch_mw is None:
            return {}
        ramp_mw = np.maximum(limits.switch_mw[:, self.generator], self.ramp_mw)
        return {"change": (-ramp_mw, ramp_mw)}

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        price = outcome.solution.duals["ramp"]
        binds = ~outcome.limits.opens_a_day()[:, None] & (rounded("ramp_price", price) != 0)
        units = inputs.generators["generator_id"].gather(self.generator)
        return {"ramps": rows(units, binds, ramp_price=price)}
