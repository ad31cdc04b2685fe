"""The split of doses over regions and ages that averts most, by the Frank–Wolfe method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import count

import numpy as np

from seird_core.arrays import Floats
from seird_core.datasets.ages.bands import USUAL_BANDS
from seird_core.datasets.dataset import Dataset
from seird_core.errors import InputError
from seird_core.fitting.results import Fit
from seird_core.models.diseases.disease import Disease
from seird_core.projection.planning.answers import DoseAnswer, JudgedDoses
from seird_core.projection.planning.batches import JUDGING_RUNS, Batches
from seird_core.projection.planning.progress import Listener, PlanProgress
from seird_core.projection.planning.questions import DOSE_OUTCOMES, DoseQuestion
from seird_core.projection.scenarios.comparison import interval
from seird_core.projection.scenarios.grids import Grid
from seird_core.projection.scenarios.interventions import Intervention, Vaccination
from seird_core.projection.scenarios.setting import Setting, prepare_setting

_SEARCHING_RUNS, _MOST_STEPS = 200, 6
_NUDGE = 0.1  # of a group's people
_STEP_SIZES = (1, 0.5, 0.25, 0.1)
_LEAST_GAIN = 0.003  # of what is averted
_MOST_SEPARATE = 300  # strata; with more, those of equal coverage share an intervention


def settle_doses(question: DoseQuestion, setting: Setting) -> DoseQuestion:
    """Check it, and fill in the ages, the start and the outcome."""
    known = [each for each in DOSE_OUTCOMES if each in setting.totals]
    first, last = setting.first_day, setting.last_day
    if question.outcome not in (None, *known):
        raise InputError(
            f"The outcome to avert must be {' or '.join(known)} here, not {question.outcome!r}.",
            "outcome",
        )
    if question.doses > (people := setting.place.population.sum()):
        raise InputError(f"There are more doses than the {people:,.0f} people.", "doses")
    if not setting.start <= (start := question.start or first) <= last:
        raise InputError(f"The doses must start between {setting.start} and {last}.", "start")
    plan = question.plan
    if not setting.place.ages:
        plan = plan.model_copy(update={"ages": plan.bands or USUAL_BANDS})
    outcome = question.outcome or known[0]
    return question.model_copy(
        update={"plan": plan, "start": max(start, first), "outcome": outcome}
    )


def best_split(
    question: DoseQuestion,
    source: Fit | Dataset,
    disease: Disease | None = None,
    listener: Listener = lambda _: None,
) -> DoseAnswer:
    question = settle_doses(question, prepare_setting(question.plan, source, disease))
    batches = Batches(question.plan, source, disease)
    searching = batches.one("searching", _SEARCHING_RUNS)
    outcome, ages = str(question.outcome), searching.ages
    assert ages
    people, start = ages.population, question.start or searching.start
    by_population = Vaccination(
        doses_per_day=question.doses / question.days,
        efficacy=question.efficacy,
        start=start,
        end=start + timedelta(question.days - 1),
    )
    campaign = _Campaign(by_population, question.days, searching.place.regions, ages.bands, people)
    calls, most_calls = count(), _MOST_STEPS * (2 * people.shape[1] + len(_STEP_SIZES)) + 2

    def totals(setting: Setting, added: Sequence[Intervention]) -> Floats:
        """(runs, regions and their total), without the noise of reports."""
        return setting.run([*question.given, *added]).of(outcome).sum(axis=1, dtype=float)

    def burden(coverage: Floats) -> Floats:
        listener(PlanProgress("planning", 0.02 + 0.6 * next(calls) / most_calls))
        return totals(searching, campaign.merged(coverage)).mean(axis=0)[:-1]

    splits = campaign.interventions(_search(burden, people, question.doses)), (by_population,)
    averted = []
    for setting, done in batches.several("judging", JUDGING_RUNS):
        listener(PlanProgress("judging", 0.65 + 0.35 * done))
        without = totals(setting, ())
        averted.append([(without - totals(setting, split))[:, -1] for split in splits])
    best, plain = map(_judged, splits, np.hstack(averted)[:, :JUDGING_RUNS])
    return DoseAnswer(
        question=question, best=best if best.averted > plain.averted else plain, plain=plain
    )


def _judged(split: Sequence[Intervention], averted: Floats) -> JudgedDoses:
    low, _, high = interval(averted)
    return JudgedDoses(interventions=tuple(split), averted=averted.mean(), low=low, high=high)


@dataclass(frozen=True, eq=False)
class _Campaign:
    """A coverage is (regions, ages): the share of each group that gets a dose."""

    whole: Vaccination
    days: int
    regions: tuple[str, ...]
    bands: tuple[str, ...]
    people: Floats

    def merged(self, coverage: Floats) -> list[Intervention]:
        return [
            self.whole.model_copy(
                update={
                    "ages": (band,),
                    "regions": tuple(np.array(self.regions)[shares == share].tolist()),
                    "doses_per_day": float(share * people[shares == share].sum() / self.days),
                }
            )
            for band, shares, people in zip(self.bands, coverage.T, self.people.T, strict=True)
            for share in np.unique(shares[shares > 0])
        ]

    def interventions(self, coverage: Floats) -> list[Intervention]:
        """One for each group, in whole doses, so that each can be edited alone."""
        if coverage.size > _MOST_SEPARATE:
            return self.merged(coverage)
        running = (coverage * self.people).cumsum().round()  # so that they add up
        doses = np.diff(running, prepend=0).reshape(coverage.shape)
        columns = tuple(self.whole.model_copy(update={"ages": (band,)}) for band in self.bands)
        return Grid(regions=self.regions, columns=columns, cells=doses.tolist()).interventions()


def _search(burden: Callable[[Floats], Floats], people: Floats, doses: float) -> Floats:
    """Move doses towards the groups where one more does most, for as long as that helps."""
    coverage = np.full(people.shape, doses / people.sum())
    without, now = burden(0 * coverage).sum(), burden(coverage).sum()
    for _ in range(_MOST_STEPS):
        target = _filled_in_order(_averted_by_a_dose(burden, coverage, people), people, doses)
        tries = [(1 - size) * coverage + size * target for size in _STEP_SIZES]
        burdens = [burden(each).sum() for each in tries]
        if now - min(burdens) <= _LEAST_GAIN * abs(without - now):
            break
        coverage, now = tries[np.argmin(burdens)], min(burdens)
    return coverage


def _averted_by_a_dose(
    burden: Callable[[Floats], Floats], coverage: Floats, people: Floats
) -> Floats:
    """One age is nudged in all regions at once: a region answers mostly to its own doses."""
    averted = np.empty_like(coverage)
    for age, nudge in enumerate(_NUDGE * np.eye(coverage.shape[1])):
        fewer, more = np.maximum(coverage - nudge, 0), np.minimum(coverage + nudge, 1)
        doses = ((more - fewer) * people)[:, age]
        averted[:, age] = (burden(fewer) - burden(more)) / np.maximum(doses, 1)
    return averted


def _filled_in_order(worth: Floats, people: Floats, doses: float) -> Floats:
    order = np.argsort(-worth, axis=None, kind="stable")
    sizes, coverage = people.ravel()[order], np.zeros(people.size)
    coverage[order] = np.clip((doses - (sizes.cumsum() - sizes)) / np.maximum(sizes, 1e-9), 0, 1)
    return coverage.reshape(people.shape)
