import json
from datetime import date

import numpy as np
import pytest
from numba import njit
from scipy import stats
from scipy.optimize import brentq

import seird_core as seird
from seird_core.projection.scenarios import interventions as kinds
from seird_core.projection.scenarios import questions
from seird_core.projection.scenarios.comparison import compare, total_by_run
from seird_core.projection.scenarios.interventions import Transmission, Travel, Vaccination
from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.scenarios.plans import (
    Births,
    Hospital,
    Plan,
    Scenario,
    plan_from_json,
    plan_from_link,
    plan_to_json,
    plan_to_link,
)
from seird_core.projection.scenarios.presets import PRESETS, make_preset
from seird_core.projection.scenarios.setting import prepare_setting
from seird_core.projection.simulator.chance import NORMAL_QUANTILES, binomial
from seird_core.simd.lane_moves import put_lanes, take_lanes
from seird_core.simd.lanes import WIDTH

START, SOON = date(2020, 11, 7), date(2020, 11, 15)
FILE = {
    "version": 1,
    "name": "Masks",
    "start": "2020-11-07",
    "weeks": 12,
    "interventions": [{"kind": "transmission", "reduction": 0.3, "regions": ["6"]}],
}


@pytest.fixture(scope="module")
def november(fall_fit):
    return prepare_setting(Plan(start=START, hospital=Hospital(capacity=9000)), fall_fit)


def infections(setting, *interventions):
    return np.median(total_by_run(setting.run(interventions), "infections"))


def test_zero_strength_averts_exactly_nothing(november):
    idle = [
        Transmission(reduction=0),
        Travel(reduction=0),
        Vaccination(doses_per_day=0),
        Vaccination(efficacy=0),
        kinds.Testing(coverage=0),
    ]
    assert (november.run(idle).daily == november.run([]).daily).all()


def test_stronger_earlier_and_wider_cuts_avert_more(november):
    cut = {"reduction": 0.2, "start": date(2020, 12, 1), "regions": ["6"]}
    middle = infections(november, Transmission(**cut))
    assert middle < infections(november)
    for more in ({"reduction": 0.25}, {"start": SOON}, {"regions": ["6", "7"]}):
        assert infections(november, Transmission(**cut | more)) < middle


def test_infections_rebound_after_a_cut_ends(november):
    daily = np.median(
        november.run([Transmission(reduction=0.5, end=date(2020, 11, 28))]).of("infections")[
            ..., -1
        ],
        axis=0,
    )
    assert daily[45] > 2 * daily[20]


@pytest.mark.parametrize("key", [key for key in PRESETS if key != "empty"])
def test_every_preset_averts_infections(fall_fit, key):
    scenario = make_preset(key, fall_fit.data, START, None)
    setting = prepare_setting(Plan(start=START, runs=20, scenarios=[scenario]), fall_fit)
    assert infections(setting, *scenario.interventions) < infections(setting)


def test_with_travel_cut_an_outbreak_stays_in_its_region(fall):
    setting = prepare_setting(Plan(outbreak=Outbreak(origin="3"), weeks=30), fall)
    reached = setting.run([Travel(reduction=1, regions=["3"])]).of("infections").sum(axis=(0, 1))
    assert list(np.flatnonzero(reached[:-1])) == [2]


@pytest.mark.parametrize("doses", [1e5, 1e9])
def test_vaccination_conserves_people(november, doses):
    final = november.run([Vaccination(doses_per_day=doses), Vaccination(regions=["2"])]).final
    assert (final.sum(axis=2) == november.place.population).all()
    assert final.min() >= 0


def test_a_vaccine_protects_its_efficacy_of_those_dosed(fall):
    setting = prepare_setting(
        Plan(outbreak=Outbreak(parameters={"infection_rate": 0}), weeks=4), fall
    )
    final = setting.run([Vaccination(doses_per_day=1e6, efficacy=0.8, delay_days=8)]).final
    assert final[..., 3].sum(axis=1).mean() == pytest.approx(0.8 * 20e6, rel=1e-4)


def test_a_long_run_reaches_the_final_size():
    rates = {"infection_rate": 0.2, "recovery_rate": 0.09}
    place = seird.load("texas-fall-2020", regions="6")
    spared = np.median(
        prepare_setting(Plan(outbreak=Outbreak(parameters=rates), weeks=150), place)
        .run([])
        .final[:, 0, 0]
    )
    final_size = brentq(lambda z: 1 - z - np.exp(-2 * z), 0.1, 1)
    assert 1 - spared / place.population[0] == pytest.approx(final_size, rel=0.005)


def test_the_quick_draws_match_the_exact_simulator(fall):
    quick = (
        prepare_setting(Plan(outbreak=Outbreak(), weeks=10, runs=400), fall)
        .run([])
        .of("infectious")[:, -1, -1]
    )
    exact = [
        seird.simulate(71, seed=seed).reports.truth.states[-1, :, 2].sum() for seed in range(150)
    ]
    assert stats.ks_2samp(quick, exact).pvalue > 0.01


@njit
def binomials(trials, chance, slots, normal, out):
    for first in range(0, len(slots), WIDTH):
        slot = take_lanes(slots[first:])
        put_lanes(out[first:], binomial(trials + 0 * slot, chance, slot, normal))


@pytest.mark.parametrize(("trials", "chance"), [(5, 0.9), (40, 0.1), (10**6, 1e-6), (7, 1.0)])
def test_small_binomials_are_exact_quantiles(trials, chance):
    slots = np.arange(7.0, 2**16, 499)
    binomials(float(trials), chance, slots, NORMAL_QUANTILES, drawn := np.empty_like(slots))
    assert list(drawn) == list(stats.binom.ppf((slots + 0.5) / 2**16, trials, chance))


def test_a_run_does_not_depend_on_the_others_in_its_lanes(fall):
    outbreak = Outbreak(disease="measles", immune=0.8)
    few, many = (
        prepare_setting(Plan(outbreak=outbreak, runs=runs, births=Births()), fall).run([])
        for runs in (21, 40)
    )
    assert (few.daily == many.daily[:, :21]).all()
    assert (few.final == many.final[:21]).all()


def test_the_baseline_tracks_the_deaths_that_were_reported(november):
    deaths = compare(november).totals().set_index("outcome").loc["deaths", "median"]
    assert deaths == pytest.approx(november.place.deaths[5:].sum(), rel=0.15)


@pytest.mark.parametrize("model", ["extended", "published"])
@pytest.mark.parametrize("start", ["2020-10-10", "2020-12-09", "2021-03-01"])
def test_any_start_gives_finite_totals(fall, model, start):
    table = seird.run_scenario(seird.fit(fall, model, iterations=10), FILE | {"start": start})
    assert list(table["scenario"].unique()) == ["baseline", "Masks", "averted"]
    assert np.isfinite(table[["median", "low", "high"]]).all(axis=None)


def test_the_least_cut_is_enough_and_one_percent_less_is_not(november):
    effort = questions.least_cut(november, SOON, 0.9)
    peaks = [
        total_by_run(
            november.run([Transmission(reduction=effort.reduction - less, start=SOON)]),
            "peak_hospitalized",
        )
        for less in (0, 0.01)
    ]
    assert np.mean(peaks[0] <= 9000) >= 0.9 > np.mean(peaks[1] <= 9000)
    assert questions.least_cut(november, date(2021, 1, 25), 0.9).reduction is None


def test_sensitivity_ranks_by_swing_and_hospitals_do_not_move_deaths(november):
    table = questions.sensitivity(november, [Transmission(start=SOON)], "deaths").set_index(
        "assumption"
    )
    assert (table["raised"] - table["lowered"]).abs().is_monotonic_decreasing
    assert table.loc["Transmission ±10%", ["lowered", "central", "raised"]].diff().min() > 0
    assert table.loc["Length of stay ±25%"].nunique() == 1


def test_files_and_links_round_trip():
    plan = Plan(
        fit="texas",
        scenarios=[Scenario(name="<b>é</b>", interventions=[Vaccination(end=SOON)]), Scenario()],
    )
    assert plan_from_link(plan_to_link(plan)) == plan_from_json(plan_to_json(plan)) == plan
    with pytest.raises(seird.InputError, match="damaged"):
        plan_from_link(plan_to_link(plan)[:-9])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "newer"),
        ({"name": "baseline"}, "different names"),
        ({"start": "2019-01-01"}, "must lie between"),
        ({"interventions": [{"kind": "travel", "regions": ["12"]}]}, "no region '12'"),
        (
            {"interventions": [{"kind": "travel", "start": "2021-01-02", "end": "2021-01-01"}]},
            "reversed",
        ),
        ({"interventions": [{"kind": "travel", "reduction": 1.5}]}, "reduction"),
        ({"interventions": [{"kind": "magic"}]}, "magic"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(fall_fit, write, change, message):
    with pytest.raises(seird.InputError, match=message):
        seird.run_scenario(fall_fit, write(json.dumps(FILE | change)))
