"""Synthetic reports whose transmission drops in one step, with the true R_t.

The simulator is written apart from the product's equations, so that it can check them.
"""

import numpy as np
import pandas as pd

import seird_core as seird
from seird_core.arrays import Floats
from seird_core.datasets.building import make_dataset

_WEEKS, _CHANGE_DAY = 30, 84
_POPULATION = np.array([3_000_000, 1_000_000, 400_000])


def simulate_step_change(seed: int) -> tuple[seird.Dataset, Floats]:
    random = np.random.default_rng(seed)
    exposed, infectious = _POPULATION // 8000, _POPULATION // 5000
    susceptible, dying = _POPULATION - exposed - infectious, 0 * _POPULATION
    days = []
    for day in range(7 * _WEEKS):
        rate = (1.35 if day < _CHANGE_DAY else 0.9) / 5
        infections = random.binomial(susceptible, rate * infectious / _POPULATION)
        onsets, exits = random.binomial(exposed, 1 / 3), random.binomial(infectious, 1 / 5)
        deaths = random.binomial(dying, 1 / 16)
        susceptible, exposed = susceptible - infections, exposed + infections - onsets
        infectious, dying = (
            infectious + onsets - exits,
            dying + random.binomial(exits, 0.006) - deaths,
        )
        days.append([0.3 * onsets, deaths, 5 * rate * susceptible / _POPULATION])
    weeks = np.array(days).reshape(_WEEKS, 7, 3, -1)
    cases, deaths = (
        random.poisson(weeks[:, :, i].sum(axis=1) * random.lognormal(0, 0.1, (_WEEKS, 3)))
        for i in (0, 1)
    )
    dates = pd.date_range("2021-01-02", periods=_WEEKS, freq="7D")
    return make_dataset(
        "Step change", "week", dates, list("abc"), _POPULATION, cases, deaths
    ), weeks[:, -1, 2]


def reproduction_coverage(seed: int) -> float:
    data, truth = simulate_step_change(seed)
    rows = seird.fit(data, seed=seed).states.query("quantity == 'Rt' and region != 'total'")
    return float(np.mean((rows["low"] <= truth.ravel()) & (truth.ravel() <= rows["high"])))
