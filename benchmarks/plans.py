"""The least restrictive plan and the best split of doses, on Texas in Fall 2020."""

import time
from collections import Counter
from datetime import date
from typing import Any

import numpy as np
from scipy.optimize import brentq

import seird_core as seird
from benchmarks.reporting import Options, show
from seird_core.fitting.results import Fit
from seird_core.projection.planning.answers import CutAnswer
from seird_core.projection.planning.batches import Batches
from seird_core.projection.planning.doses import best_split
from seird_core.projection.planning.questions import CutQuestion, DoseQuestion
from seird_core.projection.planning.restriction import least_restrictive_plan
from seird_core.projection.scenarios.comparison import total_by_run
from seird_core.projection.scenarios.interventions import Transmission
from seird_core.projection.scenarios.plans import Hospital, Plan
from seird_core.projection.scenarios.setting import prepare_setting

START, END = date(2020, 11, 7), date(2021, 1, 30)
CASES = [  # the start, the beds, the chance and the seed
    *((START, 10_000, 0.9, seed) for seed in (1, 2, 3)),
    (START, 8_000, 0.9, 1),
    (START, 12_000, 0.9, 1),
    (START, 10_000, 0.5, 1),
    (END, 14_500, 0.9, 1),
]
DOSES = 2_000_000


def run(options: Options) -> None:
    fit = seird.fit(seird.load("texas-fall-2020"))
    prepare_setting(Plan(), fit).run([])  # so that compiling is not timed
    show("Cuts over 12 weeks, judged on 2,000 fresh runs", [_cuts(fit, *case) for case in CASES])
    show(
        f"{DOSES:,} doses in four weeks from {START}",
        [_doses(fit, outcome) for outcome in ("deaths", "admissions", "infections")],
    )


def _cuts(fit: Fit, start: date, capacity: int, chance: float, seed: int) -> dict[str, Any]:
    plan, began = Plan(start=start, seed=seed, hospital=Hospital(capacity=capacity)), _clocks()
    answer = least_restrictive_plan(CutQuestion(plan=plan, chance=chance), fit)
    seconds, cpu = _clocks() - began
    (uniform,) = answer.plain.interventions
    assert isinstance(uniform, Transmission)
    unrounded = answer.plain.cost * (_unrounded_cut(fit, answer) / uniform.reduction) ** 2
    return {
        "start": start,
        "beds": f"{capacity:,}",
        "seed": seed,
        "promised": f"{chance:.0%}",
        "judged": f"{answer.best.chance:.1%}",
        "uniform cut": f"{uniform.reduction:.0%}",
        "saving": f"{answer.saving:.0%}",
        "over an unrounded cut": f"{1 - answer.best.cost / unrounded:.0%}",
        "seconds": seconds,
        "CPU seconds": cpu,
    }


def _unrounded_cut(fit: Fit, answer: CutAnswer) -> float:
    """A whole percent overshoots the chance, which flatters the saving. On the same runs."""
    question = answer.question
    batches = [each for each, _ in Batches(question.plan, fit, None).several("calibrating", 4000)]

    def excess(cut: float) -> float:
        runs = (each.run([Transmission(reduction=cut)]) for each in batches)
        peaks = np.concatenate([total_by_run(each, "peak_hospitalized") for each in runs])
        return np.quantile(peaks, question.chance) - (question.plan.hospital.capacity or 0)

    return brentq(excess, 0, 0.5, xtol=2e-4)


def _doses(fit: Fit, outcome: str) -> dict[str, Any]:
    began = _clocks()
    answer = best_split(DoseQuestion(plan=Plan(start=START), doses=DOSES, outcome=outcome), fit)
    seconds, cpu = _clocks() - began
    by_age = Counter[str]()
    for each in answer.best.interventions:
        by_age[", ".join(each.ages or ["all"])] += getattr(each, each.strength)
    band, most = by_age.most_common(1)[0]
    return {
        "to avert": outcome,
        "best split": answer.best.averted,
        "by population": answer.plain.averted,
        "gain": f"{answer.gain:.0%}",
        "most doses to": f"{band} ({most / by_age.total():.0%})",
        "seconds": seconds,
        "CPU seconds": cpu,
    }


def _clocks() -> np.ndarray:
    return np.array([time.perf_counter(), time.process_time()])
