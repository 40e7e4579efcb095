"""The study's emissions have a cap. In tonnes:

emitted before + Σ weight × emission factor × output ≤ cap        dual: the cap's price

In one window the cap is hard. Rolling windows treat what is left of it as a reservoir, and a guide
tells each how much to leave. No money moves.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.aims import Aim, Course, state_aim
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.component import Bounds, Steered, Tables, floats
from carbonclear.market.formulation import Formulation
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows, rounded
from carbonclear.market.statement import Statement
from carbonclear.market.system import Limits

# Emitting this many hours of the cap more than the guide matters little.
_HOURS_A_STEP = 6.0


@dataclass(frozen=True)
class EmissionCap(Steered):
    """Its state is the tonnes emitted so far. Its aim is their negative, so that more is better."""

    table = "emission_cap"
    links_intervals = True
    limit = "emission cap"
    state_tables = ("emission_cap", "emission_cap")
    is_surplus_a_miss = False
    cap_t_per_h: float
    emitters: Ints
    factors: Floats

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        factors = floats(inputs.generators["emission_factor"])
        cap = inputs.table("emission_cap")["cap_t_per_h"].item()
        return cls(cap, np.flatnonzero(factors), factors[factors != 0])

    def named_generators(self) -> Ints:
        return self.emitters

    def state(self, model: Statement) -> None:
        emitted = model.variable("emitted_before", 1, once=True)
        if len(self.emitters):
            emitted = (
                emitted
                + self.factors[None] @ model.output_of(self.emitters) @ model.form.weight_h[:, None]
            )
        state_aim(model, "cap", -emitted)

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        before, aim = self._before(limits), self._aim(limits)
        most_t = limits.weights @ limits.max_dispatch_mw[:, self.emitters] @ self.factors
        largest_miss = np.abs(aim.left + before) + most_t + 1
        return {"emitted_before": (before, before)} | aim.bounds("cap", form.mean_h, largest_miss)

    def extra_costs(self, form: Formulation, limits: Limits) -> dict[str, Floats]:
        return self._aim(limits).extra_costs("cap")

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        so_far = rounded("", self._so_far(outcome))
        table = rows(
            pl.DataFrame({"only": [0]}),
            cap_price=self._price(outcome),
            opening_t=np.r_[self._before(outcome.limits), so_far[:-1]],
            closing_t=so_far,
        )
        return {"emission_cap": table.drop("only")}

    def state_in(self, inputs: Inputs, rows: pl.DataFrame, *, is_opening: bool) -> Floats:
        return floats(rows["opening_t" if is_opening else "closing_t"])

    def course(self, outcome: Outcome) -> Course:
        left = -self._so_far(outcome)[:, None]
        return Course(
            left=left,
            value=self._price(outcome)[:, None],
            most_gain=0 * left,
            step=np.array([_HOURS_A_STEP * self.cap_t_per_h]),
            first_state=np.zeros(1),
        )

    def ends_with(self, first_state: Floats | None, hours: float) -> Floats:
        return np.array([-self.cap_t_per_h * hours])

    def _before(self, limits: Limits) -> Floats:
        before = limits.opening.get(self.table)
        return np.zeros(1) if before is None else before

    def _aim(self, limits: Limits) -> Aim:
        hard = Aim.firm(self.ends_with(None, limits.weights.sum()), np.inf, 0.0)
        return limits.aims.get(self.table, hard)

    def _so_far(self, outcome: Outcome) -> Floats:
        rates = outcome.dispatch_mw[:, self.emitters] @ self.factors
        return np.asarray(self._before(outcome.limits) + np.cumsum(rates * outcome.limits.weights))

    def _price(self, outcome: Outcome) -> Floats:
        return np.full(len(outcome.limits), outcome.solution.duals["cap_aim"].item())
