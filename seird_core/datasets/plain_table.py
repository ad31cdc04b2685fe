"""A data set as the plain table, and any table as CSV."""

import re

import numpy as np
import pandas as pd

from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.ages.groups import AgeGroups
from seird_core.datasets.dataset import SERIES, TOTAL, Dataset
from seird_core.datasets.streams import STREAMS

_FORMULA = r"'*[=+\-@\t\r]"


def to_table(data: Dataset) -> pd.DataFrame:
    """One row for each date and region, and for the total if a stream is known only for that.

    Data with ages have a row for each of those too, beside that of the age "all".
    """
    table = _all_ages(data)
    if (ages := data.ages) is None:
        return table
    keys = ["date", "region", "age"]
    index = pd.MultiIndex.from_product([data.dates, data.regions, ages.bands], names=keys)
    columns = {"population": np.tile(ages.population, (len(data.dates), 1, 1)), **ages.reports}
    groups = pd.DataFrame({n: values.ravel() for n, values in columns.items()}, index).reset_index()
    table.insert(2, "age", ALL_AGES)
    order = {region: position for position, region in enumerate((*data.regions, TOTAL))}
    return pd.concat([groups, *_unknown_ages(data, ages), table])[[*table]].sort_values(
        keys[:2], key=lambda c: c.map(order) if c.name == "region" else c, ignore_index=True
    )


def _unknown_ages(data: Dataset, ages: AgeGroups) -> list[pd.DataFrame]:
    """Blank rows where a sum is missing though its groups are not, lest they be taken for it."""
    is_open = np.zeros(data.cases.shape, bool)
    for name, values in ages.reports.items():
        is_open |= np.isnan(data.by_region(name)) & np.isfinite(values).all(axis=-1)
    steps, columns = np.nonzero(is_open)
    rows = {"date": data.dates[steps], "region": np.take(data.regions, columns), "age": "unknown"}
    return [pd.DataFrame(rows)] if len(steps) else []


def _all_ages(data: Dataset) -> pd.DataFrame:
    regions = [*data.regions, TOTAL] if data.totals else list(data.regions)
    columns = {"population": np.tile(data.population, (len(data.dates), 1))}
    columns |= {name: data.by_region(name) for name in _printed(data)}
    if data.totals:
        blank = np.full(len(data.dates), np.nan)
        columns = {n: np.column_stack([v, data.totals.get(n, blank)]) for n, v in columns.items()}
    index = pd.MultiIndex.from_product([data.dates, regions], names=["date", "region"])
    return pd.DataFrame({n: values.ravel() for n, values in columns.items()}, index).reset_index()


def _printed(data: Dataset) -> list[str]:
    """Data of cases and deaths always have the columns of both. Other data have no empty ones."""
    series = [name for name in SERIES if getattr(data, name) is not None]
    if not data.regional and not data.totals:
        return series
    others = [name for name in STREAMS if name in {*data.regional, *data.totals}]
    return list(dict.fromkeys([*filter(data.has, series), *others]))


def to_csv(table: pd.DataFrame, digits: int | None = 15) -> str:
    """Text that a spreadsheet would run as a formula gets a leading quote, which `load` drops."""
    words = table.select_dtypes(include=["object", "str"])
    guarded = table.assign(**{name: _guard(words[name]) for name in words})
    headers = list(_guard(pd.Series(table.columns.astype(str))))
    return guarded.to_csv(
        header=headers,
        index=False,
        float_format=digits and f"%.{digits}g",
        date_format="%Y-%m-%d",
        lineterminator="\n",
    )


def unguard(texts: pd.Series) -> pd.Series:
    guarded = {text: text[1:] for text in texts.unique() if re.match(f"'{_FORMULA}", text)}
    return texts.replace(guarded) if guarded else texts


def _guard(texts: pd.Series) -> pd.Series:
    risky = {
        text: f"'{text}"
        for text in texts.unique()
        if isinstance(text, str) and re.match(_FORMULA, text)
    }
    return texts.replace(risky) if risky else texts
