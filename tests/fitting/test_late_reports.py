from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import seird_core as seird
from seird_core.models.late_reports import lateness_of
from tests.support.samples import weekly

SHARES = [0.5, 0.8, 0.95]
DATES = pd.date_range("2024-01-06", periods=30, freq="7D")
FINAL = np.random.default_rng(1).poisson(np.outer(400 * 1.06 ** np.arange(30), [1, 2]))


def published(scale_after=None):
    """Each Wednesday's vintage, in which every count arrives by `SHARES`."""
    arrived = np.random.default_rng(2).multinomial(FINAL, np.diff([0, *SHARES, 1])).cumsum(axis=-1)
    table = pd.DataFrame(
        (
            DATES[week + age] + pd.Timedelta(days=4),
            DATES[week],
            name,
            5e6,
            arrived[week, region, age],
        )
        for week in range(len(DATES))
        for age in range(min(4, len(DATES) - week))
        for region, name in enumerate("ab")
    ).set_axis(["as_of", "date", "region", "population", "cases"], axis=1)
    if scale_after:
        table.loc[table["as_of"] > scale_after, "cases"] *= 3
    return table


def test_completeness_is_learnt_from_the_revisions_and_the_final_values_are_estimated():
    data = seird.load(published())
    np.testing.assert_allclose(
        lateness_of(data, "cases").completeness[::-1][:4, 0], [*SHARES, 1], atol=0.03
    )
    fit = seird.fit(data)
    rows = fit.nowcast.query("region != 'total'")[-6:]
    np.testing.assert_allclose(rows["estimate"], FINAL[-3:].ravel(), rtol=0.07)
    assert ((rows["low"] <= FINAL[-3:].ravel()) & (FINAL[-3:].ravel() <= rows["high"])).all()
    ahead = seird.forecast(fit, 1).quantiles.query("level == 0.5 and region == 'total'")
    assert ahead["value"].item() == pytest.approx(1.06 * FINAL[-1].sum(), rel=0.12)


def test_no_later_vintage_changes_a_fit_a_forecast_or_a_backtest():
    tables = published(), published("2024-05-15")
    fits = [seird.fit(seird.load(table, as_of="2024-05-15")) for table in tables]
    assert fits[0].states.equals(fits[1].states)
    assert fits[0].nowcast.equals(fits[1].nowcast)
    tests = [seird.backtest(seird.load(t), first="2024-05-11", last="2024-05-11") for t in tables]
    assert tests[0].rows[["median", "low", "high"]].equals(tests[1].rows[["median", "low", "high"]])
    assert tests[0].notes == ("Each forecast used the data as they were known then.",)
    medians = seird.forecast(fits[0]).quantiles.query("level == 0.5")["value"]
    np.testing.assert_allclose(tests[0].rows["median"], medians)


def test_a_backtest_says_when_it_has_no_vintages():
    assert "no vintages" in seird.backtest(weekly(FINAL[:8]), every=9).notes[0]


def test_a_sudden_fall_at_the_end_is_named_and_given_shares_mend_it():
    complete = np.round(300 * 1.15 ** np.arange(12))
    cut = weekly(complete * [*[1] * 10, 0.8, 0.35], complete * np.nan, 8e5)
    assert "--completeness" in " ".join(seird.fit(cut).notes)
    whole, mended = (
        seird.fit(weekly(complete, complete * np.nan, 8e5)),
        seird.fit(replace(cut, completeness=(0.35, 0.8))),
    )
    assert "--completeness" not in " ".join((*whole.notes, *mended.notes))
    assert mended.states.query("quantity == 'Rt'")["estimate"].iloc[-1] > 1
    medians = (
        seird.forecast(f, 1).quantiles.query("level == 0.5")["value"] for f in (mended, whole)
    )
    np.testing.assert_allclose(*medians, rtol=0.1)
    np.testing.assert_allclose(mended.nowcast["estimate"][::2], complete[-2:], rtol=0.02)


def test_a_completeness_is_said_to_change_nothing_in_levels():
    data = seird.load(
        "texas-flu", start="2024-10-01", end="2025-01-11", regions="1", completeness=0.6
    )
    notes = " ".join(seird.fit(data, iterations=3).notes)
    assert "it changes nothing here" in notes
    assert "as given" not in notes
