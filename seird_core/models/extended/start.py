"""Where the extended filter starts: a wide guess from a region's first reports, of any stream."""

import math

import numpy as np

from seird_core.filtering import unscented
from seird_core.models.extended.channels import (
    LOG_EXPOSED,
    LOG_INFECTIOUS,
    LOG_RT,
    MOST_STATE,
    NO_SCALE,
    REMOVED_SHARE,
    SOURCES,
)
from seird_core.models.extended.equations import LEAST_COUNT, generation_ratio
from seird_core.models.extended.step import Region, channel_of
from seird_core.simd.compiled import Amount, inlined
from seird_core.simd.lane_arrays import scratch

_USUAL_DAILY_ONSETS = 3e-4  # of the population, where nothing is reported
_UNKNOWN = 2.0  # the variance of a log that nothing was reported about
_PREVALENCE = SOURCES.index("infectious")


@inlined
def start(
    mean: Amount, covariance: Amount, region: Region, reports: Amount, earlier: float
) -> None:
    """A steady epidemic at the reported level, among those already infected or immune.

    It writes the prior: `mean`, (size,), and `covariance`, (size, size). `reports` is (channels,),
    and `earlier` is the anchor's total before them.
    """
    for row in range(region.size):
        mean[row] = 0.0
        for column in range(row + 1):
            covariance[row, column] = 0.0
    values = region.values
    onsets, variance = _first_onsets(region, reports)
    mean[LOG_EXPOSED] = np.log(onsets * values.latent_period)
    mean[LOG_INFECTIOUS] = np.log(onsets * values.infectious_period)
    infected = earlier / channel_of(region, 0).share
    susceptible = (1 - values.immune_share) * region.population
    mean[REMOVED_SHARE] = 1 - (1 - values.immune_share) * np.exp(-infected / susceptible)
    covariance[LOG_EXPOSED, LOG_EXPOSED] = covariance[LOG_INFECTIOUS, LOG_INFECTIOUS] = 0.01
    # A new epidemic may be growing at any speed, while an old one is near R_t = 1.
    age = (infected + values.immune_share * region.population) / onsets / region.days**2
    ratio = generation_ratio(values)
    covariance[LOG_RT, LOG_RT] = (0.04 + 0.2 / (1 + 100 * age)) * ratio * ratio
    level = scratch(MOST_STATE)  # the entries that rise and fall with the level of infection
    for row in range(region.size):
        level[row] = 1.0 * (row < REMOVED_SHARE)
    for index in range(len(region.wiring)):
        _start_channel(mean, covariance, region, index, onsets, reports[index], level)
    if region.size > region.hidden + len(region.wiring):
        mean[region.size - 2], level[region.size - 2] = np.log(onsets * region.days), 1.0
        covariance[region.size - 1, region.size - 1] = covariance[LOG_RT, LOG_RT]
        covariance[region.size - 1, LOG_RT] = covariance[LOG_RT, LOG_RT]
    unscented.add_along(covariance, level, variance, region.size)


@inlined
def _entering(region: Region, index: int) -> Amount:
    """Into a channel each day, for each daily onset of a steady epidemic."""
    if region.wiring[index].source == _PREVALENCE:
        return region.shares[index] * region.values.infectious_period
    return region.shares[index]


@inlined
def _first_onsets(region: Region, reports: Amount) -> tuple[Amount, Amount]:
    """In a day, by the first channel that has a report; and the variance of their log."""
    onsets, variance = _USUAL_DAILY_ONSETS * region.population, _UNKNOWN
    for index in range(len(region.wiring) - 1, -1, -1):
        if not math.isnan(reports[index]):
            channel = channel_of(region, index)
            count = reports[index] / channel.unit
            signal = np.maximum(count - channel.floor, count / 4) + 0.5
            onsets = signal / (_entering(region, index) * channel.gain * region.days)
            variance = 0.1 + 1 / (count + 1) + min(index, 1)  # only the anchor has a known share
    room = (1 - region.values.immune_share) * region.population
    return np.minimum(onsets, room / (4 * region.days)), variance


@inlined
def _start_channel(
    mean: Amount,
    covariance: Amount,
    region: Region,
    index: int,
    onsets: Amount,
    report: float,
    level: Amount,
) -> None:
    """A scale is the report over what the disease's share expects, which weighs as one count."""
    wire, channel = region.wiring[index], channel_of(region, index)
    entering = onsets * _entering(region, index)
    count, scale, unsure = entering * channel.gain * region.days + channel.floor, 1.0, 0.0
    if wire.scale != NO_SCALE:
        unsure = _UNKNOWN
        if not math.isnan(report):
            scale = (report / channel.unit + 1) / (count + 1)
            unsure = 0.1 + 1 / (report / channel.unit + 1)
        mean[wire.scale] = np.log(scale)
        covariance[wire.scale, wire.scale] = 0.25 + np.minimum(unsure, 1.0)
    mean[wire.output], covariance[wire.output, wire.output] = np.log(count * scale), unsure + 0.01
    follows = level[wire.output] = 1.0 * (wire.scale == NO_SCALE)
    for stage in range(wire.first_stage, wire.first_stage + wire.stages):
        mean[stage] = np.log(entering * scale * (1 / channel.rate - 1) + LEAST_COUNT)
        for other in range(wire.first_stage, stage):
            covariance[stage, other] = unsure
        covariance[stage, stage], level[stage] = unsure + 0.05, follows
