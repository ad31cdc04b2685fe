"""The least restrictive plan. One set of runs shapes it, a second scales it, a third judges it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count

import numpy as np

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.errors import InputError
from seird_core.fitting.results import Fit
from seird_core.models.diseases.disease import Disease
from seird_core.projection.planning.answers import CutAnswer, JudgedCuts
from seird_core.projection.planning.batches import JUDGING_RUNS, Batches, cells_in_a_run
from seird_core.projection.planning.cut_search import MOST_STEPS, search_cuts
from seird_core.projection.planning.progress import Listener, PlanProgress
from seird_core.projection.planning.questions import CutQuestion
from seird_core.projection.planning.rounding import trade_percents
from seird_core.projection.planning.schedule import Schedule
from seird_core.projection.scenarios.comparison import total_by_run
from seird_core.projection.scenarios.questions import check_effort
from seird_core.projection.scenarios.setting import MOST_WEEKS_FROM_A_FIT, Setting, prepare_setting
from seird_core.projection.simulator.runs import HOSPITALIZED, Runs

# Work is counted in cells: runs times days times strata.
_MOST_CELLS_IN_A_RUN = 30_000
_STEP_CELLS, _CALIBRATING_CELLS = 10_000_000, 8_000_000
_TRADING_CELLS = 45_000_000
_SEARCHING_RUNS, _CALIBRATING_RUNS = (60, 1000), (2000, 4000)  # the fewest and the most
_SCALES = np.arange(401) / 200  # of the search's cuts
_FIRST_STRIDE = 2
_WEEKS_AFTER, _RUNS_AFTER = 12, 400


def check_cuts(question: CutQuestion, setting: Setting) -> None:
    check_effort(setting, question.start or setting.start, question.chance)
    strata = setting.simulation.population.size
    most = min(_MOST_CELLS_IN_A_RUN // (7 * strata), MOST_WEEKS_FROM_A_FIT - _WEEKS_AFTER)
    if 7 * _WEEKS_AFTER * strata > 2 * _MOST_CELLS_IN_A_RUN:
        raise InputError(f"{strata:,} regions and ages are too many for a plan. Choose fewer.")
    if setting.plan.weeks > most:
        raise InputError(f"Here a plan can be found for at most {most} weeks.", "weeks")


def least_restrictive_plan(
    question: CutQuestion,
    source: Fit | Dataset,
    disease: Disease | None = None,
    listener: Listener = lambda _: None,
) -> CutAnswer:
    setting = prepare_setting(question.plan, source, disease)
    check_cuts(question, setting)
    first, last = setting.first_day, setting.last_day
    schedule = Schedule(setting.place, max(question.start or first, first), last)
    planner = _Planner(question, schedule, Batches(setting.plan, source, disease), listener)
    best, uniform, is_too_late = planner.find(cells_in_a_run(setting))
    judged = planner.judge(best, uniform)
    return CutAnswer(
        question=question,
        best=judged[0],
        plain=judged[1],
        is_too_late=is_too_late,
        weeks_after=_WEEKS_AFTER,
        chance_over_after=planner.chance_over_after(best),
    )


@dataclass(frozen=True, eq=False)
class _Planner:
    question: CutQuestion
    schedule: Schedule
    batches: Batches
    listener: Listener

    @property
    def capacity(self) -> float:
        return self.question.plan.hospital.capacity or 0.0

    def run(self, setting: Setting, cuts: Floats) -> Runs:
        return setting.run([*self.question.given, *self.schedule.interventions(cuts)])

    def peaks(self, setting: Setting, cuts: Floats) -> Floats:
        return total_by_run(self.run(setting, cuts), "peak_hospitalized")

    def excess(self, settings: Sequence[Setting], cuts: Floats, now: PlanProgress) -> float:
        """Of the peak over capacity, in logs. It is above 0 just if the chance is not kept."""
        self.listener(now)
        peaks = np.concatenate([self.peaks(setting, cuts) for setting in settings])
        peak = np.quantile(peaks, self.question.chance, method="inverted_cdf")
        return float(np.log1p(max(peak, 0)) - np.log1p(self.capacity))

    def find(self, cells: int) -> tuple[Floats, Floats, bool]:
        """The plan, the uniform cut, and whether even a full stop is too late."""
        schedule, periods = self.schedule, len(self.schedule.periods)
        runs = int(np.clip(_STEP_CELLS // (cells * (periods + 1)), *_SEARCHING_RUNS))
        searching = self.batches.one("searching", runs)
        runs = int(np.clip(_CALIBRATING_CELLS // cells, *_CALIBRATING_RUNS))
        calibrating = []
        for setting, done in self.batches.several("calibrating", runs):
            self.listener(PlanProgress("planning", 0.01 + 0.07 * done))
            calibrating.append(setting)

        def least_percent(settings: Sequence[Setting], guess: int) -> int:
            now = PlanProgress("planning", 0.1)
            return _least(
                lambda percent: self.excess(settings, schedule.uniform(percent / 100), now),
                guess,
                100,
            )

        percent = least_percent(calibrating, least_percent([searching], 0))
        uniform = schedule.uniform(min(percent, 100) / 100)
        if not 0 < percent <= 100:
            return uniform, uniform, percent > 100
        calls, most_calls = count(), MOST_STEPS * (periods + 1) + 2

        def simulate(cuts: Floats) -> Runs:
            self.listener(PlanProgress("planning", 0.12 + 0.58 * next(calls) / most_calls))
            return self.run(searching, cuts)

        shape = search_cuts(simulate, schedule, percent / 100, self.capacity, self.question.chance)
        best = self._calibrate(shape, uniform, calibrating)
        if 2 * best.size * runs * cells <= _TRADING_CELLS:
            now = PlanProgress("calibrating", 0.8)
            best = trade_percents(
                best, schedule.cost, lambda cuts: self.excess(calibrating, cuts, now)
            )
        return best, uniform, False

    def _calibrate(self, shape: Floats, uniform: Floats, settings: Sequence[Setting]) -> Floats:
        """The least multiple of `shape` that is enough in whole percents, on runs it never saw."""
        now, cost = PlanProgress("calibrating", 0.75), self.schedule.cost

        def least(ladder: Sequence[Floats], guess: int) -> Floats | None:
            rungs = [np.minimum(each, 1).round(2) for each in ladder]
            rungs = [each for each in rungs if cost(each) <= cost(uniform)]
            top = len(rungs) - 1
            found = _least(lambda rung: self.excess(settings, rungs[rung], now), guess, top)
            return rungs[found] if found <= top else None

        scaled = least([scale * shape for scale in _SCALES], len(_SCALES) // 2)
        # Deeper early cuts can leave a larger wave for later, so a multiple may never be enough.
        if scaled is None or cost(scaled) > 1.1 * cost(shape):
            blended = least(list(np.linspace(shape, uniform, 101)), 0)
            return min((each for each in (scaled, blended, uniform) if each is not None), key=cost)
        return scaled

    def judge(self, *plans: Floats) -> list[JudgedCuts]:
        within = []
        for setting, done in self.batches.several("judging", JUDGING_RUNS):
            self.listener(PlanProgress("judging", 0.85 + 0.14 * done))
            within.append([self.peaks(setting, cuts) <= self.capacity for cuts in plans])
        return [
            JudgedCuts(
                interventions=self.schedule.interventions(cuts),
                cost=self.schedule.cost(cuts),
                chance=runs[:JUDGING_RUNS].mean(),
            )
            for cuts, runs in zip(plans, np.hstack(within), strict=True)
        ]

    def chance_over_after(self, cuts: Floats) -> float:
        plan = self.batches.plan
        longer = plan.model_copy(update={"weeks": plan.weeks + _WEEKS_AFTER})
        setting = replace(self.batches, plan=longer).one("after", _RUNS_AFTER)
        load = self.run(setting, cuts).of(HOSPITALIZED)[:, 7 * plan.weeks :, -1]
        return float(np.mean(load.max(axis=1) > self.capacity))


def _least(excess: Callable[[int], float], guess: int, top: int) -> int:
    """The least of 0 to `top` that has no excess, or else `top` + 1. Each try is dear."""
    excess, stride = cache(excess), _FIRST_STRIDE
    low = high = min(guess, top)
    while low > 0 and excess(low) <= 0:
        high, low, stride = low, max(low - stride, 0), 4 * stride
    while high < top and excess(high) > 0:
        low, high, stride = high, min(high + stride, top), 4 * stride
    if excess(low) <= 0 or excess(high) > 0:
        return 0 if excess(low) <= 0 else top + 1
    while high - low > 1:  # false position, kept off the ends so that it cannot crawl
        share = np.clip(excess(low) / (excess(low) - excess(high)), 0.2, 0.8)
        middle = min(low + int(np.ceil(share * (high - low))), high - 1)
        low, high = (middle, high) if excess(middle) > 0 else (low, middle)
    return high
