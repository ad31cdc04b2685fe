"""An outbreak, or a dump? After an outlier the filter keeps both hypotheses: a Gaussian sum.

The first blames the report. In the second the level of infection has jumped to it, and R_t is
unsure. The next step's reports weigh the two, and they are merged again.
"""

import numpy as np

from seird_core.filtering import unscented
from seird_core.models.extended.channels import LOG_RT, MOST_STATE, REMOVED_SHARE, SOURCES
from seird_core.models.extended.equations import generation_ratio
from seird_core.models.extended.step import Region
from seird_core.simd.compiled import Amount, inlined
from seird_core.simd.lane_arrays import scratch

GATE_OPENS, GATE_FULL = 2.0, 3.5  # standardised innovations, between which the chance rises from 0
FALL_HANDICAP = 0.5
# The chance of a jump. Where few counts are expected, there is no backlog to dump.
USUAL_CHANCE, QUIET_CHANCE, FEW_COUNTS = 0.15, 0.45, 5.0
RT_SHARE, MOST_RT_CHANGE, RT_VARIANCE = 0.3, 0.5, 0.16  # what a jump does to log R_t
_EXITS = SOURCES.index("exits")
_JUMP_VARIANCE = 25.0  # of the log level: wide enough that the report alone decides


@inlined
def gate(innovation: Amount) -> Amount:
    """From 0 to 1, as the standardised innovation v / √S grows.

    An epidemic can leap, but seldom drops at once, so a fall must be larger.
    """
    size = np.maximum(innovation, -innovation - FALL_HANDICAP)
    ramp = (size - GATE_OPENS) / (GATE_FULL - GATE_OPENS)
    return np.minimum(np.maximum(ramp, 0.0), 1.0)


@inlined
def prior_chance(expected_count: Amount) -> Amount:
    quiet = FEW_COUNTS / (FEW_COUNTS + expected_count)
    return USUAL_CHANCE + (QUIET_CHANCE - USUAL_CHANCE) * quiet


@inlined
def branch(
    means: Amount, covariances: Amount, region: Region, count: Amount, noise: Amount
) -> None:
    """Write the second hypothesis: P += V uuᵀ along the level u, then a Kalman update on the count.

    `means` is (2, size), and `covariances` is (2, size, size).
    """
    mean, covariance, output = means[1], covariances[1], region.wiring[0].output
    direction, cross = scratch(MOST_STATE), scratch(MOST_STATE)
    for row in range(region.size):
        mean[row] = means[0, row]
        direction[row] = 1.0 * (row < REMOVED_SHARE or row == region.hidden + len(region.wiring))
        for column in range(row + 1):
            covariance[row, column] = covariances[0, row, column]
    for wire in region.wiring:
        if wire.source != _EXITS or wire.is_prompt:  # those who will die have not done so yet
            direction[wire.output] = 1.0
            for stage in range(wire.stages):
                direction[wire.first_stage + stage] = 1.0
    gap = np.log(count + 0.5) - mean[output]
    ratio = generation_ratio(region.values)
    direction[LOG_RT] = ratio * np.minimum(
        RT_SHARE, MOST_RT_CHANGE / np.maximum(np.maximum(gap, -gap), 1e-3)
    )
    covariance[LOG_RT, LOG_RT] += RT_VARIANCE * ratio * ratio
    unscented.add_along(covariance, direction, _JUMP_VARIANCE, region.size)
    unscented.covariance_with(covariance, output, cross, region.size)
    variance = covariance[output, output] + noise + 1 / (count + 0.5)
    unscented.condition(mean, covariance, cross, gap, variance, region.size)


@inlined
def weigh(chance: Amount, first: Amount, second: Amount) -> tuple[Amount, Amount]:
    """Bayes' rule, from each hypothesis's log density: odds = chance p₂ / ((1 − chance) p₁).

    Returns the jump's weight in the merged state, and the mixture's log density. The weight squares
    the odds, since a trace of a distant hypothesis would swamp the merged variance.
    """
    kept, jumped = 1 - chance, chance * np.exp(np.minimum(second - first, 200.0))
    return jumped * jumped / (kept * kept + jumped * jumped), first + np.log(kept + jumped)
