"""Texas's ages and contacts, which other places borrow."""

from functools import cache

import numpy as np
import pandas as pd

from seird_core.arrays import Floats, frozen
from seird_core.datasets.ages.bands import YEARS, membership, years_of
from seird_core.datasets.ages.groups import SETTINGS, Contacts
from seird_core.datasets.geography.texas import FOLDER

_SURVIVAL = 0.87  # from one year of age to the next, in the oldest band, which has no end


@cache
def regional_populations() -> pd.DataFrame:
    """People by public health region (rows) and band (columns)."""
    return pd.read_csv(FOLDER / "ages.csv", dtype={"region": str}, index_col="region")


@cache
def _contact_table() -> pd.DataFrame:
    return pd.read_csv(FOLDER / "contacts.csv", index_col=["setting", "age"])


@cache
def contacts() -> Contacts:
    table = _contact_table().drop(columns="population")
    return Contacts(tuple(table.columns), frozen([table.loc[each] for each in SETTINGS]))


@cache
def pyramid() -> Floats:
    """The state's people at each year of age."""
    people = np.zeros(YEARS)
    for band, count in _contact_table().loc[SETTINGS[0], "population"].items():
        years = years_of(str(band))
        shape = (_SURVIVAL if years.stop == YEARS else 1) ** np.arange(len(years))
        people[years] = count * shape / shape.sum()
    return frozen(people)


def regional_pyramid(region: str) -> Floats:
    """The state's, scaled to the region's people in each band."""
    counts = regional_populations().loc[region]
    members = membership(list(counts.index))
    return pyramid() * ((counts.to_numpy(float) / (members @ pyramid())) @ members)
