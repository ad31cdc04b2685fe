from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import seird_core as seird
from benchmarks.synthetic import step_change
from seird_core.datasets.selection import exclude
from seird_core.datasets.streams import STREAMS
from seird_core.filtering.smoother import Moments, smooth
from seird_core.fitting.passes import filter_of
from seird_core.fitting.settings import FitSettings
from seird_core.models.catalog import MODELS
from seird_core.models.extended.seasons import seasons_of
from seird_core.simd.compiled import kernel
from seird_core.simd.lane_arrays import as_lanes
from tests.support import published_twin as twins
from tests.support.extended_twin import extended_filter


def run(model, data, **changes):
    method = filter_of(data, FitSettings(model=model))
    values = method.model.values(changes)
    return values, MODELS[model](method, np.tile(list(values.values()), (len(data.regions), 1)))


def assert_same(filtered, log_likelihood, means):
    assert filtered.log_likelihood == pytest.approx(log_likelihood, rel=1e-8)
    np.testing.assert_allclose(filtered.track.filtered.mean[-1], means, rtol=1e-6, atol=1e-7)


def assert_equals_extended_twin(data, **changes):
    """Returns how many of the twin's steps had two hypotheses."""
    values, filtered = run("extended", data, **changes)
    log_likelihood, means, branches = extended_filter(data, values, seasons_of(data))
    # The kernel takes the Student-t's constant from a series, which is off by 4e-5 for a report.
    assert filtered.log_likelihood == pytest.approx(log_likelihood, abs=5e-5 * 2 * data.cases.size)
    last = filtered.track.filtered.mean[0, -1, :, : means.shape[1]]
    np.testing.assert_allclose(last, means, rtol=1e-5, atol=1e-7)
    return branches


def test_published_filter_equals_its_twin_on_daily_synthetic_data():
    data = exclude(seird.simulate(130).reports, ["2020-05-05"])
    values, filtered = run("published", data, infection_rate=0.41)
    assert_same(filtered, *twins.published_filter(data, values))


def test_published_filter_equals_its_twin_on_weekly_data_with_tests():
    data = seird.load("texas-fall-2020", regions="3,6,7,8")
    values, filtered = run("published", data, infection_rate=0.15, mortality_rate=1e-4)
    assert_same(filtered, *twins.published_filter(data, values))


def test_without_infection_it_is_the_exact_kalman_filter():
    data = seird.load("texas-fall-2020", regions="3,6", end="2020-11-21")
    values, filtered = run(
        "published", data, infection_rate=0, incubation_rate=0.03, mortality_rate=1e-4
    )
    assert_same(filtered, *twins.published_filter(data, values, linear=True))


def test_extended_filter_equals_its_twin_on_real_cases_deaths_and_tests(fall):
    assert assert_equals_extended_twin(exclude(fall, ["2020-12-26"])) > 5


@pytest.mark.parametrize(
    "streams",
    [*([name] for name in STREAMS), ["wastewater", "ed_percent"], [*STREAMS]],
    ids="+".join,
)
def test_extended_filter_equals_its_twin_on_every_kind_of_stream(streams):
    epidemic = step_change(1)
    epidemic.reports[streams[0]][20, 1] *= 8
    data = exclude(epidemic.dataset(streams), ["2021-03-06"])
    assert assert_equals_extended_twin(data, immune_share=0.1, tail_freedom=7) > 0


def test_extended_filter_equals_its_twin_with_seasons_and_late_reports():
    data = seird.load("texas-flu", regions="3,6,7", end="2024-02-03")
    data = replace(data, regional={"admissions": np.round(100 * data.regional["ed_percent"])})
    assert_equals_extended_twin(replace(data, completeness=(0.7, 0.9)), season_weight=0.5)


def test_extended_filter_equals_its_twin_on_a_stream_for_the_total_alone():
    epidemic = step_change(2)
    totals = {"admissions": epidemic.reports["admissions"].sum(axis=1)}
    assert_equals_extended_twin(replace(epidemic.dataset(["ed_percent"]), totals=totals))


@pytest.mark.parametrize("model", MODELS)
def test_a_result_depends_on_neither_the_batch_nor_the_threads(model, fall):
    method = filter_of(fall, FitSettings(model=model))
    defaults = np.array(list(method.model.values().values()))
    values = defaults * np.random.default_rng(1).uniform(
        0.7, 1, (27, len(fall.regions), len(defaults))
    )
    alone = [method.track(each)[1] for each in values]
    for threads in (1, 2, 5):
        assert list(method.log_likelihood(values, threads)) == alone


def test_an_impossible_candidate_scores_minus_infinity(fall):
    candidates = pd.DataFrame({"recovery_rate": [0.1, 0.995, -1, np.nan]})
    assert list(np.isneginf(seird.log_likelihood(fall, candidates))) == [False, True, True, True]


def test_coupling_changes_the_likelihood(fall):
    apart = replace(fall, coupling=seird.load("texas-fall-2020", coupling="none").coupling)
    assert seird.log_likelihood(fall, [{}]) != seird.log_likelihood(apart, [{}])


@kernel
def _exp_and_log(values, results):
    given, taken = as_lanes(values), as_lanes(results, 2)
    for row in range(len(values)):
        taken[row, 0] = np.exp(given[row])
        taken[row, 1] = np.log(taken[row, 0])


def test_lanes_exp_and_log_are_right_to_the_last_digits():
    values = np.random.default_rng(1).normal(size=(500, 8)) * np.logspace(-3, 2, 8)
    results = np.empty((500, 2, 8))
    _exp_and_log(values, results)
    np.testing.assert_allclose(results[:, 0], np.exp(values), rtol=1e-15)
    np.testing.assert_allclose(results[:, 1], np.log(results[:, 0]), rtol=1e-15)


def test_the_smoother_gives_the_exact_posterior_of_a_random_walk():
    observed = np.array([0.3, -1.0, 0.4, 2.0])
    filtered, predicted = Moments.zeros((4, 1), 1), Moments.zeros((4, 1), 1)
    mean = variance = 0
    for step, value in enumerate(observed):
        predicted.mean[step], predicted.covariance[step] = mean, (variance := variance + 1)
        gain = variance / (variance + 1)
        mean, variance = mean + gain * (value - mean), gain
        filtered.mean[step], filtered.covariance[step] = mean, variance
    result = smooth(filtered, predicted, filtered.covariance[:-1]).moments
    prior = np.minimum.outer(*[np.arange(1, 5)] * 2)
    exact = np.linalg.inv(np.linalg.inv(prior) + np.eye(4))
    np.testing.assert_allclose(result.mean.ravel(), exact @ observed, rtol=1e-6)
    np.testing.assert_allclose(result.covariance.ravel(), np.diag(exact), rtol=1e-6)
