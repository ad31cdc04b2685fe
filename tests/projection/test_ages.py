"""Ages in scenarios from a fit that has none, and in new outbreaks."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import seird_core as seird
from benchmarks.theory import final_sizes
from seird_core.datasets.ages.bands import USUAL_BANDS, membership
from seird_core.datasets.ages.groups import Contacts
from seird_core.datasets.ages.structure import age_structure
from seird_core.models.diseases.severity import EQUAL_SEVERITY
from seird_core.projection.scenarios import interventions as kinds
from seird_core.projection.scenarios import questions
from seird_core.projection.scenarios.comparison import compare, total_by_run
from seird_core.projection.scenarios.interventions import Transmission, Travel, Vaccination
from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.scenarios.plans import Plan, Scenario
from seird_core.projection.scenarios.presets import make_preset
from seird_core.projection.scenarios.setting import prepare_setting
from tests.support.samples import weekly

START = date(2020, 11, 7)


@pytest.fixture(scope="module")
def by_age(fall_fit):
    return prepare_setting(Plan(start=START, ages=USUAL_BANDS, runs=60), fall_fit)


def medians(setting, *interventions, age="all"):
    runs = setting.run(interventions).at_age(age)
    return {name: np.median(total_by_run(runs, name)) for name in setting.totals}


@pytest.mark.parametrize(
    ("outbreak", "r0"),
    [
        (Outbreak(disease="flu", parameters={"r0": 1.5, "immunity_period": 1e9}, immune=0), 1.5),
        (Outbreak(disease="measles", parameters={"r0": 3}, immune=0), 3),
        (Outbreak(parameters={"infection_rate": 0.2, "recovery_rate": 0.09}), 2),
    ],
)
def test_final_sizes_by_age_are_those_of_theory(outbreak, r0):
    place = seird.load("texas-fall-2020", regions="6")
    outbreak = outbreak.model_copy(update={"infectious": 50})
    setting = prepare_setting(Plan(outbreak=outbreak, ages=USUAL_BANDS, weeks=150, runs=20), place)
    contacts = setting.ages.contacts.sum(axis=0)[0]
    exact = final_sizes(r0 * contacts / np.linalg.eigvals(contacts).real.max())
    infected = [medians(setting, age=age)["infections"] for age in USUAL_BANDS]
    np.testing.assert_allclose(infected / setting.ages.population[0], exact, rtol=0.01)


@pytest.mark.parametrize("start", ["extended", "published", "outbreak"])
def test_with_uniform_mixing_and_equal_severity_ages_change_no_total(fall, fall_fit, start):
    pyramid = membership(USUAL_BANDS) @ age_structure(fall).pyramid
    uniform = Contacts(USUAL_BANDS, np.tile(pyramid / pyramid.sum(), (1, 5, 1)))
    fit = seird.fit(fall, "published", iterations=10) if start == "published" else fall_fit
    disease = fit.assumed_disease.model_copy(update={"severity": EQUAL_SEVERITY})
    settings = fit.settings.model_copy(update={"disease": disease})
    fit = replace(fit, data=replace(fall, contacts=uniform), settings=settings)
    outbreak = Outbreak(disease="covid-2020", infectious=5000) if start == "outbreak" else None
    acts = [Transmission(regions=["6"]), Travel(), Vaccination(), kinds.Testing(regions=["3"])]
    plain, split = (
        prepare_setting(Plan(start=START, outbreak=outbreak, ages=ages, runs=60), fit, disease)
        for ages in (None, USUAL_BANDS)
    )
    for interventions in ([], acts):
        assert medians(split, *interventions) == pytest.approx(
            medians(plain, *interventions), rel=0.02
        )


def test_a_split_baseline_keeps_each_runs_course(fall_fit, by_age):
    plain = prepare_setting(Plan(start=START, runs=60), fall_fit)
    for name in plain.totals:
        before, after = (total_by_run(each.run([]), name) for each in (plain, by_age))
        np.testing.assert_allclose(after, before, rtol=0.03)


def test_a_share_of_visits_is_kept_and_averaged_over_ages():
    fit = seird.fit(seird.load("texas-flu", start="2024-09-01", end="2025-01-04"), iterations=5)
    plain, split = (prepare_setting(Plan(ages=a, runs=40), fit) for a in (None, USUAL_BANDS))
    assert medians(split) == pytest.approx(medians(plain), rel=0.04)
    shares = np.stack([split.run([]).of("ed_percent", age)[..., -1] for age in USUAL_BANDS], -1)
    people = split.ages.population.sum(axis=0)
    np.testing.assert_allclose(
        shares @ people / people.sum(), split.run([]).of("ed_percent")[..., -1], rtol=1e-4
    )


def test_a_split_follows_an_outbreak_from_zero_in_a_tiny_place():
    cases = np.array([0] * 9 + [4, 15, 38, 46, 25, 9])
    fit = seird.fit(weekly(cases, cases * np.nan, 3000))
    plain, split = (
        prepare_setting(Plan(start=fit.data.dates[5].date(), weeks=9, ages=ages), fit)
        for ages in (None, USUAL_BANDS)
    )
    assert medians(split)["cases"] == pytest.approx(medians(plain)["cases"], rel=0.1)
    final = split.run([Vaccination(doses_per_day=500, ages=["65+"])]).final
    assert final.min() >= 0
    assert (final.sum(axis=(1, 2)) == 3000).all()


def test_ages_add_up_and_the_old_die_most(by_age):
    runs = by_age.run([Transmission(setting="work")])
    for name in ("infections", "cases", "deaths", "admissions"):
        parts = [total_by_run(runs.at_age(age), name) for age in USUAL_BANDS]
        np.testing.assert_allclose(sum(parts), total_by_run(runs, name), rtol=1e-4)
    child, old = (medians(by_age, age=age) for age in ("5-17", "65+"))
    assert child["infections"] > 3 * old["infections"]
    assert old["deaths"] > 100 * child["deaths"]


def test_zero_strength_by_age_averts_exactly_nothing(by_age):
    idle = [
        Transmission(reduction=0, setting="school"),
        Vaccination(doses_per_day=0, ages=["65+"]),
        Travel(reduction=0, ages=["18-49"]),
    ]
    assert (by_age.run(idle).by_age == by_age.run([]).by_age).all()


def test_a_cut_in_every_setting_or_at_every_age_is_a_plain_cut(by_age):
    plain = medians(by_age, Transmission())
    everywhere = [Transmission(setting=s) for s in ("household", "school", "work", "community")]
    assert medians(by_age, *everywhere) == pytest.approx(plain, rel=1e-3)
    assert medians(by_age, Transmission(ages=["0-17", "18+"])) == pytest.approx(plain, rel=1e-3)


def test_closing_schools_spares_children_most(by_age):
    schools = make_preset("schools", by_age.place, START, None).interventions
    left = {
        age: medians(by_age, *schools, age=age)["infections"]
        / medians(by_age, age=age)["infections"]
        for age in USUAL_BANDS
    }
    assert min(left, key=left.get) == "5-17"
    assert max(left.values()) < 1


def test_doses_go_to_the_named_ages_alone(fall):
    outbreak = Outbreak(disease="flu", immune=0, parameters={"r0": 0, "immunity_period": 1e9})
    campaign = Vaccination(doses_per_day=1e6, efficacy=0.5, ages=["60+"])
    plan = Plan(outbreak=outbreak, runs=20, scenarios=[Scenario(interventions=[campaign])])
    setting = prepare_setting(plan, fall)
    assert setting.ages.bands == ("0-4", "5-17", "18-49", "50-59", "60-64", "65+")
    removed = compare(setting).runs["Scenario"].final[..., 3].mean(axis=0).reshape(11, -1)
    np.testing.assert_allclose(
        removed / setting.ages.population, np.tile([0, 0, 0, 0, 0.5, 0.5], (11, 1)), atol=1e-3
    )


def test_sensitivity_varies_a_split_baseline(by_age):
    table = questions.sensitivity(by_age, [], "deaths").set_index("assumption")
    assert table.loc["Transmission ±10%", "raised"] > 1.2 * table["central"].iloc[0]


def test_a_file_by_age_gives_outcomes_by_age_and_says_what_they_rest_on(fall_fit):
    cut = {"kind": "transmission", "setting": "school", "ages": ["5-17"]}
    table = seird.run_scenario(fall_fit, {"version": 1, "runs": 20, "interventions": [cut]})
    assert list(table.columns) == ["scenario", "outcome", "age", "median", "low", "high"]
    assert list(table["age"].unique()) == ["all", *USUAL_BANDS]
    caution, basis, *_ = table.attrs["notes"]
    assert "the most that it could" in caution
    assert "assumed, not fitted" in basis


def test_another_place_is_told_what_it_borrows():
    fit = seird.fit(weekly(np.arange(20, 30), np.full(10, np.nan), 1e5), iterations=3)
    notes = seird.run_scenario(fit, {"version": 1, "ages": ["0-64", "65+"]}).attrs["notes"]
    assert sum("borrowed" in note for note in notes) == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ages": ["0-17", "65+"]}, "every age"),
        ({"ages": ["0-20", "18+"]}, "overlap"),
        ({"interventions": [{"kind": "vaccination", "ages": ["old"]}]}, "'old' is not an age"),
        ({"interventions": [{"kind": "transmission", "setting": "bars"}]}, "household"),
        ({"interventions": [{"kind": "travel", "setting": "work"}]}, "setting is not a known"),
    ],
)
def test_bad_ages_are_refused_with_their_cause(fall_fit, change, message):
    with pytest.raises(seird.InputError, match=message):
        seird.run_scenario(fall_fit, {"version": 1} | change)


def test_contacts_that_are_not_returned_are_named(fall):
    def notes(per_day):
        contacts = Contacts(("0-17", "18+"), np.array([per_day], float))
        return " ".join(age_structure(replace(fall, contacts=contacts)).notes)

    assert "the two were averaged" in notes([[8, 2], [6, 5]])
    assert "the two were averaged" not in notes([[8, 6], [2, 5]])
