"""The steps of the unscented Kalman filter (the paper's section 3.1), for any model's kernel.

Every array holds lanes, and may be larger than the `size` in use. A covariance P is held in its
lower triangle alone, which keeps it symmetric. There are 2n sigma points of equal weight: the
centre has weight 0. Below, n is the size of the state that carries over, and m that of the state
with any outputs.
"""

import math

import numpy as np

from seird_core.simd.compiled import Amount, inlined
from seird_core.simd.lanes import first_lane

PIVOT_FLOOR = 1e-9


@inlined
def cholesky(covariance: Amount, root: Amount, size: int) -> Amount:
    """Prediction 1, the matrix root: write L of P = L Lᵀ, both (n, n).

    Returns how many pivots had to be repaired. A direction with no variance left gets none, which
    keeps the factor real and bounded.
    """
    repairs = 0.0
    for column in range(size):
        pivot = covariance[column, column]
        for k in range(column):
            pivot -= root[column, k] * root[column, k]
        repairs += pivot < -PIVOT_FLOOR
        scale = (pivot > PIVOT_FLOOR) / np.sqrt(np.maximum(pivot, PIVOT_FLOOR))
        root[column, column] = pivot * scale
        for row in range(column + 1, size):
            entry = covariance[row, column]
            for k in range(column):
                entry -= root[row, k] * root[column, k]
            root[row, column] = entry * scale
    return repairs


@inlined
def sigma_points(mean: Amount, root: Amount, points: Amount, size: int) -> None:
    """Prediction 1: χ = x ± √n times each column of L. `points` is (2n, n), in pairs of rows."""
    reach = math.sqrt(size)
    for column in range(size):
        for row in range(column):
            points[2 * column, row] = points[2 * column + 1, row] = mean[row]
        for row in range(column, size):
            offset = reach * root[row, column]
            points[2 * column, row] = mean[row] + offset
            points[2 * column + 1, row] = mean[row] - offset


@inlined
def take_moments(points: Amount, count: int, mean: Amount, covariance: Amount, size: int) -> None:
    """Prediction 3, before Q: write x = Σχ / 2n, (m,), and P = Σ(χ − x)(χ − x)ᵀ / 2n, (m, m).

    The points, (2n, m), are left centred. Each sum runs over the two points of a pair apart, so
    that neither waits for the other.
    """
    weight = 1 / count
    for row in range(size):
        above, below = points[0, row], points[1, row]
        for point in range(2, count, 2):
            above, below = above + points[point, row], below + points[point + 1, row]
        centre = mean[row] = (above + below) * weight
        for point in range(count):
            points[point, row] -= centre
        for column in range(row + 1):
            above, below = points[0, row] * points[0, column], points[1, row] * points[1, column]
            for point in range(2, count, 2):
                above += points[point, row] * points[point, column]
                below += points[point + 1, row] * points[point + 1, column]
            covariance[row, column] = (above + below) * weight


@inlined
def covariance_with(covariance: Amount, index: int, result: Amount, size: int) -> None:
    """Write one column of P, (m,)."""
    for row in range(size):
        result[row] = covariance[max(row, index), min(row, index)]


@inlined
def condition(
    mean: Amount, covariance: Amount, cross: Amount, innovation: Amount, variance: Amount, size: int
) -> None:
    """Update 4, for one observation: K = C / S, x += K (y − ŷ), and P −= K Cᵀ.

    x is (m,) and P is (m, m). `cross` is C, (m,), the observation's covariance with the state, and
    `variance` is S. Observation errors are independent, so one at a time equals all at once, and
    a missing one is simply left out.
    """
    precision = 1 / variance
    for row in range(size):
        gain = cross[row] * precision
        mean[row] += gain * innovation
        for column in range(row + 1):
            covariance[row, column] -= gain * cross[column]


@inlined
def add_along(covariance: Amount, direction: Amount, variance: Amount, size: int) -> None:
    """P += v u uᵀ: a shock that moves the state along u, (m,)."""
    for row in range(size):
        for column in range(row + 1):
            covariance[row, column] += variance * direction[row] * direction[column]


@inlined
def merge(means: Amount, covariances: Amount, weight: Amount, size: int) -> None:
    """Moment matching: overwrite the first of two Gaussians with their mixture's moments.

    With w the second's `weight` and d = x₂ − x₁,
    x = x₁ + w d, P = (1 − w) P₁ + w P₂ + w (1 − w) ddᵀ.
    `means` is (2, m), and `covariances` is (2, m, m).
    """
    for row in range(size):
        apart = (1 - weight) * (means[1, row] - means[0, row])
        for column in range(row + 1):
            change = covariances[1, row, column] - covariances[0, row, column]
            change += apart * (means[1, column] - means[0, column])
            covariances[0, row, column] += weight * change
    for row in range(size):
        means[0, row] += weight * (means[1, row] - means[0, row])


@inlined
def record(mean: Amount, covariance: Amount, moments: Amount, index: Amount) -> None:
    """Copy the first lane to `index` in the NumPy arrays of `moments`."""
    kept_mean, kept_covariance = moments.mean[index], moments.covariance[index]
    for row in range(len(kept_mean)):
        kept_mean[row] = first_lane(mean[row])
        for column in range(row + 1):
            value = first_lane(covariance[row, column])
            kept_covariance[row, column] = kept_covariance[column, row] = value


@inlined
def record_slopes(root: Amount, centred: Amount, slopes: Amount) -> None:
    """Statistical linearisation: the first lane's slopes A, (n, m), through the moved points.

    `root` is L, (n, n), and `centred` is (2n, m). A pair of points differs by 2√n times a column
    of L, so Lᵀ A is known. The smoother needs A.
    """
    size = len(slopes)
    for row in range(size - 1, -1, -1):
        pivot = first_lane(root[row, row])
        for column in range(slopes.shape[1]):
            rise = first_lane(centred[2 * row, column] - centred[2 * row + 1, column])
            rise /= 2 * math.sqrt(size)
            for later in range(row + 1, size):
                rise -= first_lane(root[later, row]) * slopes[later, column]
            slopes[row, column] = rise / pivot if pivot > 0 else 0.0
