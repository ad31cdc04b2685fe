"""Zeros, sudden outbreaks, dumps, gaps, tiny places, and assumptions that cannot hold."""

import numpy as np
import pandas as pd
import pytest

import seird_core as seird
from benchmarks.synthetic import first_weeks_held, outbreak_from_zero
from seird_core.datasets.plain_table import to_table
from seird_core.fitting.summaries import verdicts
from tests.support.samples import held, wave, weekly


def cases_alone(cases, population=5e5):
    return weekly(cases, np.full(np.shape(cases), np.nan), population)


def next_week(fit):
    rows = seird.forecast(fit, 1).quantiles.query("region == 'total'")
    return rows.set_index("level")["value"][[0.025, 0.5, 0.975]].to_numpy()


def total(fit, quantity):
    return fit.states.query("region == 'total' and quantity == @quantity")


@pytest.mark.parametrize("disease", ["covid-2020", "flu", "measles"])
@pytest.mark.parametrize("zeros", [8, 20])
@pytest.mark.parametrize("rise", [[50, 170, 400], [30, 350, 1400]])
def test_a_lasting_rise_after_zeros_is_followed(disease, zeros, rise):
    fit = seird.fit(cases_alone([0] * zeros + rise, 5e6), disease=disease)
    assert rise[-1] < next_week(fit)[1] < 5 * rise[-1]
    # Measles has so long a generation that such a rise is put down to arrivals as well.
    assert total(fit, "Rt")["estimate" if disease == "measles" else "low"].iloc[-1] > 1
    assert fit.downweighted.empty


@pytest.mark.parametrize("disease", ["covid-2020", "flu"])
@pytest.mark.parametrize("usual", [0, 300])
def test_after_an_outlier_both_hypotheses_are_covered_and_a_dump_is_then_set_aside(disease, usual):
    counts, dump = [*np.random.default_rng(1).poisson(usual, 12)], 10 * usual + 60
    unsure = seird.fit(cases_alone([*counts, dump], 5e6), disease=disease)
    low, median, high = next_week(unsure)
    assert low <= usual <= dump <= high
    assert median < dump / 3
    assert "an outbreak or a batch" in " ".join(unsure.notes)
    settled = seird.fit(cases_alone([*counts, dump, usual], 5e6), disease=disease)
    assert next_week(settled)[1] == pytest.approx(usual, rel=0.25, abs=1)
    assert list(settled.downweighted["date"]) == [settled.data.dates[12]]


def test_a_lasting_fall_is_followed_too():
    assert next_week(seird.fit(cases_alone([2000] * 12 + [200] * 2, 5e6)))[1] < 300


def test_simulated_outbreaks_from_zero_are_covered():
    fits = (seird.fit(outbreak_from_zero(seed).dataset(["cases"])) for seed in range(60))
    inside = np.vstack([first_weeks_held(fit) for fit in fits])
    assert len(inside) > 40
    assert inside.mean() >= 0.85


@pytest.mark.parametrize("blank", ["2020-06-06", "2020-10-03", "2020-10-10"])
def test_a_blank_cell_loses_only_its_own_count(blank):
    table = to_table(seird.load("texas", end="2021-01-30"))[
        ["date", "region", "population", "cases"]
    ]
    whole = seird.fit(seird.load(table, start="2020-10-10"), iterations=3)
    table.loc[table["date"] == blank, "cases"] = np.nan
    gapped = seird.fit(seird.load(table, start="2020-10-10"), fixed=held(whole))
    shares = [total(fit, "ever_infected")["estimate"].iloc[-1] for fit in (whole, gapped)]
    assert shares[1] == pytest.approx(shares[0], rel=0.03)


def test_no_interval_has_fewer_infections_than_cases():
    data = cases_alone(wave())
    fit = seird.fit(data, fixed={"reported_share": 0.9})
    lows = fit.states.query("quantity == 'infections'")["low"].to_numpy()
    assert (lows >= data.with_total("cases").ravel()).all()
    assert total(fit, "ever_infected")["low"].iloc[-1] * 1e6 >= data.cases.sum()


def test_a_freed_parameter_widens_the_states():
    data = cases_alone(wave())
    freed = seird.fit(data, bounds={"infectious_period": (2, 15)})
    widths = [
        np.log(rows["high"] / rows["low"]).mean()
        for rows in (total(freed, "I"), total(seird.fit(data, fixed=held(freed)), "I"))
    ]
    assert widths[0] > 1.2 * widths[1]


def test_a_share_that_the_data_contradict_is_named_and_raised():
    fit = seird.fit(cases_alone([0, 1, 4, 10, 22], 130))
    assert "contradict reported_share" in " ".join(fit.notes)
    assert held(fit)["reported_share"] > 37 / 130 / 0.8
    assert next_week(fit)[2] >= 22
    insisted = seird.fit(fit.data, fixed={"reported_share": 0.3})
    assert "contradict reported_share" in " ".join(insisted.notes)


def test_a_share_that_the_user_holds_is_not_said_to_have_been_raised():
    fit = seird.fit(cases_alone([0, 1, 4, 10, 22], 130), fixed={"reported_share": 0.9})
    assert "contradict" not in " ".join(fit.notes)


def test_a_share_that_would_soon_leave_nobody_to_infect_is_named():
    data = cases_alone([100, 200, 400, 800, 1600, 2400, 3600], 1e5)
    assert "up to 10% are infected each week" in " ".join(seird.fit(data).notes)
    assert "each week" not in " ".join(seird.fit(data, fixed={"reported_share": 0.9}).notes)


def test_only_the_contradicted_region_gets_a_higher_share():
    cases = np.array([[0, 1, 4, 10, 22], [50, 60, 55, 58, 62]]).T
    fit = seird.fit(cases_alone(cases, np.array([130, 1e5])))
    shares = fit.parameters.query("name == 'reported_share'")["estimate"]
    assert shares.iloc[0] > shares.iloc[1] == 0.3


@pytest.mark.parametrize("recovery", [0.05, 0.2])
def test_the_published_models_weekly_rt_is_one_on_a_flat_epidemic(recovery):
    fixed = {"recovery_rate": recovery, "false_positive_rate": 0}
    fit = seird.fit(weekly([700] * 25, population=1e8), "published", fixed)
    np.testing.assert_allclose(total(fit, "Rt")["estimate"], 1, atol=0.05)


def test_the_published_models_totals_agree_with_their_regions(fall):
    fit = seird.fit(fall, "published")
    for table, kind, centre in (
        (fit.predictions, "target", "median"),
        (fit.states.query("quantity not in ['Rt', 'ever_infected']"), "quantity", "estimate"),
    ):
        sums = table.groupby([table["region"] == "total", "date", kind])[centre].sum()
        pd.testing.assert_series_equal(sums[True], sums[False])


def test_many_silent_regions_do_not_add_up_to_an_outbreak():
    cases = np.zeros((24, 40))
    cases[:, 0] = np.random.default_rng(1).poisson(10, 24)
    fit = seird.fit(cases_alone(cases, 5e4), disease="measles", iterations=5)
    last = fit.predictions.query("region == 'total'").iloc[-1]
    for low, median, high in (last[["low", "median", "high"]], next_week(fit)):
        assert low < 10 < median * 1.3 < 20
        assert high < 60


def test_a_poor_total_is_named_though_most_regions_hold():
    index = pd.MultiIndex.from_product(
        [range(12), [*"abcdefghij", "total"]], names=["date", "region"]
    )
    rows = pd.DataFrame({"observed": 1, "median": 1, "low": 0, "high": 2}, index).reset_index()
    rows.loc[rows["region"] == "total", "low"] = 2
    assert list(verdicts(rows.assign(target="cases"), "week")) == [
        "Poor fit: the total's 95% band held 0% of weeks' cases."
    ]
