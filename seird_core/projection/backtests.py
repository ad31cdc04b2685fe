"""Backtests: refit on the past alone at each origin, forecast, and score against what came."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from seird_core.arrays import Floats
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.ages.views import check_age, reports_by_age, rows_of_age
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.selection import select
from seird_core.datasets.streams import STREAMS
from seird_core.datasets.vintages import publication_days
from seird_core.errors import InputError
from seird_core.fitting.estimation import find_peak
from seird_core.fitting.fits import check_fit, with_disease
from seird_core.fitting.progress import Listener
from seird_core.fitting.results import long_table, youngest_first
from seird_core.fitting.settings import FitSettings
from seird_core.fitting.summaries import estimate_parameters
from seird_core.formats import validated
from seird_core.models.diseases.disease import FIRST_DISEASE, find_disease
from seird_core.models.reports import reported_steps
from seird_core.projection.draws import LEVELS, MOST_WEEKS, Draws, draw_reports
from seird_core.projection.forecasts import known_at
from seird_core.projection.scoring import baseline_quantiles, weighted_interval_score

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

WEEKS_BEFORE_FIRST_ORIGIN = 6
_MEASURES = ["wis", "baseline_wis", "error", "baseline_error", "coverage_50", "coverage_95"]


class BacktestSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    fit: FitSettings = FitSettings()
    weeks: int = Field(default=4, ge=1, le=MOST_WEEKS)
    first: date | None = None  # of the origins
    last: date | None = None
    every: int = Field(default=1, ge=1, le=52)  # weeks between origins

    @property
    def disease(self) -> str:
        return self.fit.disease.name if self.fit.disease else FIRST_DISEASE


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """Past forecasts, scored against what came, beside a baseline that repeats the last report.

    Attributes:
        rows: One for each origin, date, region, target and any age: observed, median, low, high,
            the weighted interval score (wis), the median's error, the baseline's of both, and
            whether the 50% and 95% intervals held.
        disease: The name of the one that was assumed.
        notes: Whether the forecasts had only what was known then.
    """

    rows: pd.DataFrame
    disease: str = FIRST_DISEASE
    notes: tuple[str, ...] = ()

    @property
    def scores(self) -> pd.DataFrame:
        """Means by target, scope and horizon. A relative_wis below 1 beats the baseline."""
        return self.summary("horizon")

    def of_age(self, age: str = ALL_AGES) -> "Backtest":
        """One age group's rows, or their sum's.

        Args:
            age: An age band, such as "75+", or "all".

        Returns:
            A `Backtest` laid out as if the data had no ages.
        """
        check_age(age, self.ages)
        return replace(self, rows=rows_of_age(self.rows, age))

    @property
    def ages(self) -> tuple[str, ...]:
        """Those of the rows, with "all". There are none if the data have no ages."""
        return tuple(self.rows["age"].unique()) if "age" in self.rows else ()

    def summary(self, *by: str) -> pd.DataFrame:
        """Mean scores by target, by scope (regions or total), and by any age.

        Args:
            *by: More columns of `rows` to group by, such as "region" or "origin".

        Returns:
            A table like `scores`.
        """
        scope = np.where(self.rows["region"] == TOTAL, TOTAL, "regions")
        ages = ["age"] if self.ages else []
        groups = self.rows.assign(scope=scope).groupby(
            [*dict.fromkeys(["target", "scope", *ages, *by])]
        )
        means = groups[_MEASURES].mean()
        means.insert(2, "relative_wis", means["wis"] / means["baseline_wis"])
        return youngest_first(means.assign(count=groups.size()).reset_index())

    def plot(self, age: str = ALL_AGES) -> "Figure":
        """Chart each stream's score over the baseline's, by weeks ahead.

        Args:
            age: An age band, such as "75+", or "all".

        Returns:
            A Plotly figure.
        """
        from seird_core.plots.notebook import charts

        return charts.plot_backtest(self, age)

    def __repr__(self) -> str:
        targets, origins = ", ".join(self.rows["target"].unique()), self.rows["origin"].nunique()
        return f"<Backtest of {targets} ({self.disease}), origins: {origins}>"

    def _repr_html_(self) -> str:
        from seird_core.plots.notebook import summaries

        return summaries.of_backtest(self)


def backtest(
    data: Dataset,
    model: str = "extended",
    fixed: Mapping[str, float] | None = None,
    seed: int = 1,
    *,
    disease: str | os.PathLike[str] | None = None,
    weeks: int = 4,
    first: date | str | None = None,
    last: date | str | None = None,
    every: int = 1,
) -> Backtest:
    """Refit on the past alone at each origin, a Saturday, then forecast and score.

    Args:
        data: What `load` returned.
        model: "extended", or the paper's "published".
        fixed: Values to hold, by "name", or by "name[region]" in one region.
        seed: Of each search and forecast.
        disease: A built-in name, such as "flu", or a TOML file. By default the one that the data
            name, or "covid-2020" for cases and deaths alone.
        weeks: How far each forecast looks ahead.
        first: The earliest origin. By default the first with six weeks of reports, and with
            vintages the first that has one.
        last: The latest origin. By default the last that can be scored.
        every: The weeks between origins.

    Returns:
        A `Backtest`.
    """
    fit = {
        "model": model,
        "fixed": fixed or {},
        "seed": seed,
        "disease": disease and find_disease(disease),
    }
    origins = {"weeks": weeks, "first": first, "last": last, "every": every}
    return run_backtest(data, validated(BacktestSettings, {"fit": fit, **origins}))


def run_backtest(
    data: Dataset, settings: BacktestSettings, listen: Callable[[float], None] = lambda _: None
) -> Backtest:
    """`listen` hears the share done, and may raise CancelledError."""
    settings = settings.model_copy(update={"fit": with_disease(data, settings.fit)})
    origins, parts = plan_origins(data, settings), list[pd.DataFrame]()
    for origin in origins:
        listen(len(parts) / len(origins))
        parts.append(score_origin(data, settings, origin))
    return Backtest(
        pd.concat(parts, ignore_index=True), settings.disease, vintage_notes(data, origins)
    )


def plan_origins(data: Dataset, settings: BacktestSettings) -> list[date]:
    """The Saturdays with enough weeks of counts before them, and one after."""
    weekly = select(data, step="week")
    known = reported_steps(weekly)
    possible = weekly.dates[:-1][known.cumsum()[:-1] >= WEEKS_BEFORE_FIRST_ORIGIN].date
    first, last = settings.first or date.min, settings.last or date.max
    if first > last:
        raise InputError(f"The origins are reversed: {first} is after {last}.", "first")
    origins = [day for day in possible if first <= day <= last]
    if data.revisions is not None and not settings.first:  # begin where the test is a fair one
        published = publication_days(data)[0].date() - timedelta(6)
        origins = [day for day in origins if day >= published] or origins
    origins = origins[:: settings.every]
    if not origins:
        raise InputError(
            f"Too few weeks: a backtest needs {WEEKS_BEFORE_FIRST_ORIGIN} before an origin "
            "and one after it. Widen the dates.",
            "first",
        )
    check_fit(known_at(data, origins[0]), settings.fit)
    return origins


def vintage_notes(data: Dataset, origins: Sequence[date]) -> tuple[str, ...]:
    """Whether the forecasts had only what was known then."""
    flatters = "Later revisions are then known too, which flatters the scores."
    if data.revisions is None:
        return (f"The data have no vintages, so each forecast used the final values. {flatters}",)
    first = publication_days(data)[0].date()
    notes = ["Each forecast used the data as they were known then."]
    if first > min(origins) + timedelta(6):
        notes = [
            f"Forecasts used the data as they were known then, from the first vintage, {first}. "
            f"Earlier ones used that vintage. {flatters}"
        ]
    if final := [STREAMS[n].noun for n in data.streams if n not in {*data.revisions["stream"]}]:
        notes.append(
            f"The {' and '.join(final)} have no vintages, so their final values were used."
        )
    return tuple(notes)


def refit_and_forecast(
    past: Dataset, settings: FitSettings, weeks: int, listen: Listener = lambda _: None
) -> Draws:
    settings = settings.model_copy(update={"warm_start": {}})  # it has seen the future
    method, space = check_fit(past, settings)
    _, filtered = estimate_parameters(method, find_peak(method, space, settings, listen))
    return draw_reports(filtered, weeks, settings.seed)


def score_origin(
    data: Dataset, settings: BacktestSettings, origin: date, listen: Listener = lambda _: None
) -> pd.DataFrame:
    """It depends on no other origin, so origins can be shared among workers."""
    past, weekly = known_at(data, origin), select(data, step="week")
    draws = refit_and_forecast(past, settings.fit, settings.weeks, listen)
    dates, parts = draws.dates, {}
    for target in draws.values:
        counts = pd.DataFrame(reports_by_age(weekly, draws.ages, target), weekly.dates)
        history = reports_by_age(select(past, step="week"), draws.ages, target).T
        baselines = [
            baseline_quantiles(each, len(dates), LEVELS, settings.fit.seed) for each in history
        ]
        observed = counts.reindex(dates).to_numpy()
        parts[target] = _score(draws.quantiles(target), np.stack(baselines, axis=1), observed)
    rows = long_table(dates, data, draws.ages, "target", parts).dropna()
    rows.insert(0, "origin", f"{origin}")
    rows.insert(
        rows.columns.tolist().index("target") + 1,
        "horizon",
        (rows["date"] - pd.Timestamp(origin)).dt.days // 7,
    )
    return rows


def _score(quantiles: Floats, baseline: Floats, observed: Floats) -> dict[str, Floats]:
    at = dict(zip(LEVELS, np.moveaxis(quantiles, -1, 0), strict=True))
    return {
        "observed": observed,
        "median": at[0.5],
        "low": at[0.025],
        "high": at[0.975],
        "wis": weighted_interval_score(quantiles, LEVELS, observed),
        "baseline_wis": weighted_interval_score(baseline, LEVELS, observed),
        "error": np.abs(at[0.5] - observed),
        "baseline_error": np.abs(baseline[..., len(LEVELS) // 2] - observed),
        "coverage_50": 1.0 * ((at[0.25] <= observed) & (observed <= at[0.75])),
        "coverage_95": 1.0 * ((at[0.025] <= observed) & (observed <= at[0.975])),
    }
