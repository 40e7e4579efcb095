"""The types of the market's arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def no_floats() -> Floats:
    return np.zeros(0)


def no_ints() -> Ints:
    return np.zeros(0, dtype=np.int64)
