"""Proportional sharing: all that leaves a place has the mix of all that enters it."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu

from carbonclear.market.arrays import Floats, Ints

# Thought to enter every place, with nothing in it. It gives a mix of zero, in place of none, to a
# place that no power reaches and to a loop in which a phase shifter only drives power round.
_TRICKLE_MW = 1e-9


@dataclass(frozen=True)
class Streams:
    """Flows between numbered places. The three arrays broadcast to one shape."""

    origin: Ints
    destination: Ints
    mw: Floats


def places(intervals: int, count: int) -> Ints:
    """A number for each of `count` places in each interval."""
    return np.arange(intervals * count).reshape(intervals, count)


def mix(entering_mw: Floats, added: Floats, *streams: Streams) -> Floats:
    """The content of each MW at each place, one row an interval:

    mix × all that enters = what is added here + Σ inflow × the mix at its origin

    `added` may have a last axis of ingredients. Flows may run in loops, so this is one system.
    """
    size = entering_mw.size
    matrix = sparse.diags_array(entering_mw.ravel() + _TRICKLE_MW).tocsc()
    for stream in streams:
        mw, *ends = np.broadcast_arrays(stream.mw, stream.destination, stream.origin)
        matrix -= sparse.csc_array((mw.ravel(), (ends[0].ravel(), ends[1].ravel())), (size, size))
    # The diagonal dominates, so it is a safe pivot, and keeping to it keeps the factors sparse.
    mixes: Floats = splu(matrix, diag_pivot_thresh=0.0).solve(added.reshape(size, -1))
    return mixes.reshape(added.shape)
