"""Where regions meet, and how much may be claimed across."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.csgraph import connected_components

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.matrices import sum_by

if TYPE_CHECKING:
    from carbonclear.market.components.lines import Network


@dataclass(frozen=True)
class Borders:
    """Pairs of regions. A route is a border in one direction: all forward, then all back.

    Attributes:
        limit_mw: The sum of the ratings of the branches that cross.
        crossing: For each branch its border, or the number of borders if it crosses none.
        direction: 1 for a branch that crosses its border forward, −1 back.
    """

    origin: Ints
    destination: Ints
    limit_mw: Floats
    crossing: Ints
    direction: Ints

    def __len__(self) -> int:
        return len(self.limit_mw)

    def net_flows(self, flow_mw: Floats) -> Floats:
        """The physical flow on each route, of which one in two is zero."""
        forward = sum_by(flow_mw * self.direction, self.crossing, len(self) + 1)[:, :-1]
        return np.maximum(np.hstack([forward, -forward]), 0.0)


def find_borders(network: "Network", region_of_bus: Ints) -> Borders:
    ends = np.column_stack([region_of_bus[network.from_bus], region_of_bus[network.to_bus]])
    direction = np.sign(ends[:, 1] - ends[:, 0])
    pairs, border = np.unique(np.sort(ends[direction != 0]), axis=0, return_inverse=True)
    crossing = np.full(len(ends), len(pairs))
    crossing[direction != 0] = border
    rating_mw = np.maximum(network.max_flow_mw, -network.min_flow_mw)
    return Borders(
        origin=pairs.T.ravel(),
        destination=pairs[:, ::-1].T.ravel(),
        limit_mw=np.bincount(crossing, rating_mw, len(pairs) + 1)[:-1].astype(np.float64),
        crossing=crossing,
        direction=direction,
    )


def islands(count: int, one_end: Ints, other_end: Ints) -> Ints:
    """A number for each of `count` places, the same for those that these links join."""
    links = sparse.csr_array((np.ones(len(one_end)), (one_end, other_end)), (count, count))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)
