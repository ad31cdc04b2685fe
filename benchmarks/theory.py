"""New outbreaks at constant rates, beside the textbook's answers in plain NumPy."""

from typing import Any

import numpy as np

import seird_core as seird
from benchmarks.reporting import Options, show
from seird_core.arrays import Floats
from seird_core.datasets.ages.bands import USUAL_BANDS
from seird_core.projection.scenarios.extinction import passes
from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.scenarios.plans import Births, Plan
from seird_core.projection.scenarios.setting import prepare_setting
from seird_core.projection.simulator.runs import Runs

_FOR_LIFE = {"immunity_period": 1e9}


def final_sizes(next_generation: Floats) -> Floats:
    """The multi-type final-size equation: z_a = 1 - exp(-Σ_b K_ab z_b)."""
    sizes = np.ones(len(next_generation))
    for _ in range(2000):
        sizes = 1 - np.exp(-next_generation @ sizes)
    return sizes


def chance_of_a_large_outbreak(offspring: Any, period: float, first: Any) -> float:
    """Of a branching process by days. `offspring[a, b]` are those of b infected by one of a.

    `first` is how many start it, of each type. The infectious period is geometric.
    """
    offspring, ends = np.atleast_2d(offspring), np.zeros(len(np.atleast_1d(first)))
    for _ in range(20_000):
        day = np.exp(offspring @ (ends - 1) / period)
        ends = day / period / (1 - (1 - 1 / period) * day)
    return max(float(1 - np.prod(ends**first)), 0.0)


def run(options: Options) -> None:
    show("Final sizes by age", [_final_size(*case) for case in (("flu", 1.5), ("measles", 3))])
    show("Measles from one case", [_chance(immune) for immune in (0.8, 0.85, 0.9, 0.95, 0.97)])
    show("After 50 years of births", [_endemic(*case) for case in (("measles", 15), ("flu", 4))])


def _runs(outbreak: Outbreak, **plan: Any) -> Runs:
    place = seird.load("texas-fall-2020", regions="3")
    return prepare_setting(Plan(outbreak=outbreak, **plan), place).run([])


def _final_size(disease: str, r0: float) -> dict[str, Any]:
    outbreak = Outbreak(disease=disease, parameters=_FOR_LIFE | {"r0": r0}, immune=0, infectious=50)
    runs = _runs(outbreak, ages=USUAL_BANDS, weeks=150, runs=100)
    infected = [np.median(runs.of("infections", age)[..., 0].sum(axis=1)) for age in USUAL_BANDS]
    exact = final_sizes(r0 * runs.simulation.mixing[0].sum(axis=-1))
    errors = infected / runs.simulation.population[0] / exact - 1
    return {"disease": disease, "R0": r0, "largest error, %": 100 * np.abs(errors).max()}


def _chance(immune: float) -> dict[str, Any]:
    runs = _runs(Outbreak(disease="measles", immune=immune), weeks=70, runs=5000)
    reproduction = 15 * (1 - immune)
    return {
        "immune": immune,
        "passes 500, %": 100 * passes(runs, 500).estimate,
        "branching by days, %": round(100 * chance_of_a_large_outbreak(reproduction, 3.7, 1), 1),
        "1 - 1/R, %": 100 * max(1 - 1 / reproduction, 0.0),
    }


def _endemic(disease: str, r0: float) -> dict[str, Any]:
    given = _FOR_LIFE | {"r0": r0, "importation": 0.05, "fatality": 0}
    outbreak = Outbreak(disease=disease, parameters=given, immune=1 - 1.1 / r0, infectious=100)
    final = _runs(outbreak, weeks=2600, runs=100, births=Births()).final[:, 0]
    share = (final[:, 0] / final.sum(axis=1)).mean()
    return {"disease": disease, "R0": r0, "susceptible share times R0": share * r0}
