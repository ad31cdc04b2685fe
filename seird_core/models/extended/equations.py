"""The extended model's step and reports, as the filter and the simulator both run them."""

import math
from typing import NamedTuple

import numpy as np

from seird_core.models.extended.channels import (
    LOG_EXPOSED,
    LOG_INFECTIOUS,
    REMOVED_SHARE,
    Channel,
)
from seird_core.models.flows import People, Rates, reproduction_number
from seird_core.simd.compiled import Amount, inlined

# Of those not immune at the start. Beyond them the reports can only be reinfections.
LEAST_NOT_REMOVED, LEAST_SUSCEPTIBLE = 0.1, 0.02
LEAST_COUNT = 1e-9
NOISE_FLOOR = 1e-4
OUTLIER_DISTANCE = 16.0  # four scales, squared
# Noise is scaled locally: each channel's log volatility follows the score of its likelihood.
VOLATILITY_GAIN, VOLATILITY_MEMORY = 0.12, 0.9  # for a step of a week
MOST_SCORE = 4.0
_LOG_NORMAL_PEAK = -math.log(2 * math.pi) / 2


class Values(NamedTuple):
    """The parameters that bear on no one stream."""

    transmission_step: Amount
    damping: Amount
    reaction: Amount
    level_step: Amount
    latent_period: Amount
    infectious_period: Amount
    immunity_period: Amount
    immune_share: Amount
    importation: Amount
    tail_freedom: Amount
    common_pull: Amount
    season_weight: Amount
    pattern_weight: Amount
    holiday_bump: Amount


VALUES_SIZE = len(Values._fields)


@inlined
def daily_rates(values: Values) -> Rates:
    """The dead stay among the removed. They are counted by their channel."""
    periods = values.latent_period, values.infectious_period, values.immunity_period
    return Rates(1 / periods[0], 1 / periods[1], 0.0, 1 / periods[2])


@inlined
def generation_ratio(values: Values) -> Amount:
    """The same weekly growth takes a log R_t this many times that of an 8-day generation."""
    return (values.latent_period + values.infectious_period) * (1 / 8)


@inlined
def least_susceptible(values: Values, population: Amount) -> Amount:
    return LEAST_SUSCEPTIBLE * (1 - values.immune_share) * population


@inlined
def most_removed(values: Values) -> Amount:
    return 1 - LEAST_NOT_REMOVED * (1 - values.immune_share)


@inlined
def people_in(state: Amount, values: Values, population: Amount) -> People:
    """A sigma point or a draw may lie beyond what is possible, so each count is bounded."""
    exposed = np.minimum(np.exp(state[LOG_EXPOSED]), population)
    infectious = np.minimum(np.exp(state[LOG_INFECTIOUS]), population)
    removed = np.minimum(np.maximum(state[REMOVED_SHARE], 0.0), most_removed(values)) * population
    rest = population - exposed - infectious - removed
    susceptible = np.maximum(rest, least_susceptible(values, population))
    return People(susceptible, exposed, infectious, removed, 0 * removed)


@inlined
def transmission_rate(
    log_rt: Amount, susceptible_share: Amount, contact: Amount, rates: Rates
) -> Amount:
    """The λ_S that gives this R_t. It holds for the step."""
    return np.exp(log_rt) / reproduction_number(1.0, susceptible_share, contact, rates.exit)


@inlined
def noise_variance(channel: Channel, volatility: Amount) -> Amount:
    return channel.noise * channel.noise * volatility + NOISE_FLOOR


class Report(NamedTuple):
    """log(count + offset) is Student-t around `centre`, with squared scale `variance`."""

    offset: Amount
    centre: Amount
    variance: Amount
    slope: Amount  # of the centre, in the log of the expected count
    freedom: Amount


@inlined
def light_tailed(freedom: Amount) -> Amount:
    """The squared Student-t scale that best fits a normal error of variance 1."""
    return freedom / (freedom + 1.7)


@inlined
def predict_report(log_count: Amount, variance: Amount, freedom: Amount) -> Report:
    """A Poisson count whose log mean has this variance, from the state and the report's noise.

    With an offset near 1/variance, the error in log(count + offset) is the gamma-Poisson
    update of the log mean (West, Harrison and Migon, 1985). So a run of zeros leaves the level
    unsure, and large counts are taken in logs.
    """
    count, offset = np.exp(np.minimum(log_count, 100.0)), light_tailed(freedom) / variance
    inverse = 1 / (count + offset)
    # Counts are whole. Without this, a run of zeros has a density far above any probability.
    rounding = inverse * inverse * (1 / 12)
    centre = np.log(count + offset) - 0.5 * count * inverse * inverse
    return Report(offset, centre, variance * count * inverse + rounding, count * inverse, freedom)


@inlined
def report_error(report: Report, count: Amount) -> Amount:
    return np.log(count + report.offset) - report.centre


@inlined
def innovation_of(report: Report, value: float, unit: Amount) -> tuple[Amount, Amount, Amount]:
    """The innovation v = log(count + offset) − centre, d² = v² / S, and the Student-t log density.

    The density is that of log(count + 1), so that it compares between offsets.
    """
    count = value / unit
    error = report_error(report, count)
    distance, stretch = error * error / report.variance, (count + report.offset) / (count + 1)
    if value == 0:
        return error, distance, _log_chance_of_none(report)
    inverse = 1 / report.freedom
    peak = _LOG_NORMAL_PEAK - inverse / 4 + inverse * inverse * inverse / 24  # Stirling's series
    tail = (report.freedom + 1) * np.log(1 + distance * inverse)
    return error, distance, peak - 0.5 * (np.log(report.variance * stretch * stretch) + tail)


@inlined
def _log_chance_of_none(report: Report) -> Amount:
    """All below a half, by the Student-t with 4 degrees of freedom, which has a closed form.

    The density at zero would grow without bound with the variance, and so reward it.
    """
    error = report_error(report, 0.5)
    bounded = error / np.sqrt(error * error + 4 * report.variance)
    return np.log((1 + bounded) * (1 + bounded) * (2 - bounded) / 4 + 1e-300)


@inlined
def robust_variance(
    report: Report, of_state: Amount, distance: Amount
) -> tuple[Amount, Amount, Amount]:
    """The Student-t update: S′ = of_state + (S − of_state) / min(w, 1), w = (ν + 1) / (ν + d²).

    So a large innovation is first blamed on the report, and not on `of_state`, the state's part of
    S. An outlier is all but left out, however light the tails. Returns S′, the report's weight
    S / S′, and the score of its log scale, w d² − 1.
    """
    student = (report.freedom + 1) / (report.freedom + distance)
    inflation = np.maximum(distance * (1 / OUTLIER_DISTANCE), 1.0)
    variance = of_state + (report.variance - of_state) / np.minimum(student, 1.0)
    variance = np.maximum(variance, report.variance * inflation * inflation)
    return variance, report.variance / variance, np.minimum(student * distance - 1, MOST_SCORE)
