"""Units are on or off. Identical ones are a group of n, of which a whole number is on:

on[t] − on[t−1] = start[t] − stop[t]
minimum × on ≤ output,   and for each offer step   output ≤ width × on
Σ start within the minimum up time ≤ on
Σ stop within the minimum down time ≤ n − on

The last two are Rajan and Takriti's, the tightest that there are. A start or a stop may move a unit
by its minimum, even if its ramp limit is less.
"""

import cvxpy as cp
import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Ints
from carbonclear.market.statement import Statement


def add(model: Statement) -> None:
    form = model.form
    if not (units := form.extensions.undecided):
        return
    first, _, size = units.groups()
    count, leaders = len(first), units.leader[first]
    on, start, stop = (
        model.variable(name, count, 0.0, size.astype(np.float64))
        for name in ("on", "start", "stop")
    )
    # The day before sets the bounds of these three.
    was_on = model.variable("was_on", count, 0.0, 0.0)
    may_stop, may_start = model.variable("may_stop", count), model.variable("may_start", count)
    earlier = sparse.eye_array(form.intervals, k=1)

    blocks = form.offers.blocks_of(leaders)
    group, block = blocks.nonzero()
    width = (form.offers.size_mw[block] / size[group])[:, None]
    above, below = model.variable("above", count), model.variable("below", len(block))
    model.constraints |= {
        "switch": on - on @ earlier - was_on == start - stop,
        "minimum": blocks @ model.dispatch == cp.multiply(units.min_mw[first, None], on) + above,
        "width": model.dispatch[block] + below == cp.multiply(width, on[group]),
        "up": _within(units.min_up[first], start) + may_stop == on,
        "down": _within(units.min_down[first], stop) + may_start + on == size[:, None],
    }
    model.pay(units.on_cost[first], on, "market")
    model.pay(units.start_cost[first] / form.extensions.interval_h, start, "market")
    if ramps := form.extensions.ramps:
        beyond = np.maximum(units.min_mw[first] - ramps.ramp_mw[:, None], 0.0)
        model.jump = sparse.csr_array(beyond * (ramps.generator[:, None] == leaders)) @ (
            start - stop
        )


def _within(lengths: Ints, events: cp.Variable) -> cp.Expression:
    """Each row's sum over its last `lengths` intervals."""
    intervals = events.shape[1]
    window = sum(
        sparse.kron(sparse.eye_array(intervals, k=-lag), sparse.diags_array((lengths > lag) * 1.0))
        for lag in range(min(lengths.max(), intervals))
    )
    return cp.reshape(window @ cp.vec(events, order="F"), events.shape, order="F")
