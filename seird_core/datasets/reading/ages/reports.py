"""The age groups' tables as arrays on a data set's own dates and regions."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.ages.groups import AgeGroups
from seird_core.datasets.dataset import Dataset, Finding
from seird_core.datasets.reading.assembly import on_calendar
from seird_core.datasets.reading.options import adds_over_time, is_level
from seird_core.datasets.reading.places.collection import mean_level
from seird_core.datasets.reading.places.members import on_members
from seird_core.datasets.reading.series.grids import Series, Table
from seird_core.datasets.streams import STREAMS


def reports_of_group(
    data: Dataset, tables: list[Table], members: pd.DataFrame, people: pd.Series
) -> dict[str, Floats]:
    """By stream, (dates, regions). `people` are the group's in each member, where known."""
    series: Series = {}
    for table in tables:
        for role, frame in table.series.items():
            frame = on_members(frame, table.areas, members)
            series[role] = series[role].combine_first(frame) if role in series else frame
    quiet = {role for table in tables if table.omits_zeros for role in table.series}
    weights = people if people.notna().all() else members["population"]
    for role, frame in series.items():
        if role in quiet and adds_over_time(role):  # an area that is never listed has had none
            frame = frame.fillna(dict.fromkeys(frame.columns[frame.isna().all()], 0.0))
        if is_level(role) and members["region"].duplicated().any():
            frame = mean_level(frame, weights, members["region"])
        else:
            frame = frame.T.groupby(members["region"]).sum(skipna=False).T
        series[role] = frame.reindex(columns=data.regions)
    measures = on_calendar(data.name, series, data.step, [])
    return {
        name: new.reindex(data.dates).to_numpy()
        for name, (new, _) in measures.items()
        if name in data.streams and name not in data.totals
    }


def with_groups(
    data: Dataset,
    groups: Mapping[str, Mapping[str, Floats]],
    population: Floats,
    averaged: frozenset[str],
) -> Dataset:
    """`groups` holds each band's reports. A level in `averaged` becomes their mean by people."""
    blank = np.full(data.cases.shape, np.nan)
    reports = {
        name: np.stack([own.get(name, blank) for own in groups.values()], axis=-1)
        for name in STREAMS
        if any(np.isfinite(own.get(name, blank)).any() for own in groups.values())
    }
    means = {
        name: (reports[name] * population).sum(axis=-1) / population.sum(axis=-1)
        for name in averaged & reports.keys()
    }
    ages = AgeGroups(tuple(groups), population, reports) if reports else None
    return replace(data, ages=ages, regional={**data.regional, **means})


def describe_reports(data: Dataset, averaged: frozenset[str]) -> Iterator[Finding]:
    assert data.ages is not None
    for name in data.streams:
        noun, values = STREAMS[name].noun, data.ages.reports.get(name)
        if name in data.totals:
            message = f"The {noun} are known only for all regions together, so have no ages here."
            yield Finding("ages", message, target=name)
        elif values is None:
            yield Finding("ages", f"The {noun} are known only for all ages together.", target=name)
        else:
            yield from _beside_all_ages(data, name, values, name in averaged)


def _beside_all_ages(
    data: Dataset, name: str, values: Floats, is_averaged: bool
) -> Iterator[Finding]:
    noun, whole = STREAMS[name].noun, data.by_region(name)
    rest = np.nan_to_num(whole - values.sum(axis=-1)).round(6) * STREAMS[name].is_count
    if is_averaged:
        message = f"The {noun} of all ages are the groups' mean by population."
        yield Finding("ages", message, target=name)
    if size := float(rest[rest > 0].sum()):
        message = f"{size:,.0f} {noun} are of unknown age, or of no group. They count for all ages."
        yield Finding("ages", message, target=name, size=size)
    if size := float(-rest[rest < 0].sum()):
        message = f"The age groups have {size:,.0f} more {noun} than are given for all ages."
        yield Finding("ages", f"{message} Both are kept.", target=name, size=size)
    if size := int((np.isnan(whole) & np.isfinite(values).any(axis=-1)).sum()):
        message = f"In {size:,} of the reports, the {noun} are known for some ages alone."
        yield Finding("ages", f"{message} The filter uses those.", target=name, size=size)
    is_lacking = np.isnan(values) & np.isfinite(whole)[..., None]
    first = int(np.isfinite(values).any(axis=(1, 2)).argmax())
    if is_lacking[:first].any():
        message = f"The {noun} have ages only from {data.dates[first]:%Y-%m-%d}."
        yield Finding("ages", message, target=name)
    if size := int(is_lacking[first:].sum()):
        message = f"The {noun} of an age group are missing in {size:,} of the reports."
        yield Finding("ages", f"{message} They get what the sum leaves.", target=name, size=size)
