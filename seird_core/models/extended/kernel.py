"""The extended model's filter: the unscented steps, with Student-t errors, for any streams.

In shapes, `hidden` counts the entries of the state that carry over, and `size` adds the outputs.
"""

import math
from typing import NamedTuple

import numpy as np

from seird_core.arrays import Floats
from seird_core.filtering import unscented
from seird_core.filtering.smoother import Moments
from seird_core.models.extended import drift, equations, jumps
from seird_core.models.extended.channels import (
    CHANNEL_SIZE,
    LOG_INFECTIOUS,
    LOG_RT,
    MOST_CHANNELS,
    MOST_HIDDEN,
    MOST_POINTS,
    MOST_STATE,
    seen_share,
)
from seird_core.models.extended.equations import (
    VALUES_SIZE,
    VOLATILITY_GAIN,
    VOLATILITY_MEMORY,
    Values,
)
from seird_core.models.extended.start import start
from seird_core.models.extended.step import Region, add_drift, channel_of, kept_of_log_rt, predict
from seird_core.models.extended.totals import update_total
from seird_core.models.neighbours import imported_prevalence
from seird_core.simd.compiled import Amount, inlined, kernel
from seird_core.simd.lane_arrays import as_lanes, as_tuple, scratch
from seird_core.simd.lanes import any_lane, first_lane

# What is kept of each report until the hypotheses are merged. The innovation is standardised.
_SCORE, _WEIGHT, _INNOVATION = range(3)


class Inputs(NamedTuple):
    """The data, which are the same for every parameter set."""

    reports: Floats  # (steps, regions, channels), in the streams' own units
    totals: Floats  # (steps, channels), of the streams known for the total alone
    lateness: Floats  # (steps, regions, channels, 2): see Region. A total's is every region's.
    total_weights: Floats  # (channels, regions)
    conditions: np.ndarray  # (steps, regions) of CONDITIONS
    wiring: np.ndarray
    population: Floats
    contact: Floats
    coupling: Amount
    days: int


class Track(NamedTuple):
    """What the filter believed at each step. An axis of 2 is the two hypotheses of `jumps`."""

    predicted: Moments  # (2, steps, regions)
    filtered: Moments  # (2, steps, regions)
    slopes: Floats  # (2, steps, regions, hidden, state): of the prediction, in the drifted state
    kept_of_log_rt: Floats  # (steps, regions): the drift's only slope that is not 1
    jump_chance: Floats  # (steps, regions): that this step's level jumped, as known at this step
    jump_weight: Floats  # (steps, regions): that the last step's did, as known at this step
    volatility: Floats  # (steps, regions, channels), after the step
    weight: Floats  # (steps, regions, channels): below 1 where a report was partly set aside
    totals: Floats  # (steps, channels, totals.FIELDS)


class Workspace(NamedTuple):
    """Each is an array of lanes, with a row for each region or channel."""

    means: Amount
    covariances: Amount
    log_volatility: Amount
    jump_chance: Amount
    prevalence: Amount
    pooling_weight: Amount
    totals: Amount


WORKSPACE_SHAPES = Workspace(
    (2, MOST_STATE), (2, MOST_STATE, MOST_STATE), (MOST_CHANNELS,), (), (), (), (3,)
)


@inlined
def _update(
    mean: Amount, covariance: Amount, region: Region, reports: Amount, kept: Amount
) -> Amount:
    """The Kalman update, one report at a time: C = h P[:, output], K = C / S, x += K v, P −= K Cᵀ.

    The innovation v and the slope h are of log(count + offset), and S is `robust_variance`.
    `mean` is (size,), `covariance` (size, size), `reports` (channels,) and `kept` (channels, 3).
    Returns the reports' log density.
    """
    cross, log_density = scratch(MOST_STATE), 0.0
    for index, wire in enumerate(region.wiring):
        kept[index, _SCORE], kept[index, _WEIGHT], kept[index, _INNOVATION] = 0.0, 1.0, 0.0
        if math.isnan(reports[index]):
            continue
        channel, output = channel_of(region, index), wire.output
        state_variance = np.maximum(covariance[output, output], 0.0)
        noise = (
            equations.noise_variance(channel, region.volatility[index]) + region.lateness[index, 1]
        )
        log_count = mean[output] + region.lateness[index, 0]
        report = equations.predict_report(
            log_count, state_variance + noise, region.values.tail_freedom
        )
        error, distance, density = equations.innovation_of(report, reports[index], channel.unit)
        variance, kept[index, _WEIGHT], kept[index, _SCORE] = equations.robust_variance(
            report, report.slope * report.slope * state_variance, distance
        )
        for row in range(region.size):
            cross[row] = report.slope * covariance[max(row, output), min(row, output)]
        unscented.condition(mean, covariance, cross, error, variance, region.size)
        kept[index, _INNOVATION] = error / np.sqrt(report.variance)
        log_density += density
    return log_density


@inlined
def _filter_region(
    means: Amount,
    covariances: Amount,
    chance: Amount,
    region: Region,
    reports: Amount,
    kept: Amount,
    track: Track,
    cell: tuple[int, int],
) -> Amount:
    """A Gaussian-sum step: predict and update each hypothesis, then merge them into the first.

    `means` is (2, size), `covariances` (2, size, size) and `kept` (2, channels, 3). Returns
    log((1 − chance) p₁ + chance p₂), where p is the reports' density under each.
    """
    root, moved = scratch(MOST_HIDDEN, MOST_HIDDEN), scratch(MOST_POINTS, MOST_STATE)
    densities, hypotheses = scratch(2), 2 if any_lane(chance) else 1
    for hypothesis in range(hypotheses):
        mean, covariance = means[hypothesis], covariances[hypothesis]
        add_drift(mean, covariance, region)
        predict(mean, covariance, region, root, moved)
        if len(track.weight):
            unscented.record(mean, covariance, track.predicted, (hypothesis, *cell))
            unscented.record_slopes(root, moved, track.slopes[(hypothesis, *cell)])
        densities[hypothesis] = _update(mean, covariance, region, reports, kept[hypothesis])
    if hypotheses == 1:
        return densities[0]
    weight, density = jumps.weigh(chance, densities[0], densities[1])
    unscented.merge(means, covariances, weight, region.size)
    for index in range(len(region.wiring)):
        for entry in range(3):
            kept[0, index, entry] += weight * (kept[1, index, entry] - kept[0, index, entry])
    if len(track.weight):
        track.jump_weight[cell] = first_lane(weight)
    return density


@inlined
def _consider_jump(
    means: Amount, covariances: Amount, region: Region, report: float, innovation: Amount
) -> Amount:
    """The chance of a jump: gate(the anchor's standardised innovation) times the prior chance.

    If there is any, the second of `means`, (2, size), and of `covariances` is written.
    """
    channel = channel_of(region, 0)
    chance = jumps.gate(innovation)
    if any_lane(chance):
        chance *= jumps.prior_chance(np.exp(means[0, region.wiring[0].output]))
        noise = equations.noise_variance(channel, region.volatility[0])
        jumps.branch(
            means,
            covariances,
            region,
            report * math.exp(-region.lateness[0, 0]) / channel.unit,
            noise,
        )
    return chance


@inlined
def _record(work: Workspace, index: int, kept: Amount, track: Track, cell: tuple[int, int]) -> None:
    chance = track.jump_chance[cell] = first_lane(work.jump_chance[index])
    for hypothesis in range(2 if chance > 0 else 1):
        mean, covariance = work.means[index, hypothesis], work.covariances[index, hypothesis]
        unscented.record(mean, covariance, track.filtered, (hypothesis, *cell))
    for channel in range(track.weight.shape[2]):
        track.weight[(*cell, channel)] = first_lane(kept[0, channel, _WEIGHT])
        track.volatility[(*cell, channel)] = math.exp(
            first_lane(work.log_volatility[index, channel])
        )


@inlined
def _view(workspace: Workspace) -> Workspace:
    return Workspace(
        as_lanes(workspace.means, 2, MOST_STATE),
        as_lanes(workspace.covariances, 2, MOST_STATE, MOST_STATE),
        as_lanes(workspace.log_volatility, MOST_CHANNELS),
        as_lanes(workspace.jump_chance),
        as_lanes(workspace.prevalence),
        as_lanes(workspace.pooling_weight),
        as_lanes(workspace.totals, 3),
    )


@inlined
def _take_step(
    work: Workspace, region: Region, inputs: Inputs, track: Track, step: int, index: int
) -> Amount:
    """One region's step, and the log density of its reports. It starts at its first report.

    Each channel's log volatility u takes a score-driven (GAS) step: u ← memory u + gain score.
    """
    means, covariances = work.means[index], work.covariances[index]
    reports, conditions = inputs.reports[step, index], inputs.conditions[step, index]
    kept, density, cell = scratch(2, MOST_CHANNELS, 3), 0.0, (step, index)
    if step > 0:
        chance = work.jump_chance[index]
        density = _filter_region(means, covariances, chance, region, reports, kept, track, cell)
    if step == 0 or conditions.is_first:
        start(means[0], covariances[0], region, reports, conditions.earlier)
        density = work.jump_chance[index] = 0.0
        for channel in range(len(reports)):
            work.log_volatility[index, channel], kept[0, channel, _WEIGHT] = 0.0, 1.0
    else:
        work.jump_chance[index] = _consider_jump(
            means, covariances, region, reports[0], kept[0, 0, _INNOVATION]
        )
        memory, gain = _volatility_rates(region.days)
        for channel in range(len(reports)):
            before = work.log_volatility[index, channel]
            work.log_volatility[index, channel] = memory * before + gain * kept[0, channel, _SCORE]
    if len(track.weight):
        track.kept_of_log_rt[cell] = first_lane(kept_of_log_rt(region))
        _record(work, index, kept, track, cell)
    return density


@inlined
def _pool_regions(work: Workspace, population: Floats) -> tuple[Amount, Amount]:
    """Note each region's prevalence I/N and weight w. Returns Σ w, and Σ w log R_t / Σ w."""
    all_weight = total = 0.0
    for index, people in enumerate(population):
        infectious = np.exp(work.means[index, 0, LOG_INFECTIOUS])
        work.prevalence[index] = np.minimum(infectious / people, 1.0)
        weight = work.pooling_weight[index] = drift.pooling_weight(infectious)
        all_weight, total = all_weight + weight, total + weight * work.means[index, 0, LOG_RT]
    return all_weight, total / all_weight


@inlined
def _epidemic_volatility(log_volatility: Amount, wiring: Amount) -> Amount:
    total, count = 0.0, 0
    for index, wire in enumerate(wiring):
        total, count = total + wire.is_prompt * log_volatility[index], count + wire.is_prompt
    return np.exp(total * (1 / count))


@inlined
def _volatility_rates(days: int) -> tuple[float, float]:
    if days == 7:
        return VOLATILITY_MEMORY, VOLATILITY_GAIN
    return VOLATILITY_MEMORY ** (days / 7), VOLATILITY_GAIN * math.sqrt(days / 7)


@kernel
def run_filter(
    values: Amount,
    channels: Amount,
    inputs: Inputs,
    workspace: Workspace,
    track: Track,
    scores: Amount,
) -> None:
    """The log-likelihood, Σ_t log p(y_t | earlier reports), of each lane's parameter set.

    `values` is (regions, Values' fields, lanes), `channels` is (regions, channels, Channel's
    fields, lanes), and `scores`, which is written, is (1, lanes).
    """
    work, wiring = _view(workspace), inputs.wiring
    all_values, all_channels = (
        as_lanes(values, VALUES_SIZE),
        as_lanes(channels, MOST_CHANNELS, CHANNEL_SIZE),
    )
    shares, volatility = scratch(MOST_CHANNELS), scratch(MOST_CHANNELS)
    hidden, log_likelihood = wiring[0].output, 0.0
    size = hidden + len(wiring) + (2 if len(track.weight) else 0)
    for step in range(len(inputs.reports)):
        all_weight, common_log_rt = _pool_regions(work, inputs.population)
        for index, people in enumerate(inputs.population):
            conditions = inputs.conditions[step, index]
            region = Region(
                Values(*as_tuple(all_values[index])),
                all_channels[index],
                shares,
                volatility,
                _epidemic_volatility(work.log_volatility[index], wiring),
                wiring,
                people,
                inputs.contact[index],
                imported_prevalence(index, inputs.coupling, work.prevalence),
                common_log_rt,
                work.pooling_weight[index] / all_weight,
                conditions,
                inputs.lateness[step, index],
                inputs.days,
                hidden,
                size,
            )
            for channel in range(len(wiring)):
                shares[channel] = seen_share(channel_of(region, channel), conditions.test_volume)
                volatility[channel] = np.exp(work.log_volatility[index, channel])
            log_likelihood += _take_step(work, region, inputs, track, step, index)
        for channel, wire in enumerate(wiring):
            if wire.is_total:
                freedom = Values(*as_tuple(all_values[0])).tail_freedom
                log_likelihood += update_total(
                    work, all_channels, freedom, inputs, track, step, channel
                )
    as_lanes(scores)[0] = log_likelihood
