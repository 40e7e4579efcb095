"""Places for the buses of a grid that has no coordinates."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

_PIVOTS = 50
_MOST_BUSES_REFINED = 400
_REFINEMENTS = 60


def lay_out(bus_count: int, branches: Sequence[tuple[int, int]]) -> NDArray[np.float64]:
    """An x and a y for each bus, such that distance on the page follows hops in the grid.

    Pivot MDS (Brandes and Pich, 2006) needs hops from only a few buses, so it stays quick on any
    grid. It puts buses with the same neighbours on one spot; on a small grid, where that shows,
    stress majorisation pulls them apart.
    """
    starts, ends = np.array(branches).T
    grid = coo_array((np.ones(len(starts)), (starts, ends)), shape=(bus_count, bus_count)).tocsr()
    is_small = bus_count <= _MOST_BUSES_REFINED
    pivots = np.linspace(0, bus_count - 1, bus_count if is_small else _PIVOTS).astype(int)
    hops = shortest_path(grid, directed=False, unweighted=True, indices=pivots).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1  # islands stand just apart

    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    directions, strengths, _ = np.linalg.svd(centred, full_matrices=False)
    places = directions[:, :2] * np.sqrt(strengths[:2])
    places += np.random.default_rng(0).normal(scale=0.004 * np.ptp(places), size=places.shape)
    return _refined(places, hops) if is_small else places


def _refined(places: NDArray[np.float64], hops: NDArray[np.float64]) -> NDArray[np.float64]:
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    points = places[:, 0] + 1j * places[:, 1]
    for _ in range(_REFINEMENTS):
        gaps = points[:, None] - points
        wanted = points + hops * gaps / np.maximum(np.abs(gaps), 1e-9)
        points = (points + (weights * wanted).sum(axis=1) / weights.sum(axis=1)) / 2
    return np.column_stack([points.real, points.imag])
