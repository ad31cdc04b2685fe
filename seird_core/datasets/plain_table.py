"""A data set as the plain table, and any table as CSV."""

import re

import numpy as np
import pandas as pd

from seird_core.datasets.dataset import SERIES, Dataset

_FORMULA = r"'*[=+\-@\t\r]"


def to_table(data: Dataset) -> pd.DataFrame:
    """One row for each date and region."""
    index = pd.MultiIndex.from_product([data.dates, data.regions], names=["date", "region"])
    columns = {"population": np.tile(data.population, len(data.dates))}
    columns |= {name: v.ravel() for name in SERIES if (v := getattr(data, name)) is not None}
    return pd.DataFrame(columns, index).reset_index()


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
