"""Forecasts: the simulator's baseline runs from the last report on, as weekly reports."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets import vintages
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.ages.views import (
    check_age,
    for_each_age,
    of_age,
    rows_of_age,
    steps_with_reports,
)
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.selection import select
from seird_core.datasets.streams import STREAMS
from seird_core.errors import InputError
from seird_core.fitting.results import Fit, FitOfAge, check_is_fit, whole_of
from seird_core.models.reports import usable
from seird_core.projection.draws import LEVELS, MOST_WEEKS, Draws, completed, draw_reports
from seird_core.projection.season import Season, draw_season

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_PUBLISHED_WITHIN = pd.Timedelta(days=6)


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """Weekly reports to come, by region and in total.

    Where the data have ages, each table but the hubverse's has the column `age`.

    Attributes:
        origin: The last date whose reports were used.
        quantiles: date, region, target, horizon (from 1), level, value.
        growth: date, region, target, horizon, probability: of exceeding the last week's report.
        disease: The name of the one that was assumed.
    """

    origin: date
    quantiles: pd.DataFrame
    growth: pd.DataFrame
    disease: str
    _draws: Draws = field(kw_only=True)
    _draw_season: Callable[[], Season] = field(kw_only=True)
    _data: Dataset = field(kw_only=True)
    _hub_name: str = field(kw_only=True)

    @cached_property
    def samples(self) -> pd.DataFrame:
        """sample, date, region, target, value: the runs that the quantiles are taken from."""
        return self._draws.samples()

    @cached_property
    def season(self) -> Season:
        """The same runs, carried on to the season's end."""
        return self._draw_season()

    def of_age(self, age: str = ALL_AGES) -> "Forecast":
        """One age group's forecast, or their sum's.

        Args:
            age: An age band, such as "75+", or "all".

        Returns:
            A `Forecast` laid out as if the data had no ages.
        """
        check_age(age, self._draws.ages)
        if not self._draws.ages:
            return self
        data = of_age(self._data, age)
        streams = self._draws.values if age == ALL_AGES else data.streams
        quantiles, growth = (
            rows_of_age(table[table["target"].isin(streams)], age)
            for table in (self.quantiles, self.growth)
        )
        return replace(
            self,
            quantiles=quantiles,
            growth=growth,
            _draws=self._draws.of_age(age, streams),
            _draw_season=lambda: self.season.of_age(age, streams),
            _data=data,
        )

    def to_hubverse(self) -> pd.DataFrame:
        """The quantiles in the hubverse's layout: the first week without data is horizon 0.

        A percentage is written as a proportion, as CDC's hubs write it. Ages are summed.

        Returns:
            reference_date, target, horizon, target_end_date, location, output_type, output_type_id,
            value.
        """
        rows, streams = self.of_age().quantiles, [STREAMS[name] for name in self._draws.values]
        targets = {
            s.name: (s.hub_target or f"wk {{disease}} {s.name}").format(disease=self._hub_name)
            for s in streams
        }
        divisors = {s.name: 100 if s.weekly_sample else 1 for s in streams}
        return pd.DataFrame(
            {
                "reference_date": rows["date"].min(),
                "target": rows["target"].map(targets),
                "horizon": rows["horizon"] - 1,
                "target_end_date": rows["date"],
                "location": rows["region"],
                "output_type": "quantile",
                "output_type_id": rows["level"],
                "value": rows["value"] / rows["target"].map(divisors),
            }
        )

    def plot(self, target: str | None = None, region: str = TOTAL, age: str = ALL_AGES) -> "Figure":
        """Chart the last weeks' reports, and the forecast that follows them.

        Args:
            target: A stream, such as "cases". By default the first.
            region: One of the data's regions, or "total".
            age: An age band, such as "75+", or "all".

        Returns:
            A Plotly figure, with the 50% and 95% intervals.
        """
        from seird_core.plots.notebook import charts

        return charts.plot_forecast(self, self._data, target, region, age)

    def __repr__(self) -> str:
        span = f"from {self.origin} to {self._draws.dates[-1]:%Y-%m-%d}"
        return f"<Forecast of {', '.join(self._draws.values)} ({self.disease}) {span}>"

    def _repr_html_(self) -> str:
        from seird_core.plots.notebook import summaries

        return summaries.of_forecast(self, self._data)


def forecast(fit: Fit, weeks: int = 4, seed: int = 1, origin: object = None) -> Forecast:
    """Forecast every stream that the data report, by week.

    Args:
        fit: What `fit` or `load_fit` returned.
        weeks: How many, from 1 to 30.
        seed: Of the simulated runs.
        origin: The last date whose reports are used, by default the last with any. No later report
            or vintage is used, but the parameters are the fit's: only a backtest refits them.

    Returns:
        A `Forecast`.
    """
    check_is_fit(fit)
    if isinstance(fit, FitOfAge):
        return forecast(fit.whole, weeks, seed, origin).of_age(fit.age)
    if not 1 <= weeks <= MOST_WEEKS:
        raise InputError(f"weeks must be between 1 and {MOST_WEEKS}, not {weeks}.", "weeks")
    data = known_at(fit.data, origin) if origin else select(fit.data, end=last_date(fit))
    filtered = fit.filtered(data)
    draws = draw_reports(filtered, weeks, seed)
    cells = draws.cells()
    quantiles = np.stack([draws.quantiles(name) for name in draws.values], axis=2)
    table = cells.merge(pd.DataFrame({"level": LEVELS}), how="cross").assign(
        value=quantiles.ravel()
    )
    chances = [_chance_of_growth(data, name, draws) for name in draws.values]
    growth = cells.assign(probability=np.stack(chances, axis=-1).ravel())
    disease = fit.assumed_disease
    return Forecast(
        data.dates[-1].date(),
        table,
        growth,
        disease.name,
        _draws=draws,
        _draw_season=partial(draw_season, filtered, seed),
        _data=fit.data,
        _hub_name=disease.hub_name,
    )


def known_at(data: Dataset, origin: object) -> Dataset:
    """The steps up to `origin`, as they were known before the next week was out.

    Before the first vintage, that one stands in.
    """
    past = select(data, end=origin)
    if data.revisions is None or len(past.dates) == len(data.dates):
        return past
    day = max(past.dates[-1] + _PUBLISHED_WITHIN, vintages.publication_days(data)[0])
    return select(vintages.known_on(data, day), end=origin)


def last_date(fit: Fit) -> pd.Timestamp:
    """The last with any report, of any age."""
    data = whole_of(fit).data
    return data.dates[steps_with_reports(data)][-1]


def _chance_of_growth(data: Dataset, name: str, draws: Draws) -> Floats:
    week = for_each_age(data, draws.ages, partial(completed, name=name))[-(7 // data.step_days) :]
    last = usable(week.sum(axis=0) if STREAMS[name].kind == "events" else week.mean(axis=0))
    return np.where(np.isnan(last), np.nan, (draws.values[name] > last).mean(axis=0))
