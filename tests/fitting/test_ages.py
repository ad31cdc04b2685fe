"""A fit to reports by age, beside a simulated truth and Texas's admissions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import seird_core as seird
from benchmarks.ages import DISEASES, admissions_by_age
from seird_core.fitting.settings import join_key
from seird_core.models.sums import Sums
from seird_core.plots.answers import describe_last_date, latest_trends
from seird_core.plots.brief import brief
from seird_core.plots.fit_report import fit_report
from tests.support.age_truth import BANDS, REGIONS, simulate

AGES = (*BANDS, "all")


def load(table, **options):
    return seird.load(table, disease="flu", **options)


def quick_fit(data, **options):
    return seird.fit(data, iterations=3, **options)


def held(fit):
    rows = fit.parameters[["name", "region", "estimate"]].itertuples(index=False)
    return {join_key(name, region): estimate for name, region, estimate in rows}


def grid(table, column, **which):
    """(dates, regions and their total, ages and their sum)."""
    for name, value in which.items():
        table = table[table[name] == value]
    return table[column].to_numpy().reshape(-1, len(REGIONS) + 1, len(AGES))


@pytest.fixture(scope="module")
def truth():
    return simulate(1)


@pytest.fixture(scope="module")
def fit(truth):
    return quick_fit(load(truth.table()))


def test_each_age_and_each_sum_is_predicted_within_its_band(fit):
    scores = fit.scores
    assert list(scores["age"]) == [*AGES, *AGES]
    assert (scores["coverage"] >= 0.88).all()
    assert (scores["error"] < 1.1 * scores["baseline_error"]).all()


def test_each_age_s_reproduction_number_is_its_growth(fit, truth):
    estimate, low, high = (
        grid(fit.states, column, quantity="Rt")[2:, :-1, :-1]
        for column in ("estimate", "low", "high")
    )
    true = truth.reproduction[2:]
    assert ((low <= true) & (true <= high)).mean(axis=(0, 1)).min() > 0.88
    assert np.abs(estimate - true).mean(axis=(0, 1)).max() < np.abs(1 - true).mean() / 2


def test_a_severity_unlike_the_preset_s_makes_no_false_growth():
    steady = quick_fit(load(simulate(2, swing=0).table()), fixed={"holiday_bump": 0})
    rates = grid(steady.states, "estimate", quantity="Rt")
    assert rates.mean(axis=0) == pytest.approx(1, abs=0.02)
    ahead = grid(seird.forecast(steady, 8).quantiles, "value", level=0.5)
    usual = grid(steady.predictions, "observed").mean(axis=0)
    plain = quick_fit(replace(steady.data, ages=None), fixed={"holiday_bump": 0})
    without = seird.forecast(plain, 8).quantiles.query("level == 0.5")["value"].iloc[-1]
    assert ahead[-1, -1] == pytest.approx(usual[-1] / usual[-1, -1] * without, rel=0.15)


def test_infections_by_age_are_found_where_the_share_seen_is_right(truth):
    fit = quick_fit(load(truth.table("cases")))
    found = grid(fit.states, "estimate", quantity="infections")[1:, :-1, :-1]
    assert found.sum(axis=0) == pytest.approx(truth.infections[1:].sum(axis=0), rel=0.08)


def test_the_share_over_all_ages_is_the_disease_s(fit, truth):
    infections = grid(fit.states, "estimate", quantity="infections")[:, -1, -1].sum()
    assert truth.reports["admissions"].sum() / infections == pytest.approx(0.01, rel=0.05)


def test_sums_agree(fit):
    ahead = seird.forecast(fit)
    for values in (
        grid(fit.states, "estimate", quantity="I"),
        grid(fit.predictions, "observed"),
        grid(ahead.samples, "value"),
    ):
        np.testing.assert_allclose(values[..., :-1].sum(axis=-1), values[..., -1])
        np.testing.assert_allclose(values[:, :-1].sum(axis=1), values[:, -1])
    of_all = ahead.quantiles.query("age == 'all'")
    assert list(ahead.to_hubverse()["value"]) == list(of_all["value"])
    for table in (fit.trend, fit.downweighted, fit.nowcast, ahead.growth, ahead.season.peaks):
        assert "age" in table
    assert list(ahead.of_age("65+").season.peaks["size"]) == list(
        ahead.season.peaks.query("age == '65+'")["size"]
    )


def test_a_sum_s_spread_is_that_of_the_whole_covariance():
    spreads, region = np.arange(1.0, 7), np.repeat([0, 1], 3)
    correlation = np.where(region[:, None] == region, 0.2 + 0.8 * 0.5, 0.2)
    np.fill_diagonal(correlation, 1)
    members = np.kron(np.vstack([np.eye(2), np.ones(2)]), np.vstack([np.eye(3), np.ones(3)]))
    variance = np.diag(members @ (correlation * np.outer(spreads, spreads)) @ members.T)
    np.testing.assert_allclose(Sums(3, 0.2, 0.5).spread(spreads[None])[0] ** 2, variance)


def test_a_region_s_ages_are_found_to_err_together(fit):
    found = held(fit)
    assert found["age_correlation"] > found["region_correlation"] + 0.1


def test_one_band_is_no_ages(truth):
    sums = truth.table("admissions", "deaths").groupby(["date", "region"], as_index=False)
    sums = sums.sum(numeric_only=True)
    plain = quick_fit(data := load(sums))
    ages = replace(
        load(truth.table()).ages,
        bands=("0+",),
        population=data.population[:, None],
        reports={name: data.by_region(name)[..., None] for name in data.streams},
    )
    banded = seird.fit(replace(data, ages=ages), fixed=held(plain))
    assert "age" not in plain.states
    assert banded.log_likelihood == pytest.approx(plain.log_likelihood)
    exact = seird.fit(data, fixed=held(plain))
    pd.testing.assert_frame_equal(banded.of_age().states, exact.states, rtol=1e-6)
    pd.testing.assert_frame_equal(banded.of_age().predictions, exact.predictions, rtol=1e-5)
    ahead, without = (seird.forecast(each).of_age().quantiles for each in (banded, exact))
    pd.testing.assert_frame_equal(ahead, without, rtol=0.02, atol=1)


def test_given_the_parameters_no_prediction_uses_its_own_week_or_later(fit, truth):
    table = truth.table()
    day = table["date"].unique()[20]
    table.loc[(table["date"] >= day) & (table["age"] == "0-17"), "admissions"] *= 9
    before, after = (
        each.predictions.query(f"date <= '{day}'").drop(columns="observed")
        for each in (fit, seird.fit(load(table), fixed=held(fit)))
    )
    pd.testing.assert_frame_equal(before, after)


def test_reports_of_unknown_age_count_in_the_sum_and_the_infections(fit):
    random = np.random.default_rng(0)
    ages = fit.data.ages.with_reports(
        lambda _, counts: 1.0 * random.binomial(counts.astype(int), 0.7)
    )
    partly = quick_fit(replace(fit.data, ages=ages))
    assert (partly.scores["coverage"] >= 0.85).all()
    assert any("have no age" in note for note in partly.notes)
    medians, reports = (grid(partly.predictions, name)[3:, -1] for name in ("median", "observed"))
    assert medians.sum(axis=0) == pytest.approx(reports.sum(axis=0), rel=0.1)
    ahead = grid(seird.forecast(partly).samples, "value")[:, -1].mean(axis=0)
    assert ahead[:-1].sum() / ahead[-1] == pytest.approx(0.7, abs=0.06)


def test_a_stream_or_weeks_without_ages_are_shared_out_with_a_note(truth):
    data = load(truth.table("admissions", "deaths"))
    admissions = np.array(data.ages.reports["admissions"])
    admissions[:10] = np.nan
    fit = quick_fit(replace(data, ages=replace(data.ages, reports={"admissions": admissions})))
    notes = " ".join(fit.notes)
    assert "The deaths have no ages" in notes
    assert "in 10 of 36 weeks" in notes
    assert fit.of_age().scores["coverage"].min() >= 0.85
    assert fit.of_age("65+").data.streams == ("admissions",)
    deaths = grid(fit.predictions, "median", target="deaths")[:, -1].sum(axis=0)
    assert deaths[2] > deaths[0] + deaths[1]
    assert "Ages 65+" in fit_report(fit)


def test_a_tiny_group_and_a_silent_one_stay_within_their_people(truth):
    table = truth.table()
    is_tiny = (table["region"] == "South") & (table["age"] == "65+")
    table.loc[is_tiny, ["population", "admissions"]] = 3, 0
    table.loc[table["age"] == "0-17", "admissions"] = 0
    fit = quick_fit(load(table))
    ahead = seird.forecast(fit).quantiles
    assert np.isfinite(fit.states[["estimate", "low", "high"]]).all(axis=None)
    assert grid(fit.states, "high", quantity="I")[:, 1, 2].max() <= 3
    assert grid(ahead, "value", level=0.5)[:, -1, 0].max() <= 1
    assert grid(ahead, "value", level=0.5)[0, -1, -1] == pytest.approx(
        fit.data.by_region("admissions")[-1].sum(), rel=0.5
    )


def test_the_published_model_fits_the_sums(truth):
    data = load(truth.table("cases", "deaths"), end="2024-05-04")
    fit, plain = (quick_fit(each, model="published") for each in (data, replace(data, ages=None)))
    assert fit.ages == ("all",)
    pd.testing.assert_frame_equal(fit.of_age().states, plain.states)
    pd.testing.assert_frame_equal(*(seird.forecast(each).to_hubverse() for each in (fit, plain)))
    assert any("no ages" in note for note in fit.notes)
    with pytest.raises(seird.InputError, match="only for all"):
        fit.of_age("65+")


def test_late_reports_are_completed_at_each_age(truth):
    fit = quick_fit(load(truth.table(), completeness=[0.5]))
    estimate, reported = (grid(fit.nowcast, name)[-1] for name in ("estimate", "reported"))
    assert estimate[-1] == pytest.approx(2 * reported[-1], rel=0.25)


def test_a_fit_by_age_reloads_whole_and_says_what_it_rests_on(fit, tmp_path):
    seird.save_fit(fit, tmp_path)
    again = seird.load_fit(tmp_path)
    pd.testing.assert_frame_equal(again.states, fit.states)
    pd.testing.assert_frame_equal(*(seird.forecast(each).quantiles for each in (again, fit)))
    notes = " ".join(again.notes)
    assert "rests on reports by age" in notes
    assert "contact matrix is borrowed" in notes
    last = fit.data.ages.reports["admissions"][-1, :, 2].sum()
    assert f"at ages 65+ came to {last:,.0f}" in brief(again, age="65+")


def test_a_backtest_scores_each_age_against_its_own_reports(fit, truth):
    result = seird.backtest(fit.data, fixed=held(fit), weeks=2, first="2024-05-04", every=4)
    assert list(result.scores["age"].unique()) == list(AGES)
    first = result.of_age("65+").rows.iloc[0]
    assert (first["horizon"], first["observed"]) == (1, truth.reports["admissions"][10, 0, 2])
    assert result.rows.groupby("age")["coverage_95"].mean().min() >= 0.85


def test_a_scenario_s_baseline_is_the_forecast_and_ages_infect_each_other(fit):
    end = fit.data.dates[-1]
    cut = {"kind": "transmission", "reduction": 0.4, "ages": ["0-17"]}
    cut |= {"start": f"{end + pd.Timedelta(days=1):%F}", "end": f"{end + pd.Timedelta(days=28):%F}"}
    plan = {"version": 1, "name": "Cut", "start": f"{end:%F}", "weeks": 4, "interventions": [cut]}
    totals = seird.run_scenario(fit, plan).query("outcome == 'admissions'")
    totals = totals.set_index(["scenario", "age"])["median"]
    samples = seird.forecast(fit).samples.query("region == 'total'")
    ahead = samples.groupby(["age", "sample"])["value"].sum().groupby("age").median()
    for age in AGES:
        assert totals["baseline", age] == pytest.approx(ahead[age], rel=0.06)
    assert totals["averted", "65+"] > 0.1 * totals["baseline", "65+"]


def test_a_scenario_inside_the_data_follows_each_age_s_reports(fit, truth):
    plan = {"version": 1, "name": "None", "start": "2024-03-30", "weeks": 20, "interventions": []}
    totals = seird.run_scenario(fit, plan).query(
        "outcome == 'admissions' and scenario == 'baseline'"
    )
    reported = truth.reports["admissions"][5:25].sum(axis=(0, 1))
    assert totals.set_index("age")["median"][list(BANDS)].to_numpy() == pytest.approx(
        reported, rel=0.08
    )


@pytest.mark.parametrize("disease", DISEASES)
def test_texas_s_admissions_lie_in_their_bands_at_each_age(source, disease):
    scores = seird.fit(admissions_by_age(source, disease)).scores.query("scope == 'total'")
    assert list(scores["age"]) == ["0-4", "5-17", "18-49", "50-64", "65-74", "75+", "all"]
    assert scores["coverage"].min() >= 0.88
    # In 42 weeks a sound band holds every one for one group in nine, so the upper limit is pooled.
    assert scores["coverage"].mean() <= 0.99


@pytest.mark.parametrize("how", ["absent", "blank"])
def test_a_group_that_stops_reporting_neither_vanishes_nor_silences_the_others(truth, fit, how):
    table = truth.table()
    is_lost = (table["age"] == BANDS[-1]) & (table["date"] > fit.data.dates[-3])
    table = table.assign(admissions=table["admissions"].mask(is_lost))
    partly = quick_fit(load(table[~is_lost] if how == "absent" else table), fixed=held(fit))
    forecasts = [seird.forecast(each, 1) for each in (partly, fit)]
    assert forecasts[0].origin == forecasts[1].origin
    assert describe_last_date(partly.of_age("all")) == describe_last_date(fit.of_age("all"))
    ours, whole = (grid(each.quantiles, "value", level=0.5)[0, -1] for each in forecasts)
    np.testing.assert_allclose(ours[:-2], whole[:-2], rtol=0.1)
    np.testing.assert_allclose(ours[-2:], whole[-2:], rtol=0.4)


def test_a_silent_group_is_named_and_the_others_still_show_a_trend(truth, fit):
    table = truth.table()
    is_lost = (table["age"] == BANDS[-1]) & (table["date"] > fit.data.dates[-9])
    partly = quick_fit(load(table[~is_lost]), fixed=held(fit))
    assert f"the last week lacks some admissions at ages {BANDS[-1]}" in " ".join(partly.notes)
    assert latest_trends(partly.of_age("all"))["is_seen"].all()


def test_a_fit_needs_no_week_in_which_every_group_is_known(truth):
    table = truth.table()
    is_hidden = (table["age"] == BANDS[0]) & (table["date"] > table["date"].min())
    data = load(table.assign(admissions=table["admissions"].mask(is_hidden)))
    scores = quick_fit(data).scores.query("age == @BANDS[-1]")
    assert (scores["coverage"] >= 0.88).all()
    assert len(scores) > 0


def test_a_scenario_says_how_its_ages_differ_from_what_might_be_expected(truth):
    table = truth.table()
    unknown = table[table["age"] == BANDS[0]].assign(age="Unknown", population=np.nan)
    fit = quick_fit(load(pd.concat([table, unknown])))
    file = {"version": 1, "weeks": 2, "runs": 20, "ages": ["under 3", "3 and over"]}
    notes = " ".join(seird.run_scenario(fit, file).attrs["notes"])
    assert "admissions of unknown age are shared among the groups" in notes
    assert "own age groups, and not 0-2, 3+" in notes
