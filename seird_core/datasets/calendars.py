"""Put counts on a regular daily or weekly calendar, as both new and cumulative counts."""

import re

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets import limits
from seird_core.datasets.dataset import Finding, Step
from seird_core.errors import InputError

SATURDAY = 5
_WEEK_END = re.compile(r"(?<![ck]al)end|(?<![a-z])(fine?|fim|final|bis)(?![a-z])", re.I)
_WEEK_START = re.compile(r"start|begin|commenc|anfang|d[eé]but|in[ií][cz]io", re.I)


def find_step(dates: pd.DatetimeIndex, name: str) -> Step:
    gaps = np.diff(dates) // np.timedelta64(1, "D")
    if len(gaps) >= 2 and gaps.min() >= 28:
        raise InputError(f"{name} has dates a month or more apart. Give daily or weekly counts.")
    if len(gaps) >= 4 and (gaps == 14).all():
        raise InputError(f"{name} has dates a fortnight apart. Give daily or weekly counts.")
    is_weekly = (gaps % 7 == 0).all() if len(gaps) else dates[0].day_of_week == SATURDAY
    return "week" if is_weekly else "day"


def week_ends(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return dates + pd.to_timedelta((SATURDAY - dates.day_of_week) % 7, unit="D")


def days_to_midweek(heading: str) -> int:
    """From a week's date to its middle, where the dates' heading says which end they mark."""
    return -3 if _WEEK_END.search(heading) else 3 if _WEEK_START.search(heading) else 0


def on_saturdays(frame: pd.DataFrame, to_midweek: int, findings: list[Finding]) -> pd.DataFrame:
    """Date weekly counts by the Saturday of the week that they overlap most."""
    dates = week_ends(frame.index + pd.Timedelta(days=to_midweek))
    if dates[0] != frame.index[0]:
        message = (
            f"Weeks here run Sunday to Saturday, so the week dated {frame.index[0]:%A %Y-%m-%d} "
            f"became the week ending {dates[0]:%Y-%m-%d}, and the others likewise."
        )
        findings.append(Finding("reading", message))
    return frame.set_axis(dates)


def regular_dates(
    first: pd.Timestamp, last: pd.Timestamp, step: Step, name: str
) -> pd.DatetimeIndex:
    days = 7 if step == "week" else 1
    if (last - first).days // days >= limits.MOST_STEPS:
        raise InputError(
            f"{name} runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}, and the limit is "
            f"{limits.MOST_STEPS:,} {step}s. Is one of those dates mistyped?"
        )
    return pd.date_range(first, last, freq=f"{days}D", unit="us")


def dates_spanning(frame: pd.DataFrame, step: Step, name: str) -> pd.DatetimeIndex:
    """Every step from a table's first date to its last, if that many counts are allowed."""
    dates = regular_dates(frame.index[0], frame.index[-1], step, name)
    limits.refuse_above(limits.MOST_COUNTS, len(dates) * frame.shape[1], "counts", name)
    return dates


def both_forms(new: Floats | None, cumulative: Floats | None) -> tuple[Floats, Floats]:
    """New counts rule. Given totals supply what came before, and carry on past a gap."""
    if new is None:
        assert cumulative is not None
        first = np.where(cumulative[:1] == 0, 0, np.nan)
        return np.concatenate([first, np.diff(cumulative, axis=0)]), cumulative
    if cumulative is None:
        return new, np.cumsum(new, axis=0)
    summed = np.nan_to_num(cumulative[0] - new[0]) + np.cumsum(new, axis=0)
    return new, np.where(np.isnan(summed), cumulative, summed)


def whole_weeks(dates: pd.DatetimeIndex, findings: list[Finding]) -> slice:
    """The days that make up whole weeks."""
    start = min((SATURDAY + 1 - dates[0].day_of_week) % 7, len(dates))
    stop = start + (len(dates) - start) // 7 * 7
    for part in (dates[:start], dates[stop:]):
        if len(part):
            end = f"{week_ends(part)[0]:%Y-%m-%d}"
            message = (
                f"The partial week ending {end} has only {len(part)} of 7 days, and was left out."
            )
            findings.append(Finding("partial week", message, size=len(part)))
    return slice(start, stop)


def why_no_week_is_whole(dates: pd.DatetimeIndex) -> str:
    usual = dates.day_name().value_counts().idxmax()
    odd = dates[dates.day_name() != usual]
    if 0 < len(odd) <= len(dates) / 4:
        return f"Its dates are {usual}s, but '{odd[0]:%Y-%m-%d}' is a {odd[0]:%A}. Correct it."
    return "Use --gaps-are-zero if nothing was counted on the other days, or else --step day."


def weekly_sums(new: Floats, cumulative: Floats | None, days: slice) -> Floats:
    """A week with a missing day is missing, unless the totals at its two ends are known."""
    sums = new[days].reshape(-1, 7, new.shape[1]).sum(axis=1)
    if cumulative is None:
        return sums
    before = np.concatenate([cumulative[:1] - new[:1], cumulative])[days][::7]
    return np.where(np.isnan(sums), cumulative[days][6::7] - before, sums)
