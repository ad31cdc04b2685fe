"""The unscented Rauch-Tung-Striebel smoother: each state given all the reports."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from seird_core.arrays import Floats

_JITTER = 1e-8


class Moments(NamedTuple):
    """Many Gaussians."""

    mean: Floats  # (..., n)
    covariance: Floats  # (..., n, n)

    @classmethod
    def zeros(cls, shape: tuple[int, ...], size: int) -> "Moments":
        return cls(np.zeros((*shape, size)), np.zeros((*shape, size, size)))

    def at(self, index: Any) -> "Moments":
        return Moments(self.mean[index], self.covariance[index])

    @property
    def variance(self) -> Floats:
        return np.abs(np.einsum("...ii->...i", self.covariance))


@dataclass(frozen=True, eq=False)
class Smoothed:
    moments: Moments  # (steps, regions)
    gains: Floats  # (steps - 1, regions, n, n): how a state follows the next one


def smooth(filtered: Moments, predicted: Moments, cross: Floats) -> Smoothed:
    """The backward pass: G = C P̂⁻¹, x_t += G (x_{t+1} − x̂_{t+1}), P_t += G (P_{t+1} − P̂_{t+1}) Gᵀ.

    The moments are (steps, regions). `cross` is C, (steps - 1, regions, n, n): the covariance of
    state t with state t + 1, given the reports up to t.
    """
    gains = solve(predicted.covariance[1:], cross.mT).mT
    means, covariances = filtered.mean.copy(), filtered.covariance.copy()
    for step in reversed(range(len(gains))):
        gain, ahead = gains[step], predicted.at(step + 1)
        means[step] += np.matvec(gain, means[step + 1] - ahead.mean)
        covariances[step] += gain @ (covariances[step + 1] - ahead.covariance) @ gain.mT
    return Smoothed(Moments(means, covariances), gains)


def mix(first: Moments, second: Moments, weight: Floats) -> Moments:
    """Moment matching, as in `unscented.merge`. The second has `weight`, which is (...,)."""
    apart = second.mean - first.mean
    covariance = mix_cross(first.covariance, second.covariance, apart, apart, weight)
    return Moments(first.mean + weight[..., None] * apart, covariance)


def mix_cross(
    first: Floats, second: Floats, rows_apart: Floats, columns_apart: Floats, weight: Floats
) -> Floats:
    """The covariance of two vectors in such a mixture, given how far apart their means lie."""
    weight = weight[..., None, None]
    between = rows_apart[..., :, None] * columns_apart[..., None, :]
    return first + weight * (second - first + (1 - weight) * between)


def draw_deviations(smoothed: Smoothed, steps: range, shocks: Floats) -> Floats:
    """Backward sampling of whole histories: d_t = G d_{t+1} + √(P_t − G P_{t+1} Gᵀ) e_t.

    `shocks` is e, (steps, runs, regions, n). So is the result, from which the means are left out.
    """
    covariances = smoothed.moments.covariance
    deviations = [np.matvec(matrix_root(covariances[steps[-1]]), shocks[-1])]
    for step, shock in zip(steps[-2::-1], shocks[-2::-1], strict=True):
        gain = smoothed.gains[step]
        remaining = covariances[step] - gain @ covariances[step + 1] @ gain.mT
        deviations.append(
            np.matvec(gain, deviations[-1]) + np.matvec(matrix_root(remaining), shock)
        )
    return np.array(deviations[::-1])


def solve(covariances: Floats, right: Floats) -> np.ndarray:
    """Some directions of a state have next to no variance, so the diagonal is lifted a little."""
    return np.linalg.solve(covariances + _JITTER * np.eye(covariances.shape[-1]), right)


def matrix_root(covariances: Floats) -> Floats:
    """The symmetric root, so that like shocks move like entries in every region."""
    sizes, directions = np.linalg.eigh(covariances)
    return directions * np.sqrt(np.maximum(sizes, 0))[..., None, :] @ directions.mT
