"""A consumer may move its demand within the day, but not its energy beyond a band. In MW:

Σ allowed[t] = Σ demand[t]        dual: value of daily energy
low × baseline[t] ≤ allowed[t] ≤ high × baseline[t]
"""

import numpy as np

from carbonclear.market.statement import Statement


def add(model: Statement) -> None:
    form = model.form
    if not len(consumers := form.extensions.shifting):
        return
    allowed = model.variable("allowed", len(consumers), 0.0, 0.0)  # each day brings its bounds
    demand = form.bids.blocks_of(consumers) @ model.demand
    by_day = np.column_stack([np.isin(range(form.intervals), day) for day in form.days])
    model.require("daily", allowed @ by_day == demand @ by_day)
