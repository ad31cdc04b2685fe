"""Lay later reports over a saved data set's. Where they have no value, the saved one stands."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.dataset import SERIES, Dataset
from seird_core.datasets.running_totals import both_forms, lost_counts
from seird_core.datasets.streams import FIRST_STREAMS
from seird_core.datasets.updating.matching import Match
from seird_core.errors import InputError

_ROUNDING = 5.1e-5  # the bundled percents have four decimals


def spliced(saved: Dataset, match: Match) -> Dataset:
    """It starts where the saved set does, and its excluded steps stay missing."""
    data = _lengthened(saved, _last_reported(match))
    excluded = data.dates.isin(
        [pd.Timestamp(f.date) for f in saved.findings if f.kind == "excluded"]
    )

    def later(name: str) -> Floats:
        values = _on(data.dates, match.data, _values(match, name, name in saved.totals))
        values[excluded] = np.nan
        return values

    series: dict[str, Any] = {}
    regional, totals = dict(data.regional), dict(data.totals)
    for name in match.streams:
        if name in totals:
            totals[name] = _over(later(name)[:, 0], totals[name])
        elif name in FIRST_STREAMS:
            running = f"cumulative_{name}"
            given = np.where(_has_true_totals(match, name), later(running), np.nan)
            series[name], series[running] = _counts(data, name, later(name), given)
        else:
            regional[name] = _over(later(name), regional[name])
    for name in ("tests", "positives"):
        if getattr(data, name) is not None and getattr(match.data, name) is not None:
            series[name] = _over(later(name), getattr(data, name))
    if data.ages and (theirs := match.data.ages) and len(match.columns) == len(data.regions):

        def by_age(name: str, values: Floats) -> Floats:
            if name not in theirs.reports:
                return values
            new = _on(data.dates, match.data, theirs.reports[name][:, match.columns])
            return _over(np.where(excluded[:, None, None], np.nan, new), values)

        series["ages"] = data.ages.with_reports(by_age)
    return replace(data, regional=regional, totals=totals, **series)


def _differs(before: Floats, after: Floats) -> np.ndarray:
    """Beyond the rounding of a stored average, which is no revision."""
    is_close = np.isclose(before, after, rtol=0, atol=_ROUNDING, equal_nan=True)
    return ~(is_close & np.isclose(before, after, rtol=0.05, atol=0, equal_nan=True))


def _values(match: Match, name: str, is_total: bool) -> Floats:
    if is_total and name in match.data.totals:
        return match.data.totals[name][:, None]
    return match.data.by_region(name)[:, match.columns]


def _last_reported(match: Match) -> pd.Timestamp:
    data, reported = match.data, np.zeros(len(match.data.dates), bool)
    for name in match.streams:
        reported |= np.isfinite(_values(match, name, True)).any(axis=1)
        if name in FIRST_STREAMS:
            reported |= np.isfinite(_values(match, f"cumulative_{name}", False)).any(axis=1)
        if data.ages and name in data.ages.reports:  # a week may be known for some ages alone
            reported |= np.isfinite(data.ages.reports[name][:, match.columns]).any(axis=(1, 2))
    if not reported.any():
        raise InputError("The new data have no value for the saved regions.")
    return data.dates[reported][-1]


def _lengthened(saved: Dataset, last: pd.Timestamp) -> Dataset:
    step = f"{saved.step_days}D"
    dates = pd.date_range(saved.dates[0], max(last, saved.dates[-1]), freq=step, unit="us")
    series: dict[str, Any] = {
        name: _on(dates, saved, values)
        for name in SERIES
        if (values := getattr(saved, name)) is not None
    }
    for holder in ("regional", "totals"):
        series[holder] = {n: _on(dates, saved, v) for n, v in getattr(saved, holder).items()}
    ages = saved.ages and saved.ages.with_reports(lambda _, values: _on(dates, saved, values))
    return replace(saved, dates=dates, truth=None, ages=ages, **series)


def _on(dates: pd.DatetimeIndex, data: Dataset, values: Floats) -> Floats:
    rows = data.dates.get_indexer(dates)
    moved = np.array(values[rows])
    moved[rows < 0] = np.nan
    return moved


def _over(later: Floats, saved: Floats) -> Floats:
    return np.where(np.isfinite(later) & _differs(saved, later), later, saved)


def _has_true_totals(match: Match, name: str) -> np.ndarray:
    """By region. A file of new counts has running totals too, but only from its own first row."""
    counts, running = (_values(match, each, False) for each in (name, f"cumulative_{name}"))
    uncounted = np.nan_to_num(running - np.nancumsum(counts, axis=0))
    return (uncounted != 0).any(axis=0)


def _counts(data: Dataset, name: str, later: Floats, given: Floats) -> tuple[Floats, Floats]:
    """New counts and running totals, which carry each correction forward."""
    saved, running = data.by_region(name), data.by_region(f"cumulative_{name}")
    counts = _over(later, saved)
    is_counted = np.isfinite(saved) | lost_counts(saved, running)
    corrections = np.where(is_counted, np.nan_to_num(counts) - np.nan_to_num(saved), 0)
    running = _over(given, running + corrections.cumsum(axis=0))
    # A file of running totals has no count in its first row, but the saved total supplies it.
    is_first = np.isfinite(given) & (np.isfinite(given).cumsum(axis=0) == 1)
    rise = np.diff(running, axis=0, prepend=np.nan)
    counts = np.where(is_first & np.isnan(later) & np.isfinite(rise), rise, counts)
    return both_forms(counts, running)
