"""The season as a whole, from the forecast's runs carried on: its peak, and what it may pass."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.ages.views import for_each_age
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.selection import select
from seird_core.errors import InputError
from seird_core.models.distributions import INTERVAL
from seird_core.models.filter_pass import FilterPass
from seird_core.models.late_reports import lateness_of
from seird_core.models.random_draws import RandomDraws
from seird_core.projection.draws import MOST_WEEKS, Draws, completed, draw_reports

_YEAR, _SEASON_WEEKS, _FEWEST_WEEKS_AHEAD = 52, 40, 8
_RISEN = 1.5  # times its lowest level, at which a new season has begun


@dataclass(frozen=True, eq=False, repr=False)
class Season:
    """From the last trough to 40 weeks after it, and at least 8 and at most 30 weeks ahead.

    Attributes:
        start: The last day of its first week.
        end: That of its last.
    """

    start: date
    end: date
    _past: dict[str, pd.DataFrame]  # the weekly reports so far, as they are expected to end up
    _revised: dict[
        str, Floats
    ]  # (runs, weeks so far, regions and total): each run's factor on those
    _draws: Draws

    @cached_property
    def samples(self) -> pd.DataFrame:
        """sample, date, region, target, value: for the weeks to come."""
        return self._draws.samples()

    @cached_property
    def peaks(self) -> pd.DataFrame:
        """region, target, week, size, each with a 95% interval, and the chance that it is `passed`.

        A region with no reports of its own is left out, since its season so far is unknown.
        """
        return pd.concat([self._peak(name) for name in self._draws.values], ignore_index=True)

    def of_age(self, age: str, streams: Collection[str]) -> "Season":
        """One age group's season. `forecast.of_age(age).season` is the short way to it.

        Args:
            age: An age band, such as "75+", or "all".
            streams: Those to keep.

        Returns:
            A `Season` laid out as if the data had no ages.
        """
        draws, ages = self._draws.of_age(age, streams), self._draws.ages
        own = np.s_[ages.index(age) :: len(ages)]
        past = {name: self._past[name].iloc[:, own] for name in draws.values}
        revised = {name: self._revised[name][..., own] for name in draws.values}
        return Season(self.start, self.end, past, revised, draws)

    def chance_above(self, level: float, target: str | None = None) -> pd.DataFrame:
        """The chance that some week still to come passes a level.

        Args:
            level: A week's report, in the stream's own unit.
            target: A stream, such as "cases". By default the first.

        Returns:
            region, probability.
        """
        targets = list(self._draws.values)
        if (target := target or targets[0]) not in targets:
            raise InputError(
                f"There is no forecast of {target}, only of {', '.join(targets)}.", "target"
            )
        if not 0 <= level < np.inf:
            raise InputError(f"The level must be a number from 0 up, not {level:g}.", "level")
        chances = (self._draws.values[target].max(axis=1) > level).mean(axis=0)
        return self._draws.columns.assign(probability=chances)

    def _peak(self, name: str) -> pd.DataFrame:
        past, ahead = self._past[name], self._draws.values[name]
        so_far = past.fillna(-1).to_numpy() * self._revised[name]
        runs, dates = np.concatenate([so_far, ahead], axis=1), past.index.append(self._draws.dates)
        weeks = runs.argmax(axis=1)
        early, week, late = np.quantile(weeks, INTERVAL, axis=0, method="inverted_cdf")
        low, size, high = np.maximum(np.quantile(runs.max(axis=1), INTERVAL, axis=0), 0)
        table = pd.DataFrame(
            {
                **dict(self._draws.columns.items()),
                "target": name,
                "week": dates[week],
                "week_low": dates[early],
                "week_high": dates[late],
                "size": size,
                "size_low": low,
                "size_high": high,
                "passed": (weeks < len(past)).mean(axis=0),
            }
        )
        return table[past.notna().any().to_numpy()]

    def __repr__(self) -> str:
        return f"<Season of {', '.join(self._draws.values)} from {self.start} to {self.end}>"

    def _repr_html_(self) -> str:
        from seird_core.plots.notebook import summaries

        return summaries.of_season(self)


def draw_season(filtered: FilterPass, seed: int) -> Season:
    weekly = select(filtered.data, step="week")
    past = {
        name: pd.DataFrame(
            for_each_age(weekly, filtered.ages, partial(completed, name=name)), weekly.dates
        )
        for name in filtered.model.streams
    }
    first = _first_week(weekly, completed(weekly, weekly.streams[0]))
    weeks = np.clip(first + _SEASON_WEEKS - len(weekly.dates), _FEWEST_WEEKS_AHEAD, MOST_WEEKS)
    draws = draw_reports(filtered, int(weeks), seed)
    past = {name: reports[first:] for name, reports in past.items()}
    random_draws = RandomDraws(seed, len(next(iter(draws.values.values()))), len(draws.regions))
    revised = {
        name: _revisions(weekly, name, first, random_draws).repeat(len(draws.ages) or 1, axis=-1)
        for name in draws.values
    }
    return Season(weekly.dates[first].date(), draws.dates[-1].date(), past, revised, draws)


def _revisions(weekly: Dataset, name: str, first: int, random_draws: RandomDraws) -> Floats:
    """Incomplete weeks may yet end up higher or lower. A total's errors partly cancel."""
    variance = np.broadcast_to(
        lateness_of(weekly, name).variance[first:], weekly.cases[first:].shape
    )
    of_total = variance.mean(axis=1) * (
        1 if name in weekly.totals else np.hypot(1 / len(weekly.regions), 0.2)
    )
    return np.exp(
        np.sqrt(np.column_stack([variance, of_total])) * random_draws.normal(f"revised {name}").mT
    )


def _first_week(weekly: Dataset, reports: Floats) -> int:
    """The last year's lowest, unless nothing has risen since: then the lowest before its peak."""
    level = pd.Series(reports[:, -1]).fillna(pd.DataFrame(reports[:, :-1]).sum(axis=1, min_count=1))
    level = level.rolling(3, center=True, min_periods=1).median().tail(_YEAR).dropna()[::-1]
    if level.empty:
        return 0
    trough = level.idxmin()
    if level.loc[:trough].max() < _RISEN * level[trough]:
        trough = level.loc[level.idxmax() :].idxmin()
    return int(trough)
