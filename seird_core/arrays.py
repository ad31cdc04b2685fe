"""Array types, and the few operations on arrays that several layers need."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def frozen(values: ArrayLike) -> Floats:
    """A read-only float copy."""
    array = np.array(values, dtype=np.float64, order="C")
    array.flags.writeable = False
    return array


def fading_sum(values: Floats, memory: float) -> Floats:
    """The running sum along the first axis, in which each step keeps `memory` of the last."""
    sums = np.array(values)
    for step in range(1, len(sums)):
        sums[step] += memory * sums[step - 1]
    return sums
