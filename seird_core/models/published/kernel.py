"""The published model's filter (the paper's section 3.1), one region after another each step."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.filtering import unscented
from seird_core.filtering.smoother import Moments
from seird_core.models import reports as counts
from seird_core.models.batches import Filter
from seird_core.models.model import Model
from seird_core.models.neighbours import imported_prevalence, neighbours
from seird_core.models.published import equations as published
from seird_core.models.published import testing
from seird_core.models.published.equations import (
    DEAD,
    EXPOSED,
    INFECTIOUS,
    RECOVERED,
    STATE_SIZE,
    Values,
)
from seird_core.simd.compiled import Amount, inlined, kernel
from seird_core.simd.lane_arrays import as_lanes, as_tuple, scratch
from seird_core.simd.lanes import WIDTH, first_lane

NOISE_FLOOR = 0.1  # the variance of a count that the model expects to be zero
UNKNOWN_SHARE = 0.01  # of the population: the prior's width where the first count is missing
_POINTS = 2 * STATE_SIZE
_PARAMETERS = len(published.MODEL.parameters)


class Track(NamedTuple):
    """What the filter believed and predicted. Each is (steps, regions)."""

    filtered: Moments
    expected: Floats  # a day's cases, and the cumulative deaths
    variance: Floats
    false_positives: Floats
    repairs: Floats


def _prepare(data: Dataset) -> NDArray[np.void]:
    """Mean daily cases, and cumulative deaths, which may fall."""
    deaths = counts.running_total(data.deaths, data.cumulative_deaths)
    known = np.isfinite(data.deaths) | np.isfinite(data.cumulative_deaths)
    return counts.as_records(
        cases=counts.usable(data.cases) / data.step_days,
        deaths=np.where(known, deaths, np.nan),
        tests=counts.known_daily_tests(data),
    )


@inlined
def tested_in(mean: Amount, values: Amount, population: float, tests: float) -> testing.Tested:
    if math.isnan(tests):
        return testing.tested_shares(
            values, values.asymptomatic_testing_rate, values.symptomatic_testing_rate
        )
    return testing.share_out_tests(mean, values, population, tests)


@inlined
def _clear(mean: Amount, covariance: Amount) -> None:
    for row in range(STATE_SIZE):
        mean[row] = 0.0
        for column in range(row + 1):
            covariance[row, column] = 0.0


@inlined
def _start(
    mean: Amount, covariance: Amount, values: Amount, population: float, report: Amount
) -> None:
    """Section 3.1, Initialization: write m₀, (4,), and P₀, (4, 4).

    The state is guessed from the first report, less its false positives, and is as unsure.
    """
    tested = tested_in(mean, values, population, report.tests)
    false_positives, per_exposed, per_infectious = testing.case_slopes(values, tested)
    detected = np.maximum(per_exposed + per_infectious, 1e-6)
    if math.isnan(report.cases):
        variance = (UNKNOWN_SHARE * population) ** 2
    else:
        excess = np.maximum(report.cases - false_positives * population, 0.0)
        guess = np.minimum(excess / detected, population / 4)
        mean[EXPOSED] = mean[INFECTIOUS] = guess
        chance = (report.cases + 1) / (detected * detected)
        variance = np.minimum(guess * guess + chance, (population / 4) ** 2)
    covariance[EXPOSED, EXPOSED] = covariance[INFECTIOUS, INFECTIOUS] = variance
    covariance[RECOVERED, RECOVERED] = mean[INFECTIOUS] * mean[INFECTIOUS] + 1
    if math.isnan(report.deaths):
        covariance[DEAD, DEAD] = (UNKNOWN_SHARE * population) ** 2
    else:
        mean[DEAD] = max(report.deaths, 0.0) / values.sensitivity
        covariance[DEAD, DEAD] = mean[DEAD] * (1 / values.sensitivity - 1) + NOISE_FLOOR


@inlined
def _predict(
    mean: Amount, covariance: Amount, rates: Amount, population: float, imported: Amount
) -> Amount:
    """Section 3.1, Prediction 1 to 3: m = Σ f(χ) / 2n, and P = Σ (f(χ) − m)(f(χ) − m)ᵀ / 2n + Q.

    `mean`, (4,), and `covariance`, (4, 4), are overwritten. Returns the pivots repaired.
    """
    root, before = scratch(STATE_SIZE, STATE_SIZE), scratch(STATE_SIZE)
    points, moved = scratch(_POINTS, STATE_SIZE), scratch(_POINTS, STATE_SIZE)
    for row in range(STATE_SIZE):
        before[row] = mean[row]
    repairs = unscented.cholesky(covariance, root, STATE_SIZE)
    unscented.sigma_points(mean, root, points, STATE_SIZE)
    for point in range(_POINTS):
        published.advance(points[point], rates, population, imported, moved[point])
    unscented.take_moments(moved, _POINTS, mean, covariance, STATE_SIZE)
    published.add_process_noise(before, rates, population, imported, covariance)
    return repairs


@inlined
def _linear_moments(
    mean: Amount, covariance: Amount, slopes: Amount, cross: Amount
) -> tuple[Amount, Amount]:
    """Section 3.1, Update 1 to 3, for one report h · x: return h · m and hᵀ P h, and write C = P h.

    `slopes` is h, and `cross` is C, both (4,). Reports are linear in the state, so this is exactly
    what fresh sigma points would give.
    """
    expected = variance = 0.0
    for row in range(STATE_SIZE):
        total = 0.0
        for column in range(STATE_SIZE):
            total += covariance[max(row, column), min(row, column)] * slopes[column]
        cross[row] = total
        expected += slopes[row] * mean[row]
        variance += slopes[row] * total
    return expected, np.maximum(variance, 0.0)


@inlined
def _report_model(
    mean: Amount, values: Amount, population: float, tests: float, slopes: Amount
) -> tuple[Amount, Amount]:
    """Section 2.2.2, the observation model: write the slopes, (2, 4), of cases and of deaths.

    Returns their intercepts, and their noise variances: the diagonal of the appendix's R.
    """
    tested = tested_in(mean, values, population, tests)
    false_positives, slopes[0, EXPOSED], slopes[0, INFECTIOUS] = testing.case_slopes(values, tested)
    slopes[0, RECOVERED], slopes[0, DEAD] = 0.0, -false_positives
    slopes[1, EXPOSED] = slopes[1, INFECTIOUS] = slopes[1, RECOVERED] = 0.0
    slopes[1, DEAD] = values.sensitivity
    cases, deaths = testing.report_noise(mean, values, population, tested)
    noise = np.maximum(cases, NOISE_FLOOR), np.maximum(deaths, NOISE_FLOOR)
    return (false_positives * population, 0.0 * false_positives), noise


@inlined
def _update(
    mean: Amount, covariance: Amount, slopes: Amount, terms: Amount, report: Amount
) -> Amount:
    """Section 3.1, Update 4: K = C / S, m += K v and P −= K S Kᵀ, for each innovation v = y − μ.

    `mean` is (4,), `covariance` (4, 4) and `slopes` (2, 4). Returns section 3.2's term of the
    log-likelihood, −½ Σ (log 2πS + v² / S).
    """
    intercepts, noise = terms
    cross = scratch(STATE_SIZE)
    determinant, distance = 1.0, 0.0
    for target, observed in enumerate((report.cases, report.deaths)):
        if not math.isnan(observed):
            expected, variance = _linear_moments(mean, covariance, slopes[target], cross)
            innovation, variance = (
                observed - intercepts[target] - expected,
                variance + noise[target],
            )
            unscented.condition(mean, covariance, cross, innovation, variance, STATE_SIZE)
            determinant *= 2 * math.pi * variance
            distance += innovation * innovation / variance
    return -0.5 * (np.log(determinant) + distance)


@inlined
def _record_prediction(
    mean: Amount, covariance: Amount, slopes: Amount, terms: Amount, track: Track, cell: Amount
) -> None:
    intercepts, noise = terms
    for target in range(2):
        expected, variance = _linear_moments(mean, covariance, slopes[target], scratch(STATE_SIZE))
        track.expected[cell][target] = first_lane(expected + intercepts[target])
        track.variance[cell][target] = first_lane(variance + noise[target])
    track.false_positives[cell] = first_lane(intercepts[0])


@kernel
def _filter(block: Amount, inputs: Amount, workspace: Amount, track: Track, scores: Amount) -> None:
    """Section 3.2: L = Σ_t log p(y_t | earlier reports), for each lane's parameter set.

    `block` is (regions, parameters, lanes), the reports (steps, regions), and `scores` (1, lanes).
    """
    reports, population, coupling, days = inputs
    parameters = as_lanes(block, _PARAMETERS)
    means = as_lanes(workspace[0], STATE_SIZE)
    covariances = as_lanes(workspace[1], STATE_SIZE, STATE_SIZE)
    prevalence, slopes = as_lanes(workspace[2]), scratch(2, STATE_SIZE)
    log_likelihood = 0.0
    for step in range(len(reports)):
        for region, people in enumerate(population):
            prevalence[region] = np.maximum(means[region, INFECTIOUS], 0.0) * (1 / people)
        for region, people in enumerate(population):
            mean, covariance, report = means[region], covariances[region], reports[step, region]
            values = Values(*as_tuple(parameters[region]))
            if step == 0:
                _clear(mean, covariance)
                _start(mean, covariance, values, people, report)
            else:
                imported = imported_prevalence(region, coupling, prevalence)
                rates = published.step_rates(values, days)
                repairs = _predict(mean, covariance, rates, people, imported)
                terms = _report_model(mean, values, people, report.tests, slopes)
                if len(track.repairs):
                    track.repairs[step, region] = first_lane(repairs)
                    _record_prediction(mean, covariance, slopes, terms, track, (step, region))
                log_likelihood += _update(mean, covariance, slopes, terms, report)
            if len(track.repairs):
                unscented.record(mean, covariance, track.filtered, (step, region))
    as_lanes(scores)[0] = log_likelihood


class PublishedFilter(Filter):
    kernel = _filter

    def __init__(self, data: Dataset, model: Model) -> None:
        super().__init__(data, model)
        self.reports = _prepare(data)
        population = np.array(data.population, dtype=float)
        self.inputs = self.reports, population, neighbours(data.coupling), data.step_days

    def arrange(self, values: Floats) -> tuple[Floats, ...]:
        return (np.moveaxis(values, 1, -1).copy(),)

    def new_workspace(self) -> tuple[Floats, ...]:
        """Each region's mean, covariance and prevalence."""
        shapes = (STATE_SIZE,), (STATE_SIZE, STATE_SIZE), ()
        return tuple(np.zeros((len(self.data.regions), *shape, WIDTH)) for shape in shapes)

    def new_track(self, steps: int) -> Track:
        cells = steps, len(self.data.regions)
        pairs, singles = np.zeros((2, *cells, 2)), np.zeros((2, *cells))
        return Track(Moments.zeros(cells, STATE_SIZE), *pairs, *singles)
