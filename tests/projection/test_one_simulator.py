"""Forecasts, baselines and the filter's own predictions agree."""

from datetime import date

import numpy as np
import pytest

import seird_core as seird
from benchmarks.synthetic import step_change
from seird_core.datasets.streams import STREAMS
from seird_core.projection.scenarios.comparison import total_by_run
from seird_core.projection.scenarios.interventions import Transmission, Vaccination
from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.scenarios.plans import Plan
from seird_core.projection.scenarios.setting import prepare_setting
from tests.support.samples import held, weekly


@pytest.mark.parametrize("model", ["extended", "published"])
@pytest.mark.parametrize("step", ["week", "day"])
def test_a_baseline_and_a_forecast_are_the_same_runs(model, step, fall):
    data = fall if step == "week" else seird.simulate(70).reports  # both end on a Saturday
    fit = seird.fit(data, model, iterations=5)
    samples = seird.forecast(fit, 4, seed=3).samples.query("region == 'total' and sample <= 200")
    baseline = prepare_setting(Plan(weeks=4, seed=3), fit).run([])
    for target, rows in samples.groupby("target"):
        np.testing.assert_allclose(
            rows.groupby("sample")["value"].sum(), total_by_run(baseline, target)
        )


def test_every_streams_first_week_has_the_filters_band():
    fit = seird.fit(step_change(1).dataset(STREAMS), iterations=5)
    levels = seird.forecast(fit, 1, origin="2021-03-13").quantiles.pivot(
        index=["date", "region", "target"], columns="level", values="value"
    )
    rows = levels.join(fit.predictions.set_index(levels.index.names))
    for level, column in ((0.025, "low"), (0.5, "median"), (0.975, "high")):
        assert ((rows[level] - rows[column]).abs() <= 0.2 * (rows["high"] - rows["low"]) + 1).all()


def test_the_published_baseline_counts_false_positives(fall):
    setting = prepare_setting(Plan(outbreak=Outbreak(), weeks=10), fall)
    exact = seird.simulate(71).reports.cases[1:].sum()
    assert np.median(total_by_run(setting.run([]), "cases")) == pytest.approx(exact, rel=0.02)


def test_a_baseline_that_starts_in_a_quiet_week_passes_through_the_reports():
    cases = np.array([0] * 9 + [40, 150, 380, 460, 250, 90])
    fit = seird.fit(weekly(cases, cases * np.nan, 5e5))
    runs = prepare_setting(Plan(start=fit.data.dates[5].date(), weeks=9), fit).run([])
    medians = np.median(runs.reported("cases")[..., -1], axis=0)
    assert medians.sum() == pytest.approx(cases.sum(), rel=0.1)
    # The last week falls so fast that it may yet prove to be late reporting.
    np.testing.assert_allclose(medians[:-1], cases[6:-1], rtol=0.3, atol=10)


def test_fatality_responds_under_an_intervention(fall_fit):
    def deaths_averted(elasticity):
        fit = seird.fit(fall_fit.data, fixed=held(fall_fit) | {"fatality_elasticity": elasticity})
        setting = prepare_setting(Plan(start=date(2020, 11, 7)), fit)
        before, after = (
            total_by_run(setting.run(each), "deaths") for each in ([], [Transmission()])
        )
        return np.median(1 - after / before)

    assert deaths_averted(0.4) < 0.9 * deaths_averted(0)


@pytest.mark.parametrize(
    "campaigns",
    [
        [Vaccination(doses_per_day=2e6, efficacy=0.4)] * 2,
        [
            Vaccination(doses_per_day=4e6, efficacy=0.4, end=date(2020, 3, 12)),
            Vaccination(doses_per_day=4e6, efficacy=0.4, start=date(2020, 3, 13), delay_days=3),
        ],
    ],
)
def test_everyone_gets_one_dose_over_all_campaigns(fall, campaigns):
    setting = prepare_setting(
        Plan(outbreak=Outbreak(parameters={"infection_rate": 0}), weeks=8), fall
    )
    protected = setting.run(campaigns).final[..., 3].sum(axis=1).mean()
    assert protected == pytest.approx(0.4 * fall.population.sum(), rel=1e-4)


@pytest.mark.parametrize(("start", "is_named"), [("2020-12-15", True), ("2021-01-31", False)])
def test_a_cut_that_began_before_the_start_is_named(fall_fit, start, is_named):
    scenario = {"version": 1, "interventions": [{"kind": "transmission", "start": start}]}
    notes = seird.run_scenario(fall_fit, scenario).attrs["notes"]
    assert ("applied again on top" in " ".join(notes)) == is_named
