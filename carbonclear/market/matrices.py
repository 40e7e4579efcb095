"""Sums over groups, as sparse matrices."""

import numpy as np
import scipy.sparse as sparse

from carbonclear.market.arrays import Floats, Ints


def membership(group: Ints, group_count: int) -> sparse.csr_array:
    """The matrix that adds up members by group: one row a group, one column a member."""
    members = np.arange(len(group))
    return sparse.csr_array((np.ones(len(group)), (group, members)), (group_count, len(group)))


def sum_by(values: Floats, group: Ints, group_count: int) -> Floats:
    """Add up the columns of `values` by group."""
    return np.ascontiguousarray((membership(group, group_count) @ values.T).T)


def ratio(part: Floats, whole: Floats, least: float = 0.0) -> Floats:
    """part / whole, and zero where the whole is no more than `least`."""
    result = np.zeros(np.broadcast_shapes(part.shape, whole.shape))
    return np.divide(part, whole, out=result, where=whole > least)
