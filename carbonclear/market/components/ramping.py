"""A generator's output changes only so fast within a day. In MW:

change[t] = output[t] − output[t−1]        dual: ramp price
−ramp ≤ change[t] ≤ ramp
"""

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.statement import Statement


def add(model: Statement) -> None:
    form = model.form
    if not (ramps := form.extensions.ramps):
        return
    change = model.variable("change", len(ramps), -ramps.ramp_mw, ramps.ramp_mw)
    output = form.offers.blocks_of(ramps.generator) @ model.dispatch
    is_linked = ~np.isin(range(form.intervals), [day[0] for day in form.days])
    step = sparse.csc_array((np.eye(form.intervals) - np.eye(form.intervals, k=1)) * is_linked)
    jump = 0 if model.jump is None else model.jump @ sparse.diags_array(is_linked * 1.0)
    model.require("ramp", change == output @ step - jump)
