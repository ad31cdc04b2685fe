"""A place's counts as a Dataset, on one calendar."""

from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets import calendars
from seird_core.datasets.building import make_dataset
from seird_core.datasets.dataset import Dataset, Finding, Step
from seird_core.datasets.reading.options import MEASURES, adds_over_time
from seird_core.datasets.reading.places.regions import Place
from seird_core.datasets.running_totals import both_forms
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS
from seird_core.errors import InputError

Forms = tuple[pd.DataFrame, pd.DataFrame]  # new and cumulative


def assemble(file: str, place: Place, step: str, findings: list[Finding], **fields: Any) -> Dataset:
    name = PurePath(file).name.split(".")[0] or "data"
    areas, series = place.collection.areas, _with_overall_tests(place, findings)
    measures = on_calendar(name, series, step, findings)
    if not measures:
        raise InputError(f"{name} has no counts: every cell is empty.")
    leading = [measures[m][0].index for m in STREAMS if m in measures]
    spans = [
        dates for dates in leading or [new.index for new, _ in measures.values()] if len(dates)
    ]
    if not spans:
        raise InputError(
            f"{name} has no complete week, Sunday to Saturday. Use --step day.", "step"
        )
    kind: Step = "day" if step == "day" else "week"
    dates = calendars.regular_dates(min(d[0] for d in spans), max(d[-1] for d in spans), kind, name)
    columns = {measure: np.full((len(dates), len(areas)), np.nan) for measure in FIRST_STREAMS}
    for measure, (new, cumulative) in measures.items():
        columns[measure] = new.reindex(dates).to_numpy()
        if measure in FIRST_STREAMS:
            columns[f"cumulative_{measure}"] = cumulative.reindex(dates).to_numpy()
    of_total = {role: values.to_frame() for role, values in place.collection.totals.items()}
    fields |= {
        "regional": {m: columns.pop(m) for m in STREAMS if m in columns and m not in FIRST_STREAMS},
        "totals": _cut_to(dates, on_calendar(name, of_total, step, findings), findings),
        "labels": tuple(areas["label"]),
    }
    fields["findings"] = tuple(dict.fromkeys(findings))
    return make_dataset(
        name, kind, dates, list(areas.index), areas["population"], **columns, **fields
    )


def on_calendar(
    name: str, series: dict[str, pd.DataFrame], step: str, findings: list[Finding]
) -> dict[str, Forms]:
    measures = {}
    for measure in MEASURES:
        given = [series.get(measure), series.get(f"cumulative_{measure}")]
        given = [
            frame if frame is not None and frame.notna().any(axis=None) else None for frame in given
        ]
        if any(frame is not None for frame in given):
            measures[measure] = _measure_on_calendar(name, measure, given, step, findings)
    return measures


def _cut_to(
    dates: pd.DatetimeIndex, totals: dict[str, Forms], findings: list[Finding]
) -> dict[str, Floats]:
    """The regions set the dates."""
    kept = {}
    for measure, (new, _) in totals.items():
        values = new.iloc[:, 0].dropna()
        if len(outside := values.index.difference(dates)):
            message = (
                f"The regions' reports run from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}. Of "
                f"the total's {len(values):,} reports of {STREAMS[measure].noun}, the "
                f"{len(outside):,} outside those dates were cut."
            )
            findings.append(Finding("total", message, target=measure, size=len(outside)))
        if len(outside) < len(values):
            kept[measure] = values.reindex(dates).to_numpy()
    return kept


def refuse_empty(data: Dataset, place: Place) -> None:
    if data.streams:
        return
    series = place.collection.series
    advice = "A running total needs two dates, and a sum over areas needs a count for each."
    if any(role in STREAMS and frame.notna().any(axis=None) for role, frame in series.items()):
        advice = (
            f"No {data.step} has a count for every day and area in it. If nothing was counted "
            "where there is none, use --gaps-are-zero."
        )
    if any(finding.kind == "suppressed" for finding in data.findings):
        advice = "Every sum has a suppressed count in it. Give totals over larger areas or weeks."
    raise InputError(f"{data.name} is left with no counts. {advice}", "gaps_are_zero")


def _with_overall_tests(place: Place, findings: list[Finding]) -> dict[str, pd.DataFrame]:
    population, series = place.collection.areas["population"], dict(place.collection.series)
    shares = population / (place.population or population.sum())
    for role, counts in place.collection.overall.items():
        series[role] = pd.DataFrame(np.outer(counts, shares).round(), counts.index, shares.index)
        findings.append(Finding("reading", "Tests for the whole place were split by population."))
    return series


def _measure_on_calendar(
    name: str,
    measure: str,
    given: list[pd.DataFrame | None],
    step: str,
    findings: list[Finding],
) -> Forms:
    frames = [frame for frame in given if frame is not None]
    model = frames[0].reindex(frames[0].index.union(frames[-1].index))
    own_step = calendars.find_step(model.index, name)
    if own_step == "week" and step == "day":
        raise InputError(f"{name} has weekly counts, which cannot be split into days.", "step")
    dates = calendars.dates_spanning(model, own_step, name)
    new, cumulative = both_forms(*(f if f is None else f.reindex(dates).to_numpy() for f in given))
    if own_step == "day" and step == "week":
        days = calendars.whole_weeks(dates, findings)
        dates = dates[days][6::7]
        if adds_over_time(measure):
            new, cumulative = calendars.weekly_counts(new, cumulative, days)
        else:
            new = calendars.by_week(new, days, adds_over_time=False)
            cumulative = np.full(new.shape, np.nan)
    return pd.DataFrame(new, dates), pd.DataFrame(cumulative, dates)
