"""Proportional sharing: all that leaves a place has the mix of all that enters it."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import splu

from carbonclear.market.arrays import Flags, Floats, Ints

# A tiny zero-carbon inflow at each place keeps the matrix non-singular. It gives a mix of zero to a
# place that no power reaches, and to a loop in which a phase shifter only drives power round.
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
        matrix -= _inflows(stream, size)
    # The diagonal dominates, so it is a safe pivot, and keeping to it keeps the factors sparse.
    mixes: Floats = splu(matrix, diag_pivot_thresh=0.0).solve(added.reshape(size, -1))
    return mixes.reshape(added.shape)


def reaches(is_target: Flags, least_mw: float, *streams: Streams) -> Flags:
    """Whether a path of flows above `least_mw` leads from each place to some target."""
    size = is_target.size
    inflows = sum((_inflows(stream, size) for stream in streams), sparse.csc_array((size, size)))
    steps = dijkstra(inflows > least_mw, indices=np.flatnonzero(is_target), min_only=True)
    is_reached: Flags = np.isfinite(steps).reshape(is_target.shape)
    return is_reached


def _inflows(stream: Streams, size: int) -> sparse.csc_array:
    """MW, with a row for each destination and a column for each origin."""
    mw, *ends = np.broadcast_arrays(stream.mw, stream.destination, stream.origin)
    return sparse.csc_array((mw.ravel(), (ends[0].ravel(), ends[1].ravel())), (size, size))
