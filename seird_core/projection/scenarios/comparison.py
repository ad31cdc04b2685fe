"""Scenarios beside the baseline: totals, what each averts, and curves."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.dataset import TOTAL
from seird_core.datasets.reading.files import open_source
from seird_core.errors import check_seed
from seird_core.fitting.results import Fit, check_is_fit
from seird_core.models.diseases.disease import BUILT_IN, find_disease
from seird_core.models.distributions import INTERVAL
from seird_core.projection.scenarios.cautions import scenario_notes
from seird_core.projection.scenarios.extinction import Chance, dies_out, passes
from seird_core.projection.scenarios.plans import AVERTED, BASELINE, plan_from_json
from seird_core.projection.scenarios.setting import Setting, prepare_setting
from seird_core.projection.simulator.runs import Runs


@dataclass(frozen=True, eq=False)
class Comparison:
    setting: Setting
    runs: Mapping[str, Runs]  # the baseline first

    @property
    def age(self) -> str:
        return self.runs[BASELINE].age

    @property
    def population(self) -> Floats:
        """(regions,), of that age."""
        if (ages := self.setting.ages) and self.age != ALL_AGES:
            return ages.population[:, ages.bands.index(self.age)]
        return self.setting.place.population

    def is_whole(self, region: str) -> bool:
        return region == TOTAL and self.age == ALL_AGES

    def at_age(self, age: str) -> "Comparison":
        """Of one band. One that the setting lacks gives all ages."""
        if not self.setting.ages or age not in self.setting.ages.bands:
            age = ALL_AGES
        return Comparison(
            self.setting, {name: runs.at_age(age) for name, runs in self.runs.items()}
        )

    def for_each_age(self, table: Callable[["Comparison"], pd.DataFrame]) -> pd.DataFrame:
        """With ages, the table gains the column `age`, before its median."""
        if not self.setting.ages:
            return table(self)
        tables = {age: table(self.at_age(age)) for age in (ALL_AGES, *self.setting.ages.bands)}
        for age, rows in tables.items():
            rows.insert(list(rows.columns).index("median"), "age", age)
        return pd.concat(tables.values(), ignore_index=True)

    def chances(self) -> list[tuple[str, str, Chance]]:
        """A scenario, what may happen, and its chance: in a new outbreak other than the paper's."""
        rows = []
        if outbreak := self.setting.plan.own_outbreak:
            size = outbreak.watched_size
            for name, runs in self.runs.items():
                rows.append((name, "dies out", dies_out(runs, outbreak)))
                rows.append((name, f"passes {size:,} infections", passes(runs, size)))
        return rows

    def column(self, region: str) -> int:
        return -1 if region == TOTAL else self.setting.place.regions.index(region)

    def band(self, name: str, outcome: str, region: str = TOTAL) -> Floats:
        """(low, median, high) by day."""
        runs, column = self.runs[name], self.column(region)
        key = "band", outcome, column, runs.age
        return runs.kept(key, lambda: interval(runs.of(outcome)[..., column]))

    def totals(self, region: str = TOTAL) -> pd.DataFrame:
        """scenario, outcome, median, low, high."""
        rows = [
            (name, outcome, *numbers)
            for name, by_outcome in self.summaries(self.setting.totals, region).items()
            for outcome, numbers in by_outcome.items()
        ]
        return pd.DataFrame(rows, columns=["scenario", "outcome", "median", "low", "high"])

    def summaries(
        self, outcomes: Sequence[str], region: str = TOTAL
    ) -> dict[str, dict[str, tuple[float, float, float]]]:
        """(median, low, high) by scenario and outcome. What is averted is taken run by run."""
        column = self.column(region)
        sums = {
            name: np.column_stack([total_by_run(runs, outcome, column) for outcome in outcomes])
            for name, runs in self.runs.items()
        }
        for name in list(self.runs)[1:]:
            sums[averted_name(name, len(self.runs) - 1)] = sums[BASELINE] - sums[name]
        return {
            name: {
                outcome: (median, low, high)
                for outcome, low, median, high in zip(outcomes, *interval(values), strict=True)
            }
            for name, values in sums.items()
        }

    def peak_dates(self, name: str, region: str = TOTAL) -> list[date]:
        """The earliest, the median and the latest of the hospital peak's 95% interval.

        Runs in which no bed is filled have no peak. If most are such, there are no dates.
        """
        load = self.runs[name].of("hospitalized")[..., self.column(region)]
        days = load.argmax(axis=1)[load.max(axis=1) >= 0.5]
        if 2 * len(days) < len(load):
            return []
        return [self.setting.first_day + timedelta(round(day)) for day in interval(days)]

    def chance_over_capacity(self, name: str) -> float | None:
        capacity = self.setting.plan.hospital.capacity
        if capacity is None:
            return None
        return float(np.mean(total_by_run(self.runs[name], "peak_hospitalized") > capacity))

    def curves(self) -> pd.DataFrame:
        """scenario, outcome, date, region, median, low, high."""
        regions = [*self.setting.place.regions, TOTAL]
        index = pd.MultiIndex.from_product(
            [list(self.runs), self.setting.outcomes, self.setting.dates, regions],
            names=["scenario", "outcome", "date", "region"],
        )
        bands = [
            interval(runs.of(outcome)).reshape(3, -1)
            for runs in self.runs.values()
            for outcome in self.setting.outcomes
        ]
        low, median, high = np.hstack(bands)
        return pd.DataFrame({"median": median, "low": low, "high": high}, index).reset_index()


def compare(setting: Setting) -> Comparison:
    scenarios = {BASELINE: (), **{each.name: each.interventions for each in setting.plan.scenarios}}
    return Comparison(setting, {name: setting.run(each) for name, each in scenarios.items()})


def run_scenario(
    fit: Fit, scenario: Mapping[str, Any] | str | os.PathLike[str], seed: int | None = None
) -> pd.DataFrame:
    """Total a scenario, its baseline and what it averts. `plot_scenario` charts their curves.

    Args:
        fit: What `fit` or `load_fit` returned.
        scenario: A scenario file, or its content as a dict.
        seed: Overrides the file's.

    Returns:
        scenario, outcome, median, low, high, and with ages `age`. The table's `attrs` hold the
        "disease" that was assumed, "notes" on what may mislead, and a new outbreak's "chances" of
        dying out and of passing a size.
    """
    setting = read_setting(fit, scenario, seed)
    comparison = compare(setting)
    totals = comparison.for_each_age(Comparison.totals)
    totals.attrs = {
        "disease": setting.disease.name,
        "notes": scenario_notes(setting),
        "chances": [
            {"scenario": name, "outcome": outcome, **chance._asdict()}
            for name, outcome, chance in comparison.chances()
        ],
    }
    return totals


def read_setting(
    fit: Fit, scenario: Mapping[str, Any] | str | os.PathLike[str], seed: int | None
) -> Setting:
    check_is_fit(fit)
    is_file = not isinstance(scenario, Mapping)
    plan = plan_from_json(
        open_source(Path(str(scenario))).content if is_file else json.dumps(scenario, default=str)
    )
    if seed is not None:
        plan = plan.model_copy(update={"seed": check_seed(seed)})
    named = plan.outbreak and plan.outbreak.disease
    if named == fit.disease and named not in BUILT_IN:
        return prepare_setting(plan, fit, fit.assumed_disease)
    return prepare_setting(plan, fit, find_disease(named) if named else None)


def averted_name(name: str, scenarios: int) -> str:
    return AVERTED if scenarios == 1 else f"{AVERTED} by {name}"


def total_by_run(runs: Runs, outcome: str, column: int = -1) -> Floats:
    """One of a setting's `totals`. A stream's is the sum of its forecast weekly reports."""

    def total() -> Floats:
        if outcome.startswith("peak_"):
            return runs.of(outcome.removeprefix("peak_"))[..., column].max(axis=1).astype(float)
        values = runs.of(outcome) if outcome == "infections" else runs.reported(outcome)
        return values[..., column].sum(axis=1, dtype=float)

    return runs.kept(("total", outcome, column, runs.age), total)


def interval(values: np.ndarray, levels: Floats = INTERVAL) -> Floats:
    """Quantiles over the first axis. A vectorised sort is much quicker than np.quantile."""
    ordered = values.T.copy()
    ordered.sort()
    below, fraction = np.divmod(levels * (len(values) - 1), 1)
    lower, upper = ordered[..., below.astype(int)], ordered[..., below.astype(int) + 1]
    return (lower + fraction * (upper - lower)).T
