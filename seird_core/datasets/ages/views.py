"""One age group of a data set, or their sum, as a data set without ages."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from seird_core.arrays import Bools, Floats
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.streams import FIRST_STREAMS
from seird_core.errors import InputError


def of_age(data: Dataset, age: str) -> Dataset:
    """A group has only the streams that are reported by age.

    It keeps the revisions of all ages, which say how late its own reports are.
    """
    if not data.ages:
        return data
    if age == ALL_AGES:
        return replace(data, ages=None)
    band, absent = data.ages.bands.index(age), np.full(data.cases.shape, np.nan)
    reports = {name: values[..., band] for name, values in data.ages.reports.items()}
    return replace(
        data,
        name=f"{data.name}, ages {age}",
        population=np.maximum(data.ages.population[:, band], 1),
        cases=reports.get("cases", absent),
        deaths=reports.get("deaths", absent),
        cumulative_cases=absent,
        cumulative_deaths=absent,
        regional={name: values for name, values in reports.items() if name not in FIRST_STREAMS},
        totals={},
        tests=None,
        positives=None,
        truth=None,
        ages=None,
    )


def for_each_age(data: Dataset, ages: Sequence[str], find: Callable[[Dataset], Floats]) -> Floats:
    """Arrays of (dates, regions and their total) as one, with the columns of `result_columns`."""
    if not ages:
        return find(data)
    stacked = np.stack([find(of_age(data, age)) for age in ages], axis=-1)
    return stacked.reshape(len(stacked), -1)


def reports_by_age(data: Dataset, ages: Sequence[str], target: str) -> Floats:
    return for_each_age(data, ages, lambda each: each.with_total(target))


def steps_with_reports(data: Dataset) -> Bools:
    """(dates,): whether anything is reported, for a region, an age group or the total."""
    reports = [data.with_total(name) for name in data.streams]
    by_age = data.ages.reports.values() if data.ages else ()
    flat = np.hstack([each.reshape(len(each), -1) for each in (*reports, *by_age)])
    return np.asarray(np.isfinite(flat).any(axis=1))


def result_levels(regions: Sequence[str], ages: Sequence[str]) -> dict[str, list[str]]:
    """What tells a result's columns apart. Without ages, that is the region alone."""
    return {"region": [*regions, TOTAL]} | ({"age": list(ages)} if ages else {})


def result_columns(regions: Sequence[str], ages: Sequence[str]) -> pd.DataFrame:
    levels = result_levels(regions, ages)
    return pd.MultiIndex.from_product([*levels.values()], names=[*levels]).to_frame(index=False)


def rows_of_age(table: pd.DataFrame, age: str) -> pd.DataFrame:
    """As the table would be without ages."""
    if "age" not in table:
        return table
    return table[table["age"] == age].drop(columns="age").reset_index(drop=True)


def check_age(age: str, ages: Sequence[str]) -> str:
    if age != ALL_AGES and age not in ages:
        choices = ", ".join(ages or [ALL_AGES])
        raise InputError(f"There is no result for the ages {age!r}, only for {choices}.", "age")
    return age
