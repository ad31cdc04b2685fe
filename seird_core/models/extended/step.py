"""One step of the extended filter's prediction: the drift, then each sigma point's days."""

from typing import NamedTuple

import numpy as np

from seird_core.filtering import unscented
from seird_core.models.extended import drift, equations
from seird_core.models.extended.channels import (
    LOG_EXPOSED,
    LOG_INFECTIOUS,
    LOG_RT,
    MOST_HIDDEN,
    MOST_POINTS,
    MOST_STAGES,
    NO_SCALE,
    REMOVED_SHARE,
    Channel,
    background,
    delay,
)
from seird_core.models.extended.equations import LEAST_COUNT
from seird_core.models.flows import expected, infection_chance, one_day
from seird_core.simd.compiled import Amount, inlined
from seird_core.simd.lane_arrays import as_tuple, scratch

# Over the number infected, the weekly variance of their log: the chance in who infects whom, and
# in who arrives. It keeps the level unsure while nothing is reported.
FEW_INFECTED = 3.0


class Region(NamedTuple):
    """What a region's step depends on, besides its state."""

    values: Amount
    channels: Amount  # (channels, Channel's fields)
    shares: Amount  # (channels,): as seen at this step's volume of tests
    volatility: Amount  # (channels,)
    epidemic_volatility: Amount  # the geometric mean of the prompt channels'
    wiring: Amount
    population: float
    contact: float  # Σ_j c_ij
    imported: Amount  # Σ_j c_ij I_j/N_j over the other regions
    common_log_rt: Amount  # all regions' mean
    own_weight: Amount  # this region's share in it
    conditions: Amount
    lateness: Amount  # (channels, 2): the log of each report's completeness, and its variance
    days: int
    hidden: int  # the entries of the state that carry over
    size: int  # those and the outputs


@inlined
def channel_of(region: Region, index: int) -> Channel:
    return Channel(*as_tuple(region.channels[index]))


@inlined
def kept_of_log_rt(region: Region) -> Amount:
    """The slope of the next log R_t in this one. The common one errs about half as it does."""
    apart = (1 - region.own_weight) / 2
    return drift.fading(region.values, region.days) * (
        1 - drift.pull(region.values, region.days) * apart
    )


@inlined
def add_drift(mean: Amount, covariance: Amount, region: Region) -> None:
    """The linear Kalman prediction, x ← F x + b and P ← F P Fᵀ + Q, which needs no sigma points.

    F is the identity but for log R_t, and b and Q are `drift`'s. x is (hidden,), and P is
    (hidden, hidden).
    """
    values, conditions, days, kept = (
        region.values,
        region.conditions,
        region.days,
        kept_of_log_rt(region),
    )
    mean[LOG_RT] = drift.next_log_rt(values, mean[LOG_RT], region.common_log_rt, conditions, days)
    rise = drift.level_rise(values, conditions)
    mean[LOG_EXPOSED], mean[LOG_INFECTIOUS] = mean[LOG_EXPOSED] + rise, mean[LOG_INFECTIOUS] + rise
    for other in range(region.hidden):
        covariance[max(other, LOG_RT), min(other, LOG_RT)] *= kept
    transmission, level = drift.shock_variances(
        region.values, mean[LOG_RT], region.epidemic_volatility, days
    )
    level += (FEW_INFECTED * days / 7) / (
        np.exp(mean[LOG_EXPOSED]) + np.exp(mean[LOG_INFECTIOUS]) + 1
    )
    covariance[LOG_RT, LOG_RT] = covariance[LOG_RT, LOG_RT] * kept + transmission
    covariance[LOG_EXPOSED, LOG_EXPOSED] += level
    covariance[LOG_INFECTIOUS, LOG_EXPOSED] += level
    covariance[LOG_INFECTIOUS, LOG_INFECTIOUS] += level
    for index, wire in enumerate(region.wiring):
        if wire.scale != NO_SCALE:
            covariance[wire.scale, wire.scale] += drift.scale_variance(
                channel_of(region, index), mean[LOG_RT], region.volatility[index], days
            )


@inlined
def predict(mean: Amount, covariance: Amount, region: Region, root: Amount, moved: Amount) -> None:
    """The unscented transform of `advance` (the paper's section 3.1, Prediction 1 to 3).

    `mean` and `covariance` go in with `hidden` rows, and come out with `size`. `root`, (hidden,
    hidden), and `moved`, (2 hidden, size), are left for the smoother.
    """
    points, rates = scratch(MOST_POINTS, MOST_HIDDEN), equations.daily_rates(region.values)
    unscented.cholesky(covariance, root, region.hidden)
    unscented.sigma_points(mean, root, points, region.hidden)
    for point in range(2 * region.hidden):
        advance(points[point], region, rates, moved[point])
    unscented.take_moments(moved, 2 * region.hidden, mean, covariance, region.size)


@inlined
def advance(state: Amount, region: Region, rates: Amount, result: Amount) -> None:
    """The state equation f: a step's days of SEIRS flows, at the λ_S that gives the state's R_t.

    `state` is one sigma point, (hidden,). `result`, (size,), gets the next state and the outputs.
    """
    values, per_head = region.values, 1 / region.population
    people = first = equations.people_in(state, values, region.population)
    transmission = equations.transmission_rate(
        state[LOG_RT], first.susceptible * per_head, region.contact, rates
    )
    sources, onsets = scratch(7, 3), 0.0
    for day in range(region.days):
        chance = infection_chance(transmission, people.infectious * per_head, region.imported)
        people, flows = one_day(people, chance + values.importation * per_head, rates, expected, 0)
        sources[day, 0], sources[day, 1] = flows.onsets, flows.exits
        sources[day, 2], onsets = people.infectious, onsets + flows.onsets
    least = equations.least_susceptible(values, region.population)
    susceptible = np.maximum(people.susceptible, least)
    log_rt = state[LOG_RT] + np.log(susceptible / first.susceptible)
    result[LOG_EXPOSED] = np.log(people.exposed + LEAST_COUNT)
    result[LOG_INFECTIOUS] = np.log(people.infectious + LEAST_COUNT)
    result[REMOVED_SHARE] = np.minimum(people.recovered * per_head, equations.most_removed(values))
    result[LOG_RT] = log_rt - drift.reaction(
        values, first.susceptible - susceptible, region.population
    )
    growth = (
        result[LOG_INFECTIOUS] - state[LOG_INFECTIOUS],
        (people.infectious - first.infectious) * per_head,
    )
    for index in range(len(region.wiring)):
        _advance_channel(state, region, index, sources, growth, result)
    if region.size > region.hidden + len(region.wiring):
        result[region.size - 2], result[region.size - 1] = np.log(onsets + LEAST_COUNT), log_rt


@inlined
def _advance_channel(
    state: Amount, region: Region, index: int, sources: Amount, growth: Amount, result: Amount
) -> None:
    """The observation equation h: log(gain Σ_days delay(share × scale × source) + background).

    `sources` is (days, SOURCES). The channel's stages, scale and output go to `result`, (size,).
    """
    wire, channel, scale = region.wiring[index], channel_of(region, index), 1.0
    if wire.scale != NO_SCALE:
        scale = np.exp(np.minimum(state[wire.scale], 50.0))
        result[wire.scale] = state[wire.scale] - drift.scale_response(channel, *growth)
    queue, share, total = scratch(MOST_STAGES), region.shares[index] * scale, 0.0
    for stage in range(wire.stages):
        queue[stage] = np.exp(np.minimum(state[wire.first_stage + stage], 50.0))
    for day in range(region.days):
        total += delay(queue, wire.stages, channel.rate, share * sources[day, wire.source])
    for stage in range(wire.stages):
        result[wire.first_stage + stage] = np.log(queue[stage] + LEAST_COUNT)
    count = channel.gain * total + background(channel, scale, region.conditions.tests)
    result[wire.output] = np.log(count + LEAST_COUNT)
