"""The extended filter's track, smoothed: each state given all the reports."""

import numpy as np

from seird_core.filtering import smoother
from seird_core.filtering.smoother import Moments, Smoothed
from seird_core.models.extended import totals
from seird_core.models.extended.channels import LOG_RT
from seird_core.models.extended.kernel import Track


def smooth_track(track: Track, is_first: np.ndarray) -> Smoothed:
    """Each step's two hypotheses are weighed by the step after."""
    hidden = track.slopes.shape[-2]
    drift = np.ones((*track.jump_chance[1:].shape, 1, hidden))
    drift[..., LOG_RT] = track.kept_of_log_rt[1:, :, None]
    filtered, predicted = (Moments(*(part[0].copy() for part in each)) for each in track[1::-1])
    cross = filtered.covariance[:-1, ..., :hidden] * drift @ track.slopes[0, 1:]
    steps, regions = np.nonzero(track.jump_weight[1:])
    before, after, weight = (
        (steps, regions),
        (steps + 1, regions),
        track.jump_weight[1:][steps, regions],
    )
    starts, ends = (
        [moments.at((hypothesis, *cells)) for hypothesis in (0, 1)]
        for moments, cells in ((track.filtered, before), (track.predicted, after))
    )
    jumped = starts[1].covariance[..., :hidden] * drift[before] @ track.slopes[(1, *after)]
    jump = starts[1].mean - starts[0].mean
    cross[before] = smoother.mix_cross(
        cross[before], jumped, jump, ends[1].mean - ends[0].mean, weight
    )
    filtered.mean[before], filtered.covariance[before] = smoother.mix(starts[0], starts[1], weight)
    predicted.mean[after], predicted.covariance[after] = smoother.mix(ends[0], ends[1], weight)
    # The jump is a shock of its own step, and says nothing of the states before it.
    predicted.mean[before] += weight[:, None] * jump
    predicted.covariance[before] += weight[:, None, None] * starts[1].covariance
    cross[is_first[1:]] = 0  # a region starts afresh at its first report
    return smoother.smooth(filtered, predicted, cross)


def smooth_total(track: Track, channel: int) -> Smoothed:
    """The log scale of a stream known for the total alone, as one region with one entry."""
    kept = track.totals[:, channel, :, None, None, None]
    filtered, predicted = (
        Moments(kept[:, mean, 0], kept[:, variance])
        for mean, variance in (
            (totals.MEAN, totals.VARIANCE),
            (totals.PREDICTED_MEAN, totals.PREDICTED_VARIANCE),
        )
    )
    return smoother.smooth(filtered, predicted, filtered.covariance[:-1])
