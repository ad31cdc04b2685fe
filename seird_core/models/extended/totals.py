"""A stream known for the total alone. It sets one scale, which all regions share.

That scale is a random walk, filtered beside the regions' states, and does not move them.
"""

import math

import numpy as np

from seird_core.models.extended import drift, equations
from seird_core.models.extended.channels import Channel
from seird_core.simd.compiled import Amount, inlined
from seird_core.simd.lane_arrays import as_tuple
from seird_core.simd.lanes import first_lane

# Of the log scale after the step's report, and then before it.
MEAN, VARIANCE, LOG_VOLATILITY, PREDICTED_MEAN, PREDICTED_VARIANCE, WEIGHT = range(FIELDS := 6)
FIRST_VARIANCE = 1.0


@inlined
def update_total(
    work: Amount,
    channels: Amount,
    freedom: Amount,
    inputs: Amount,
    track: Amount,
    step: int,
    index: int,
) -> Amount:
    """A scalar Kalman filter of the log scale s: P += Q, then s += h P v / S and P −= (h P)² / S.

    `channels` is (regions, channels, Channel's fields). Returns the report's log density.
    """
    scale, days = work.totals[index], inputs.days
    channel, observed = Channel(*as_tuple(channels[0, index])), inputs.totals[step, index]
    if step == 0:
        scale[MEAN], scale[VARIANCE], scale[LOG_VOLATILITY] = 0.0, FIRST_VARIANCE, 0.0
    volatility = np.exp(scale[LOG_VOLATILITY])
    scale[VARIANCE] += drift.scale_variance(channel, 0.0, volatility, days)
    scale[LOG_VOLATILITY] *= equations.VOLATILITY_MEMORY ** (days / 7)
    before, state_variance, density, weight = (
        scale[MEAN],
        scale[VARIANCE],
        0.0,
        1.0 + 0 * volatility,
    )
    if step > 0 and not math.isnan(observed):  # the first step is where the regions start
        total, of_regions, unit = _sum_regions(work, channels, inputs, index)
        log_completeness, late_variance = inputs.lateness[step, 0, index]
        noise = equations.noise_variance(channel, volatility) + of_regions + late_variance
        report = equations.predict_report(
            np.log(total / unit) + before + log_completeness, state_variance + noise, freedom
        )
        error, distance, density = equations.innovation_of(report, observed, unit)
        of_state = report.slope * report.slope * state_variance
        variance, weight, score = equations.robust_variance(report, of_state, distance)
        scale[MEAN] += report.slope * state_variance * error / variance
        scale[VARIANCE] -= of_state * state_variance / variance
        gain = equations.VOLATILITY_GAIN * math.sqrt(days / 7)
        scale[LOG_VOLATILITY] += gain * score
    if len(track.weight):
        kept = track.totals[step, index]
        for field in range(PREDICTED_MEAN):
            kept[field] = first_lane(scale[field])
        kept[PREDICTED_MEAN], kept[PREDICTED_VARIANCE] = (
            first_lane(before),
            first_lane(state_variance),
        )
        kept[WEIGHT] = first_lane(weight)
    return density


@inlined
def _sum_regions(
    work: Amount, channels: Amount, inputs: Amount, index: int
) -> tuple[Amount, Amount, Amount]:
    """The regions' filtered total, the variance of its log, and what one count adds to it."""
    output, total, variance, unit = inputs.wiring[index].output, 0.0, 0.0, 0.0
    for region, weight in enumerate(inputs.total_weights[index]):
        unit = weight * Channel(*as_tuple(channels[region, index])).unit
        part = unit * np.exp(work.means[region, 0, output])
        total += part
        variance += part * part * np.maximum(work.covariances[region, 0, output, output], 0.0)
    return total, variance / (total * total), unit
