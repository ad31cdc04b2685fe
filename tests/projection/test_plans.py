from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import seird_core as seird
from seird_core.errors import CancelledError
from seird_core.plots import plan_tables
from seird_core.projection.planning import searches
from seird_core.projection.planning.answers import answer_from_bytes, answer_to_bytes
from seird_core.projection.planning.batches import Batches
from seird_core.projection.planning.questions import CutQuestion, DoseQuestion
from seird_core.projection.planning.schedule import Schedule
from seird_core.projection.scenarios.comparison import total_by_run
from seird_core.projection.scenarios.grids import as_grids
from seird_core.projection.scenarios.interventions import Transmission, Travel, Vaccination
from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.scenarios.plans import (
    Hospital,
    Plan,
    Scenario,
    plan_from_link,
    plan_to_link,
)
from seird_core.projection.scenarios.questions import least_cut
from seird_core.projection.scenarios.setting import prepare_setting

START = date(2020, 11, 7)
CAPACITY = 5000


@pytest.fixture(scope="module")
def three():
    return seird.fit(seird.load("texas-fall-2020", regions=["3", "6", "10"]))


def november(capacity=CAPACITY, **more):
    return Plan(**{"start": START, "weeks": 10, "hospital": Hospital(capacity=capacity)} | more)


@pytest.fixture(scope="module")
def found(three):
    return searches.answer(CutQuestion(plan=november()), three)


def cost_of(interventions, place):
    people = dict(zip(place.regions, place.population, strict=True))
    return sum(
        people[region] * ((each.end - each.start).days + 1) * each.reduction**2
        for each in interventions
        for region in each.regions or place.regions
    )


def test_a_plan_keeps_its_chance_on_other_runs_and_beats_the_uniform_cut(three, found):
    setting = prepare_setting(november(runs=2000, seed=77), three)
    peaks = total_by_run(setting.run(found.best.interventions), "peak_hospitalized")
    assert np.mean(peaks <= CAPACITY) == pytest.approx(0.9, abs=0.03)
    assert found.best.chance == pytest.approx(0.9, abs=0.03)
    uniform = least_cut(setting, START, 0.9).reduction
    assert found.plain.interventions[0].reduction == pytest.approx(uniform, abs=0.011)
    for each in (found.best, found.plain):
        assert each.cost == pytest.approx(cost_of(each.interventions, three.data))
    assert found.best.cost < 0.9 * found.plain.cost
    assert all(each.reduction == round(each.reduction, 2) for each in found.best.interventions)
    assert answer_from_bytes(answer_to_bytes(found)) == found


def test_the_runs_that_find_scale_and_judge_a_plan_are_all_different(three, monkeypatch):
    made, one = [], Batches.one

    def spy(batches, purpose, runs):
        setting = one(batches, purpose, runs)
        made.append((purpose.split()[0], setting.plan.seed, len(setting.source.drivers.people)))
        return setting

    monkeypatch.setattr(Batches, "one", spy)
    searches.answer(CutQuestion(plan=november(10**6, weeks=2)), three)
    assert len({1, *(seed for _, seed, _ in made)}) == len(made) + 1
    assert sum(runs for purpose, _, runs in made if purpose == "judging") == 2000


PEOPLE, FIRST, SHARE, STAY = 1e9, 1e6, 0.05, 8
RATES = {
    "infection_rate": 0.25,
    "incubation_rate": 0.25,
    "recovery_rate": 0.12,
    "mortality_rate": 0.005,
}


def twin_load(cuts):
    """A plain SEIR with beds, by day."""
    susceptible, exposed, infectious, load = PEOPLE - FIRST, 0.0, FIRST, []
    leaving = RATES["recovery_rate"] + RATES["mortality_rate"]
    beds = FIRST * leaving * STAY
    for cut in np.repeat(cuts, 14):
        infections = RATES["infection_rate"] * (1 - cut) * susceptible * infectious / PEOPLE
        onsets = RATES["incubation_rate"] * exposed
        exits = leaving * infectious
        susceptible -= infections
        exposed += infections - onsets
        infectious += onsets - exits
        beds = beds * (1 - 1 / STAY) + onsets
        load.append(beds)
    return np.array(load)


@pytest.mark.parametrize("share_of_peak", [0.1, 0.4, 0.7, 0.85])
def test_one_region_without_chance_is_within_5_percent_of_slsqp(share_of_peak):
    days = pd.date_range("2020-01-04", periods=8, freq="7D")
    table = pd.DataFrame({"date": days, "region": "A", "population": PEOPLE, "cases": 1})
    place, outbreak = seird.load(table), Outbreak(parameters=RATES, infectious=int(FIRST))
    hospital = Hospital(admission_share=SHARE, stay_days=STAY)
    plan = Plan(outbreak=outbreak, weeks=16, hospital=hospital)
    baseline = prepare_setting(plan, place).run([]).of("hospitalized")[..., -1].mean(axis=0)
    free = twin_load(np.zeros(8))
    admitted = baseline.max() / free.max()  # the share of onsets that fill a bed
    assert baseline == pytest.approx(admitted * free, rel=0.01)

    best = minimize(
        lambda cuts: cuts @ cuts,
        np.full(8, 0.5),
        method="SLSQP",
        bounds=[(0, 1)] * 8,
        constraints={
            "type": "ineq",
            "fun": lambda cuts: 1 - twin_load(cuts) / (share_of_peak * free.max()),
        },
    )
    assert best.success
    hospital = hospital.model_copy(update={"capacity": share_of_peak * float(baseline.max())})
    question = CutQuestion(plan=plan.model_copy(update={"hospital": hospital}))
    answer = searches.answer(question, place)
    assert answer.best.cost == pytest.approx(14 * PEOPLE * best.fun, rel=0.05)
    assert answer.best.chance >= 0.87
    rebounds = twin_load([*best.x, 0, 0, 0]).max() > 1.05 * share_of_peak * free.max()
    assert ("pushed past the horizon" in "".join(plan_tables.plan_warnings(answer))) == rebounds


def test_a_plan_adds_to_the_scenario_and_waits_for_its_start(three, found):
    masks = Scenario(name="Masks", interventions=[Transmission(reduction=0.02)])
    later = START + timedelta(4)
    answer = searches.answer(CutQuestion(plan=november(scenarios=[masks]), start=later), three)
    assert 0 < answer.best.cost < found.best.cost
    assert min(each.start for each in answer.best.interventions) == later
    assert all(
        each.interventions[0] == masks.interventions[0] for each in searches.scenarios_of(answer)
    )


def test_no_cut_is_needed_or_none_is_enough(three):
    roomy = searches.answer(CutQuestion(plan=november(10**7, weeks=2)), three)
    assert (roomy.best.interventions, roomy.best.chance) == ((), 1)
    assert plan_tables.verdict(roomy).startswith("No cut is needed")
    assert plan_tables.plan_warnings(roomy) == []
    for capacity in (0, 100):
        late = searches.answer(CutQuestion(plan=november(capacity, weeks=2)), three)
        assert (late.is_too_late, late.best.chance) == (True, 0)
        assert plan_tables.verdict(late).startswith("Too late")


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        (CutQuestion(plan=november(None)), "beds available"),
        (CutQuestion(plan=november(), chance=1.5), "at most 100%"),
        (CutQuestion(plan=november(), start=date(2020, 1, 1)), "must start between"),
        (CutQuestion(plan=november(weeks=150, runs=20)), "at most 144 weeks"),
        (DoseQuestion(plan=november(), doses=10**9), "more doses than"),
        (DoseQuestion(plan=november(), doses=10, outcome="cases"), "not 'cases'"),
        (DoseQuestion(plan=november(), doses=10, start=date(2022, 1, 1)), "must start between"),
    ],
)
def test_a_question_without_an_answer_is_refused(three, question, cause):
    with pytest.raises(seird.InputError, match=cause):
        searches.answer(question, three)


def test_progress_rises_and_can_stop_the_search(three):
    heard = []

    def listen(now):
        heard.append(now.fraction)
        if now.stage == "judging":
            raise CancelledError

    with pytest.raises(CancelledError):
        searches.answer(CutQuestion(plan=november(4500, weeks=6)), three, listener=listen)
    assert heard == sorted(heard)
    assert len({*heard}) > 5


def test_doses_go_to_the_old_against_deaths_and_beat_every_simple_split(three):
    question = DoseQuestion(plan=november(None, weeks=8), doses=600_000, days=10)
    answer = searches.answer(question, three)
    split = answer.best.interventions
    assert sum(10 * each.doses_per_day for each in split) == pytest.approx(600_000)
    assert {each.ages for each in split} == {("65+",)}
    setting = prepare_setting(answer.question.plan.model_copy(update={"seed": 77}), three)

    def averted(*campaigns):
        deaths = (setting.run(each).of("deaths")[..., -1].sum(axis=1) for each in ((), campaigns))
        return np.mean(next(deaths) - next(deaths))

    (plain,) = answer.plain.interventions
    assert averted(*split) == pytest.approx(answer.best.averted, rel=0.05)
    assert averted(plain) == pytest.approx(answer.plain.averted, rel=0.05)
    assert averted(*split) >= 0.995 * max(
        averted(plain.model_copy(update={"ages": (band,), "regions": regions}))
        for band in setting.ages.bands
        for regions in (None, ("3",), ("6",))
    )
    assert answer_from_bytes(answer_to_bytes(answer)) == answer


def test_doses_that_come_too_late_are_split_by_population(three):
    answer = searches.answer(DoseQuestion(plan=november(weeks=1), doses=1000), three)
    assert (answer.best, answer.best.averted) == (answer.plain, 0)
    assert "protect too late" in plan_tables.verdict(answer)


def test_a_grid_holds_a_plan_and_leaves_other_interventions_alone(fall):
    schedule = Schedule(fall, date(2020, 11, 8), date(2021, 1, 9))
    cuts = np.random.default_rng(1).integers(0, 30, (5, 11)) / 100
    cuts[2] = 0
    plan = schedule.interventions(cuts)
    others = [Travel(), Vaccination(), Transmission(start=START, end=date(2020, 12, 1)), plan[0]]
    (grid,), rest = as_grids([*plan, *others], fall)
    assert rest == others
    assert np.transpose(grid.cells) == pytest.approx(100 * cuts)
    assert grid.interventions() == list(plan)
    assert as_grids(plan[:4], fall) == ([], list(plan[:4]))


def test_a_years_plan_for_every_region_fits_in_a_link(fall):
    schedule = Schedule(fall, date(2020, 11, 8), date(2021, 11, 6))
    cuts = np.random.default_rng(1).integers(0, 100, (26, 11)) / 100
    plan = Plan(scenarios=[Scenario(interventions=schedule.interventions(cuts))])
    assert plan_from_link(plan_to_link(plan)) == plan
    assert len(plan_to_link(plan)) < 4000  # gunicorn's limit on an address
