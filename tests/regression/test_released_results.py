"""Results of release 0.1.0. The published model's are exact, and the extended model's close."""

import numpy as np
import pytest

import seird_core as seird

RELEASED_PARAMETERS = """transmission_step damping reaction level_step fatality_step
    fatality_elasticity death_delay case_noise death_noise testing_elasticity surge_dilution
    latent_period infectious_period reported_share reported_share_doubt immunity_period
    false_positive_rate region_correlation"""


def test_a_seed_gives_the_same_outbreak_and_likelihood():
    outbreak = seird.simulate(120, seed=2)
    assert outbreak.reports.cases.sum() == 2_089_418
    last_day = outbreak.truth.iloc[-11:][list("SEIRD")].sum()
    assert list(last_day) == [27_333_137, 640_692, 465_809, 487_876, 68_367]
    assert seird.log_likelihood(outbreak.reports, [{}]) == pytest.approx([-8323.4876662], rel=1e-9)


def test_the_published_models_weekly_likelihood_and_estimates(fall):
    rates = {"infection_rate": 0.15, "mortality_rate": 1e-4}
    assert seird.log_likelihood(fall, [rates]) == pytest.approx([-71860.3488877], rel=1e-9)
    fitted = seird.fit(fall, "published").parameters.query("low < high")["estimate"]
    np.testing.assert_allclose(fitted, [0.211144, 0.027850, 0.0000988], rtol=0.01)


def test_the_extended_models_parameters_keep_their_names(fall_fit):
    assert {*fall_fit.parameters["name"]} == {*RELEASED_PARAMETERS.split()}


def test_the_extended_models_last_state(fall_fit):
    last = fall_fit.states.query("region == 'total'").groupby("quantity")["estimate"].last()
    released = {"D": 42_868, "I": 292_687, "Rt": 0.872, "S": 21_963_490, "ever_infected": 0.2645}
    assert last[list(released)].to_dict() == pytest.approx(released, rel=0.05)


def test_the_extended_models_forecast(fall_fit):
    medians = seird.forecast(fall_fit).quantiles.query("region == 'total' and level == 0.5")
    released = [108_415, 2283, 96_110, 2212, 85_322, 2095, 76_022, 1949]
    np.testing.assert_allclose(medians["value"], released, rtol=0.08)


def test_a_counterfactual(fall_fit):
    cut = {"kind": "transmission", "regions": ["6"]}
    totals = seird.run_scenario(
        fall_fit, {"version": 1, "name": "Masks", "start": "2020-11-07", "interventions": [cut]}
    )
    assert list(totals["outcome"][:4]) == ["infections", "cases", "deaths", "peak_hospitalized"]
    np.testing.assert_allclose(totals["median"][:4], [4_508_158, 1_314_729, 16_893, 14_422], 0.06)
    np.testing.assert_allclose(
        totals.query("scenario == 'averted'")["median"][:2], [721_174, 202_145], 0.08
    )
