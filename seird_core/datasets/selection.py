"""Part of a data set, or the same data by week."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from seird_core.datasets import calendars, names, vintages
from seird_core.datasets.ages.views import steps_with_reports
from seird_core.datasets.completeness import without_cut_shares
from seird_core.datasets.dataset import SERIES, TOTAL, Dataset, Finding
from seird_core.datasets.dates import parse_day
from seird_core.datasets.quality import assess
from seird_core.datasets.reading.options import check_choice
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS
from seird_core.errors import InputError


def select(
    data: Dataset,
    start: object = None,
    end: object = None,
    regions: Iterable[object] | str | None = None,
    step: str | None = None,
) -> Dataset:
    """The steps dated from `start` to `end`. Totals and couplings keep their values."""
    check_choice(step, ("day", "week"), "step")
    if step == "day" and data.step == "week":
        raise InputError(f"{data.name} has weekly counts, which cannot be split into days.", "step")
    end_before = data.dates[-1]
    if step == "week" and data.step == "day":
        data = _vintages_by_week(data)
    columns = find_regions(data, regions)
    if len(columns) < len(data.regions):
        data = _without_totals(data)
    data = _take(data, _find_steps(data, start, end), columns)
    return without_cut_shares(vintages.without_stale_revisions(data), end_before)


def as_known(data: Dataset, as_of: object) -> Dataset:
    """`--as-of`, for data that are already read."""
    day = parse_day(as_of, "as_of")
    if data.revisions is None:
        cut = select(data, end=day)
        return replace(cut, findings=(*cut.findings, vintages.cut_without(data.name, day)))
    past = vintages.known_on(data, day)
    past = select(past, end=past.dates[steps_with_reports(past)][-1])
    # The faults that were found are those of later values.
    kept = [f for f in past.findings if f.date is None and f.kind != "vintages"]
    counted = vintages.count_of(vintages.publication_days(past))
    return replace(past, findings=tuple(dict.fromkeys((*kept, counted, *assess(past)))))


def exclude(data: Dataset, dates: Iterable[object]) -> Dataset:
    """Make the steps that hold these dates missing."""
    series: dict[str, Any] = {name: np.array(getattr(data, name)) for name in SERIES[:4]}
    regional = {name: np.array(values) for name, values in data.regional.items()}
    totals = {name: np.array(values) for name, values in data.totals.items()}
    ages = data.ages and data.ages.with_reports(lambda _, values: np.array(values))
    by_age = ages.reports.values() if ages else ()
    findings, blanked = list(data.findings), []
    for value in dates:
        day = pd.Timestamp(parse_day(value, "exclude"))
        step = data.dates.searchsorted(day)
        if step == len(data.dates) or (data.dates[step] - day).days >= data.step_days:
            raise InputError(f"Cannot exclude {day:%Y-%m-%d}: it is outside the data.", "exclude")
        findings.append(_excluded(data, step))
        blanked.append(data.dates[step])
        for values in (*series.values(), *regional.values(), *totals.values(), *by_age):
            values[step] = np.nan
    data = replace(
        data, findings=tuple(findings), regional=regional, totals=totals, ages=ages, **series
    )
    return vintages.without_stale_revisions(data, blanked)


def _excluded(data: Dataset, step: int) -> Finding:
    last_day, size, held = f"{data.dates[step]:%Y-%m-%d}", None, ""
    if name := next((name for name in data.streams if STREAMS[name].adds_over_time), None):
        size = float(np.nansum(data.totals.get(name, data.by_region(name))[step]))
        held = f", with {size:,.0f} {STREAMS[name].noun},"
    message = f"The {data.step} ending {last_day}{held} was excluded as asked."
    return Finding("excluded", message, date=last_day, size=size)


def find_regions(data: Dataset, regions: Iterable[object] | str | None) -> list[int]:
    """The positions of regions given by name or label, as a list or separated by commas."""
    if regions is None:
        return list(range(len(data.regions)))
    if isinstance(regions, str):
        regions = [regions] if regions in data.regions else regions.split(",")
    wanted = [text for region in regions if (text := str(region).strip())]
    if not wanted:
        raise InputError("No region is chosen. Choose at least one.", "regions")
    positions = {
        names.identity(name): position
        for spellings in (data.labels, data.regions)
        for position, name in enumerate(spellings)
    }
    for region in wanted:
        if names.identity(region) not in positions:
            known = names.listing(list(data.regions), 12)
            raise InputError(f"There is no region {region!r}. The regions are {known}.", "regions")
    return sorted({positions[names.identity(region)] for region in wanted})


def _find_steps(data: Dataset, start: object, end: object) -> slice:
    first = pd.Timestamp(parse_day(start, "start")) if start else None
    last = pd.Timestamp(parse_day(end, "end")) if end else None
    if first and last and first > last:
        raise InputError(
            f"The dates are reversed: the start, {first:%Y-%m-%d}, is after the end, "
            f"{last:%Y-%m-%d}.",
            "start",
        )
    steps = data.dates.slice_indexer(first, last)
    if not len(data.dates[steps]):
        raise InputError(
            f"No {data.step} lies between those dates. The data run from "
            f"{data.dates[0]:%Y-%m-%d} to {data.dates[-1]:%Y-%m-%d}.",
            "start",
        )
    return steps


def _without_totals(data: Dataset) -> Dataset:
    if not data.totals:
        return data
    nouns = " and ".join(STREAMS[name].noun for name in data.totals)
    message = f"The {nouns} are known only for all regions together, so they were left out."
    findings = [finding for finding in data.findings if finding.target not in data.totals]
    return replace(data, totals={}, findings=(*findings, Finding("total", message)))


def _take(data: Dataset, steps: slice, columns: list[int]) -> Dataset:
    regions, dates = tuple(data.regions[column] for column in columns), data.dates[steps]
    series = {
        name: values[steps][:, columns]
        for name in SERIES
        if (values := getattr(data, name)) is not None
    }
    kept, first, last = {None, TOTAL, *regions}, f"{dates[0]:%Y-%m-%d}", f"{dates[-1]:%Y-%m-%d}"
    shapes = [f for f in (data.boundaries or {}).get("features", []) if f["id"] in kept]
    ages = data.ages and data.ages.with_reports(lambda _, values: values[steps][:, columns])
    return replace(
        data,
        dates=dates,
        regions=regions,
        labels=tuple(data.labels[column] for column in columns),
        population=data.population[columns],
        coupling=data.coupling[columns][:, columns],
        boundaries={"type": "FeatureCollection", "features": shapes} if shapes else None,
        findings=tuple(
            f for f in data.findings if f.region in kept and first <= (f.date or first) <= last
        ),
        truth=data.truth and replace(data.truth, states=data.truth.states[steps][:, columns]),
        regional={name: values[steps][:, columns] for name, values in data.regional.items()},
        totals={name: values[steps] for name, values in data.totals.items()},
        ages=ages and replace(ages, population=ages.population[columns]),
        **series,
    )


def _vintages_by_week(data: Dataset) -> Dataset:
    weekly = _by_week(data)
    if data.revisions is None:
        return weekly
    days = vintages.publication_days(data)
    each = ((day, _by_week(vintages.known_on(data, day))) for day in days)
    streams = {vintages.stream_of(name) for name in data.revisions["stream"].unique()}
    return vintages.with_vintages(each, weekly, streams)


def _by_week(data: Dataset) -> Dataset:
    findings = [finding for finding in data.findings if finding.date is None]
    days = calendars.whole_weeks(data.dates, findings)
    if days.start == days.stop:
        raise InputError(
            f"{data.name} has no complete week, Sunday to Saturday. Use --step day.", "step"
        )
    series: dict[str, Any] = {}
    for name in FIRST_STREAMS:
        total = f"cumulative_{name}"
        series[name], series[total] = calendars.weekly_counts(
            getattr(data, name), getattr(data, total), days
        )
    for name in ("tests", "positives"):
        if (values := getattr(data, name)) is not None:
            series[name] = calendars.by_week(values, days, adds_over_time=True)
    for holder in ("regional", "totals"):
        series[holder] = {
            name: calendars.by_week(values, days, STREAMS[name].adds_over_time)
            for name, values in getattr(data, holder).items()
        }
    series["ages"] = data.ages and data.ages.with_reports(
        lambda name, values: calendars.by_week(values, days, STREAMS[name].adds_over_time)
    )
    truth = data.truth and replace(data.truth, states=data.truth.states[days][6::7])
    dates = data.dates[days][6::7]
    return replace(data, step="week", dates=dates, findings=tuple(findings), truth=truth, **series)
