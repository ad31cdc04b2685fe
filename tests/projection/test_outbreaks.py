"""New outbreaks of any disease, and births, beside theory."""

import numpy as np
import pytest

import seird_core as seird
from benchmarks.theory import chance_of_a_large_outbreak
from seird_core.datasets.ages.bands import USUAL_BANDS
from seird_core.projection.scenarios.comparison import compare, total_by_run
from seird_core.projection.scenarios.extinction import chance_of, dies_out, final_sizes, passes
from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.scenarios.plans import Births, Plan, plan_from_link, plan_to_link
from seird_core.projection.scenarios.setting import prepare_setting


@pytest.fixture(scope="module")
def lubbock():
    return seird.load("texas-fall-2020", regions="1")


def runs_of(place, outbreak, **plan):
    return prepare_setting(Plan(outbreak=outbreak, **plan), place).run([])


@pytest.mark.parametrize(
    ("disease", "r0", "period", "immune", "first"),
    [("measles", 15, 3.7, 0.9, 1), ("measles", 15, 3.7, 0.8, 1), ("flu", 1.6, 1.6, 0.2, 3)],
)
def test_the_chance_of_a_large_outbreak_is_the_branching_processs(
    lubbock, disease, r0, period, immune, first
):
    outbreak = Outbreak(disease=disease, immune=immune, infectious=first)
    runs = runs_of(lubbock, outbreak, weeks=52 if disease == "measles" else 16, runs=5000)
    exact = chance_of_a_large_outbreak(r0 * (1 - immune), period, first)
    assert passes(runs, 100).estimate == pytest.approx(exact, abs=0.03)
    assert dies_out(runs, outbreak).estimate == pytest.approx(1 - exact, abs=0.03)


def test_with_ages_it_is_the_multi_type_processs(lubbock):
    outbreak = Outbreak(disease="flu", immune=0, parameters={"r0": 1.8})
    runs = runs_of(lubbock, outbreak, weeks=10, runs=5000, ages=USUAL_BANDS)
    ages = runs.simulation.ages
    people = ages.population[0]
    offspring = 1.8 * ages.mixing.sum(axis=0)[0].T * people / people[:, None]
    exact = [chance_of_a_large_outbreak(offspring, 1.6, first) for first in np.eye(5)]
    assert passes(runs, 100).estimate == pytest.approx(ages.infection_shares[0] @ exact, abs=0.03)


@pytest.mark.parametrize("immune", [0.95, 1])
def test_none_is_large_above_the_herd_immunity_threshold(lubbock, immune):
    runs = runs_of(lubbock, Outbreak(disease="measles", immune=immune), weeks=100, runs=3000)
    assert passes(runs, 500).estimate == 0
    reproduction = 15 * (1 - immune)
    assert final_sizes(runs).mean() == pytest.approx(reproduction / (1 - reproduction), rel=0.15)


def test_an_outbreak_takes_hold_only_where_few_are_immune(fall):
    outbreak = Outbreak(
        disease="measles", origin="1", infectious=20, immune={"all": 0.99, "1": 0.8}
    )
    infected = runs_of(fall, outbreak, weeks=52, runs=20).of("infections").sum(axis=1).mean(axis=0)
    assert infected[0] == pytest.approx(0.94 * 0.2 * fall.population[0], rel=0.03)
    assert infected[1:-1].sum() < 0.01 * infected[0]


def test_reports_never_outnumber_infections(lubbock):
    runs = runs_of(lubbock, Outbreak(disease="measles", immune=0.94), runs=1000)
    cases = total_by_run(runs, "cases")
    assert (cases == cases.round()).all()
    assert (cases <= final_sizes(runs)).all()
    assert cases.sum() == pytest.approx(0.6 * final_sizes(runs).sum(), rel=0.15)


def test_the_papers_rates_may_stand_for_r0_and_the_periods(lubbock):
    rates = {"infection_rate": 0.75, "incubation_rate": 0.5, "recovery_rate": 0.25}
    periods = {"r0": 3, "latent_period": 2, "infectious_period": 4}
    first, second = (
        runs_of(lubbock, Outbreak(disease="flu", parameters=each), runs=20)
        for each in (rates, periods)
    )
    assert (first.daily == second.daily).all()


@pytest.mark.parametrize(("disease", "r0"), [("measles", 15), ("covid-2020", 4)])
def test_with_births_the_susceptible_share_settles_at_one_over_r0(disease, r0):
    place = seird.load("texas-fall-2020", regions="3")
    given = {"r0": r0, "immunity_period": 1e9, "importation": 0.05, "fatality": 0}
    outbreak = Outbreak(disease=disease, parameters=given, immune=1 - 1.1 / r0, infectious=100)
    final = runs_of(place, outbreak, weeks=2600, runs=40, births=Births(birth_rate=30)).final[:, 0]
    assert (final[:, 0] / final.sum(axis=1)).mean() == pytest.approx(1 / r0, rel=0.05)


@pytest.mark.parametrize("ages", [None, USUAL_BANDS])
def test_births_and_other_deaths_change_the_population_at_their_rates(lubbock, ages):
    outbreak = Outbreak(disease="measles", immune=1)
    births = Births(birth_rate=30, death_rate=10, vaccinated=0.75)
    outbreak = outbreak.model_copy(update={"parameters": {"r0": 0}})
    final = runs_of(lubbock, outbreak, weeks=52, runs=20, births=births, ages=ages).final
    people = lubbock.population[0]
    assert final.sum(axis=(1, 2)).mean() == pytest.approx(people * np.exp(0.02), rel=5e-4)
    assert final[..., 0].sum(axis=1).mean() == pytest.approx(0.25 * 0.03 * people, rel=0.03)
    if ages:  # none of the newborn is yet an adult, but for the chance in ageing
        assert final[:, 0, 0].sum() > 0.85 * final[..., 0].sum()


@pytest.mark.parametrize("ages", [USUAL_BANDS, ("0-84", "85+")])
def test_as_many_deaths_as_births_keep_the_population_and_its_old(lubbock, ages):
    outbreak = Outbreak(disease="measles", immune=1, parameters={"r0": 0})
    births = Births(birth_rate=20)
    final = runs_of(lubbock, outbreak, weeks=2600, runs=20, births=births, ages=ages).final
    by_age = final.sum(axis=2).mean(axis=0) / lubbock.population[0]
    assert by_age.sum() == pytest.approx(1, rel=0.005)
    assert by_age[-1] > 1e-3


def test_the_chance_of_passing_a_few_beds_is_that_of_whole_patients(lubbock):
    people, random = round(lubbock.population[0]), np.random.default_rng(1)
    susceptible, exposed, infectious, beds, peak = (
        np.full(10_000, first) for first in (people - round(0.9 * people) - 20, 0, 20, 0, 0)
    )
    for _ in range(84):
        infections = random.binomial(susceptible, 1 - np.exp(-15 / 3.7 * infectious / people))
        onsets, exits = random.binomial(exposed, 1 / 8), random.binomial(infectious, 1 / 3.7)
        susceptible, exposed = susceptible - infections, exposed + infections - onsets
        infectious += onsets - exits
        beds += random.binomial(onsets, 0.072) - random.binomial(beds, 1 / 4)
        peak = np.maximum(peak, beds)
    runs = runs_of(lubbock, Outbreak(disease="measles", infectious=20), weeks=12, runs=5000)
    load = runs.of("hospitalized")[..., -1]
    assert (load == load.round()).all()
    assert (runs.of("admissions") <= runs.of("hospitalized")).all()
    for capacity in (10, 20, 30):
        ours = (load.max(axis=1) > capacity).mean()
        assert ours == pytest.approx((peak > capacity).mean(), abs=0.025)


def test_a_fits_expected_load_is_cautioned_of_beside_few_beds(fall_fit):
    for capacity, is_cautioned in ((25, True), (2500, False)):
        file = {"version": 1, "weeks": 1, "runs": 20, "hospital": {"capacity": capacity}}
        notes = " ".join(seird.run_scenario(fall_fit, file).attrs["notes"])
        assert ("around 25 beds by about 5" in notes) == is_cautioned


def test_a_file_names_a_disease_and_gives_its_chances(fall_fit, write):
    own = write('like = "measles"\n[parameters]\nlatent_period = 12\n', "mumps.toml")
    outbreak = {"disease": str(own), "immune": [0.9] * 11, "size": 5}
    table = seird.run_scenario(fall_fit, {"version": 1, "name": "Same", "outbreak": outbreak})
    assert table.attrs["disease"] == "mumps"
    assert [each["outcome"] for each in table.attrs["chances"][:2]] == [
        "dies out",
        "passes 5 infections",
    ]


def test_the_papers_outbreak_has_no_chances_and_a_link_keeps_the_rest(fall):
    assert not compare(prepare_setting(Plan(outbreak=Outbreak(), weeks=1), fall)).chances()
    outbreak = Outbreak(disease="rsv", immune={"3": 0.5}, infectious=4)
    plan = Plan(outbreak=outbreak, births=Births(), ages=["0-64", "65+"], scenarios=[{}])
    assert plan_from_link(plan_to_link(plan)) == plan


def test_a_chance_has_the_exact_binomial_interval():
    assert chance_of(np.arange(20) < 5) == pytest.approx((0.25, 0.0866, 0.4910), abs=1e-4)
    assert chance_of(np.zeros(100, bool)) == pytest.approx((0, 0, 1 - 0.025**0.01))


@pytest.mark.parametrize(
    ("outbreak", "message"),
    [
        ({"disease": "plague"}, "no disease 'plague'"),
        ({"disease": "flu", "immune": 90}, "immune must be a share from 0 to 1"),
        ({"immune": {"3": 1.5}}, "immune must be a share from 0 to 1"),
        ({"immune": {"77": 0.5}}, "no region '77'"),
        ({"immune": [0.5, 0.5]}, "2 shares, for 11 regions"),
        ({"infectious": 0}, "infectious must be at least 1"),
        ({"disease": "flu", "parameters": {"latent_period": 0}}, "latent_period must be between"),
        ({"disease": "flu", "parameters": {"rnought": 2}}, "no parameter 'rnought'"),
    ],
)
def test_a_bad_outbreak_is_refused_with_its_cause(fall_fit, outbreak, message):
    with pytest.raises(seird.InputError, match=message):
        seird.run_scenario(fall_fit, {"version": 1, "outbreak": outbreak})


def test_an_outbreaks_file_keeps_its_date_and_names_no_place_that_it_was_not_given(lubbock):
    plan = prepare_setting(Plan(outbreak=Outbreak(disease="flu"), weeks=1), lubbock).plan
    opened = plan_from_link(plan_to_link(plan))
    assert (opened.start, opened.outbreak.has_place) == (lubbock.dates[-1].date(), False)
    placed = Plan(outbreak=Outbreak(place="texas-fall-2020"))
    assert plan_from_link(plan_to_link(placed)).outbreak.has_place


def test_an_outbreak_that_infects_nobody_fills_no_bed(lubbock):
    runs = runs_of(lubbock, Outbreak(disease="measles", immune=1, infectious=500), weeks=2)
    assert runs.of("admissions").max() == runs.of("hospitalized").max() == 0


def test_an_outbreak_cannot_start_with_more_people_than_live_there(lubbock):
    with pytest.raises(seird.InputError, match=r"more than the .* people of 1 Lubbock"):
        runs_of(lubbock, Outbreak(disease="measles", infectious=10**7))


def test_the_notes_tell_of_fewer_runs_and_of_the_papers_tests(fall_fit):
    file = {"version": 1, "outbreak": {"immune": 0.5}, "weeks": 200, "runs": 1000}
    notes = " ".join(seird.run_scenario(fall_fit, file).attrs["notes"])
    assert f"room for {2_500_000 // (1400 * 11)} runs" in notes
    assert "false positives count as cases" in notes
