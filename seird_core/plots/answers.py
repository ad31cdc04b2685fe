"""The sentences that open the Overview and the brief."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.streams import STREAMS
from seird_core.fitting.results import Fit, FitOfAge
from seird_core.fitting.summaries import POOR_COVERAGE
from seird_core.fitting.trend import CATEGORIES
from seird_core.plots import stream_wording
from seird_core.plots.fit_contents import streams_of
from seird_core.plots.forecast_charts import forecast_levels
from seird_core.plots.latest import WEEK, Latest, latest, lead_stream
from seird_core.plots.wording import chance, day, number, rounded
from seird_core.projection.forecasts import Forecast, forecast, last_date

WEEKS_AHEAD = 4
_QUIET_WEEKS = 3  # with nothing reported for so long, R_t is only the model's guess
_FEWEST_CHECKS = 8  # reports, to measure a band's coverage
_MOST_NAMED = 3
_FALLING, _UNCLEAR, _RISING = CATEGORIES[:2], CATEGORIES[2], CATEGORIES[3:]


class Answer(NamedTuple):
    topic: str
    sentence: str


def answers(fit: Fit, region: str = TOTAL) -> list[Answer]:
    fit = fit.of_age()
    found = [
        Answer("Now", f"{_level(fit, region)}; {_trend(fit, region)}."),
        Answer("The next four weeks", f"{_outlook(fit, region)}; {_trust(fit, region)}."),
    ]
    if len(fit.data.regions) > 1:
        found.append(Answer("Regions to watch", f"{_watch(fit)}."))
    return found


@lru_cache(maxsize=4)
def weeks_ahead(fit: Fit) -> Forecast:
    return forecast(fit, WEEKS_AHEAD)


def describe_last_date(fit: Fit) -> str:
    week = "the week ending " if fit.data.step == "week" else ""
    return f"Data to {week}{day(last_date(fit))}"


@lru_cache(maxsize=4)
def latest_trends(fit: Fit) -> pd.DataFrame:
    """probability, category and is_seen, by region, the likeliest to be growing first."""
    data, end = fit.data, last_date(fit)
    recent = (data.dates > end - _QUIET_WEEKS * WEEK) & (data.dates <= end)
    is_seen = np.any([data.with_total(name)[recent] > 0 for name in streams_of(fit)], axis=(0, 1))
    if isinstance(fit, FitOfAge) and fit.age == ALL_AGES and (ages := fit.whole.data.ages):
        for reports in ages.reports.values():  # their sum is missing if any one is
            is_seen[:-1] |= (reports[recent] > 0).any(axis=(0, 2))
    is_seen[-1] = is_seen.any()
    trends = fit.trend.loc[lambda rows: rows["date"] == end].set_index("region")
    trends = trends.loc[[*data.regions, TOTAL]].assign(is_seen=is_seen)
    return trends.sort_values(["is_seen", "probability"], ascending=False, kind="stable")


def amount(name: str, value: float) -> str:
    kind = stream_wording.rounding_of(name)
    if kind == "percent":
        return f"{number(value, 0.01 if value < 1 else 0.1)}%"
    return number(value, 1 if kind == "count" else None)


def _level(fit: Fit, region: str) -> str:
    data, now = fit.data, latest(fit, region)
    if now is None:
        return f"{data.label(region)} has no reports of its own"
    stream, size = STREAMS[now.stream], amount(now.stream, now.value)
    is_late = size != amount(now.stream, now.so_far)
    text = f"In the week ending {day(now.date)}" if now.period == "week" else f"On {day(now.date)}"
    place = _place(data, region, now) + _ages(fit)
    verb = "came to" if stream.adds_over_time else "stood at"
    text += f", {stream.noun} in {place} {verb} {'about ' if is_late else ''}{size}"
    if stream.weekly_sample:
        text += " of all visits"
    if is_late:
        text += f" ({amount(now.stream, now.so_far)} before allowing for late reports)"
    return text + _comparison(now)


def _place(data: Dataset, region: str, now: Latest) -> str:
    count = len(data.regions)
    if region != TOTAL or count == 1:
        return data.label(data.regions[0] if region == TOTAL else region)
    if not now.is_partial:
        return "both regions" if count == 2 else f"all {count} regions"
    if len(now.parts) == 1:
        return f"{data.label(now.parts[0])}, the only region with a report,"
    return f"the {len(now.parts)} of {count} regions with a report"


def _ages(fit: Fit) -> str:
    return f" at ages {fit.age}" if isinstance(fit, FitOfAge) and fit.age != ALL_AGES else ""


def _scope(fit: Fit, region: str) -> str:
    """The model speaks for every region, even when the last report does not."""
    now = latest(fit, region)
    return " over all regions" if now and now.is_partial else ""


def _comparison(now: Latest) -> str:
    """With the same week of earlier years, or else with the week before."""
    years = now.earlier_years()
    if not years:
        before = now.values.get(now.date - WEEK, np.nan)
        return f", against {amount(now.stream, before)} a week before" if before >= 0 else ""
    low, high = min(years.values()), max(years.values())
    size, least, most = (amount(now.stream, value) for value in (now.value, low, high))
    if size in (least, most) or low <= now.value <= high:  # as the reader sees them
        relation = "level with" if least == most else "within the range of"
    else:
        relation = "above" if now.value > high else "below"
    when = str(*years) if len(years) == 1 else f"{len(years)} earlier years"
    span = least if least == most else f"{least} to {most}"
    return f", {relation} the same {now.period} of {when} ({span})"


def _trend(fit: Fit, region: str) -> str:
    trend = latest_trends(fit).loc[region]
    if not trend["is_seen"]:
        return "with no recent report above zero, no trend can be seen"
    state = "show no clear trend" if trend["category"] == _UNCLEAR else f"are {trend['category']}"
    growth = chance(trend["probability"])
    return f"infections{_scope(fit, region)} {state} (chance of growth: {growth})"


def _outlook(fit: Fit, region: str) -> str:
    name = lead_stream(fit, region)
    levels = forecast_levels(weeks_ahead(fit), region, name)
    kind = stream_wording.rounding_of(name)
    (first, _), (last, interval) = (
        rounded(week[0.5], week[0.025], week[0.975], kind)
        for week in (levels.iloc[0], levels.iloc[-1])
    )
    return (
        f"{STREAMS[name].label}{_scope(fit, region)} are forecast at {first} "
        f"in the week ending {day(levels.index[0])}, and {last} (95% interval: {interval}) "
        f"in that ending {day(levels.index[-1])}"
    )


def _trust(fit: Fit, region: str) -> str:
    """Where a missing region leaves the total unknown, the regions' own bands are counted."""
    rows = fit.predictions.loc[lambda table: table["target"] == lead_stream(fit, region)].dropna()
    own = rows[rows["region"] == region]
    is_pooled = region == TOTAL and len(own) < _FEWEST_CHECKS and len(fit.data.regions) > 1
    rows = rows[rows["region"] != TOTAL] if is_pooled and len(own) < len(rows) else own
    if rows["date"].nunique() < _FEWEST_CHECKS:
        return "there are too few reports to say how far to trust that"
    held = int(rows["observed"].between(rows["low"], rows["high"]).sum())
    text = (
        f"one {fit.data.step} ahead, the 95% band held {held:,} of the {len(rows):,} "
        f"{'' if rows is own else 'regional '}reports that it was fitted to "
        f"({held / len(rows):.0%})"
    )
    return text + (", so expect larger misses" if held < POOR_COVERAGE * len(rows) else "")


def _watch(fit: Fit) -> str:
    trends = latest_trends(fit).drop(TOTAL).loc[lambda rows: rows["is_seen"]]
    if trends.empty:
        return "No region has a recent report above zero"
    rising = trends[trends["category"].isin(_RISING)]
    named = [
        f"{fit.data.label(region)} ({chance(probability)})"
        for region, probability in (rising if len(rising) else trends)["probability"].items()
    ]
    count, unseen = len(fit.data.regions), len(fit.data.regions) - len(trends)
    if trends["category"].isin(_FALLING).all():
        text = f"Infections are declining, or likely to be, in {len(trends)} of {count} regions"
    elif rising.empty:
        text = f"No region is seen to be growing; the chance is highest in {named[0]}"
    else:
        text = (
            f"Infections are growing, or likely to be, in {len(rising)} of {count} regions; "
            f"the chance is highest in {_joined(named[:_MOST_NAMED])}"
        )
    if unseen:
        text += f"; {unseen} {'has' if unseen == 1 else 'have'} no recent report above zero"
    return text


def _joined(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
