"""A consumer may move its demand within the day, but not its energy beyond a band. In MW:

Σ allowed[t] = Σ demand[t]        dual: value of daily energy
low × baseline[t] ≤ allowed[t] ≤ high × baseline[t]
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.sparse as sparse

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.component import Bounds, Component, Tables, floats, positions
from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import membership
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows
from carbonclear.market.statement import Statement
from carbonclear.market.system import Limits


@dataclass(frozen=True)
class DailyBands(Component):
    """A band is `mw` + `share` × the consumer's series. Both have a row for each end."""

    table = "daily_energy"
    links_intervals = True
    limit = "daily energy limits"
    consumer: Ints
    mw: Floats
    share: Floats
    series_ids: list[str | None]

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        bands, bids = inputs.daily_energy, inputs.consumers
        consumer = positions(bands["consumer_id"], bids["consumer_id"])
        return cls(
            consumer,
            mw=np.stack([*map(floats, bands["min_mw", "max_mw"])]),
            share=np.stack([*map(floats, bands["min_share", "max_share"])]),
            series_ids=bids["series_id"].gather(consumer).to_list(),
        )

    def named_consumers(self) -> Ints:
        return self.consumer

    def state(self, model: Statement) -> None:
        allowed, form = model.variable("allowed", len(self.consumer)), model.form
        day = np.repeat(np.arange(len(form.days)), [len(day) for day in form.days])
        by_day = (membership(day, len(form.days)) * form.relative_weights).T
        if (
            len(form.days) == form.intervals
        ):  # the row is then an interval's, and is weighted as one
            by_day = sparse.eye_array(form.intervals)
        model.require("daily", allowed @ by_day == model.demand_of(self.consumer) @ by_day)

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        low, high = self.mw[:, None] + self.share[:, None] * limits.follow(self.series_ids)
        return {"allowed": (low, high)}

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        lengths = [len(day) for day in outcome.limits.days()]
        prices = np.repeat(outcome.solution.duals["daily"], lengths, axis=0)
        opens_the_day = outcome.limits.opens_a_day()[:, None]
        return {
            "daily_energy": rows(
                inputs.daily_energy["consumer_id"], opens_the_day, daily_price=prices
            )
        }
