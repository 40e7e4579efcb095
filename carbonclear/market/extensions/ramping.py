"""A generator's output changes only so fast within a day. In MW:

change[t] = output[t] − output[t−1]        dual: ramp price
−ramp ≤ change[t] ≤ ramp
"""

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.formulation import Formulation, Sums


def add(form: Formulation, sums: Sums) -> None:
    if not (ramps := form.extensions.ramps):
        return
    change = form.variable("change", len(ramps), -ramps.ramp_mw, ramps.ramp_mw)
    output = form.offers.blocks_of(ramps.generator) @ sums.dispatch
    is_linked = ~np.isin(range(form.intervals), [day[0] for day in form.days])
    step = sparse.csc_array((np.eye(form.intervals) - np.eye(form.intervals, k=1)) * is_linked)
    jump = 0 if sums.jump is None else sums.jump @ sparse.diags_array(is_linked * 1.0)
    sums.constraints["ramp"] = change == output @ step - jump
