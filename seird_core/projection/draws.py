"""The weekly reports of the simulator's baseline runs, from the filter's last step on."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.ages.strata import known_by_column
from seird_core.datasets.ages.views import result_columns, result_levels
from seird_core.datasets.calendars import SATURDAY
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.streams import STREAMS
from seird_core.errors import check_seed
from seird_core.models.filter_pass import FilterPass
from seird_core.models.late_reports import lateness_of
from seird_core.models.reports import usable
from seird_core.projection.simulator.runs import Runs
from seird_core.projection.simulator.starts import from_fit

MOST_WEEKS = 30
LEVELS = np.array([0.01, 0.025, *np.round(np.arange(1, 20) * 0.05, 2), 0.975, 0.99])
RUNS, _FEWEST_RUNS = 2000, 200
_MOST_CELLS = 15_000_000  # runs times days times regions


@dataclass(frozen=True, eq=False)
class Draws:
    """Weekly reports, by stream, as (runs, weeks, regions and their total), each by any ages."""

    dates: pd.DatetimeIndex  # the Saturdays
    regions: tuple[str, ...]  # with the total
    values: dict[str, Floats]
    ages: tuple[str, ...] = ()

    @property
    def columns(self) -> pd.DataFrame:
        return result_columns(self.regions[:-1], self.ages)

    def of_age(self, age: str, streams: Collection[str]) -> "Draws":
        own = np.s_[..., self.ages.index(age) :: len(self.ages)]
        values = {name: each[own] for name, each in self.values.items() if name in streams}
        return Draws(self.dates, self.regions, values)

    def quantiles(self, name: str, levels: Floats = LEVELS) -> Floats:
        """(weeks, regions and their total, levels)."""
        return np.moveaxis(np.maximum(np.quantile(self.values[name], levels, axis=0), 0), 0, -1)

    def cells(self) -> pd.DataFrame:
        places = result_levels(self.regions[:-1], self.ages)
        levels = {"date": self.dates, **places, "target": list(self.values)}
        index = pd.MultiIndex.from_product([*levels.values()], names=[*levels])
        cells = index.to_frame(index=False)
        return cells.assign(horizon=(cells["date"] - self.dates[0]).dt.days // 7 + 1)

    def samples(self) -> pd.DataFrame:
        values = np.stack(list(self.values.values()), axis=-1)
        runs = pd.DataFrame({"sample": np.arange(1, len(values) + 1)})
        return runs.merge(self.cells().drop(columns="horizon"), how="cross").assign(
            value=values.ravel()
        )


def draw_reports(filtered: FilterPass, weeks: int, seed: int) -> Draws:
    """The whole weeks after the filter's last step."""
    data = filtered.data
    saturday = data.dates[-1] + pd.Timedelta(days=(SATURDAY - data.dates[-1].day_of_week) % 7)
    runs = int(
        np.clip(_MOST_CELLS // (7 * weeks * len(filtered.strata.regions)), _FEWEST_RUNS, RUNS)
    )
    baseline = from_fit(filtered, saturday.date(), 7 * weeks, runs, check_seed(seed)).baseline
    return Draws(
        saturday + pd.to_timedelta(7 * np.arange(1, weeks + 1), unit="D"),
        (*data.regions, TOTAL),
        {
            name: _reported(filtered, baseline, name)
            for name in STREAMS
            if name in baseline.outcomes
        },
        filtered.ages,
    )


def _reported(filtered: FilterPass, baseline: Runs, name: str) -> Floats:
    if not filtered.structure:
        return baseline.reported(name)
    stacked = np.stack([baseline.reported(name, age) for age in filtered.ages], axis=-1)
    values = stacked.reshape(*stacked.shape[:2], -1)
    if not STREAMS[name].is_count:
        return values
    return np.round(values * known_by_column(filtered.data, name)[-1])


def completed(data: Dataset, name: str) -> Floats:
    """(dates, regions and their total) of a stream, with late reports allowed for."""
    reports, shares = usable(data.with_total(name)), lateness_of(data, name).completeness
    if name in data.totals:
        return reports / shares
    by_region = reports[:, :-1] / shares
    return np.column_stack([by_region, by_region @ STREAMS[name].weights(data.population)])
