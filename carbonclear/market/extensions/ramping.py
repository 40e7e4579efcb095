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
    step = np.eye(form.intervals) - np.eye(form.intervals, k=1)
    step[0, 0] = 0.0  # the first interval starts where it likes
    sums.constraints["ramp"] = change == output @ sparse.csc_array(step)
