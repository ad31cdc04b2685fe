"""Compute Texas's populations by age, and its contacts in five-year bands."""

from pathlib import Path

import numpy as np
import pandas as pd

from seird_core.datasets.ages.bands import membership
from seird_core.datasets.ages.groups import SETTINGS
from seird_core.datasets.geography import texas

# Five years each, but parted at 18, where school and the usual bands of reports end.
_BANDS = ["0-4", "5-9", "10-14", "15-17", "18-19"]
_BANDS += [*(f"{first}-{first + 4}" for first in range(20, 80, 5)), "80+"]
# Contacts a day in each setting: Mistry and others, Nat Commun 12:323 (2021).
_WEIGHTS = {"household": 4.11, "school": 11.41, "work": 8.07, "community": 2.79}


def regional_ages(folder: Path, counties: pd.DataFrame) -> pd.DataFrame:
    """Each county's shares by age are applied to the population that is in use."""
    counts = pd.read_csv(folder / "texas_county_population_by_age.csv", dtype={"fips": str})
    counts = counts.set_index("fips")
    people = counts.mul(counties["population"] / counts.sum(axis=1), axis=0)
    running = people.groupby(counties["region"]).sum().cumsum(axis=1).round().astype(int)
    whole = running - running.shift(axis=1, fill_value=0)
    return whole.loc[list(texas.REGION_LABELS)].reset_index()


def contact_table(folder: Path, regions: pd.DataFrame) -> pd.DataFrame:
    """setting, age, the state's population of that age, and its contacts with each age."""
    sample = np.loadtxt(folder / "texas_single_years.csv", delimiter=",")[:, 1]
    census = regions.drop(columns="region").sum()
    coarse, members = (membership(each)[:, : len(sample)] for each in (list(census.index), _BANDS))
    people = sample * ((census.to_numpy(float) / (coarse @ sample)) @ coarse)
    tables = {}
    for setting in SETTINGS:
        by_year = _WEIGHTS[setting] * np.loadtxt(folder / f"contacts_{setting}.csv", delimiter=",")
        met = (members * sample) @ by_year @ members.T / (members @ sample)[:, None]
        tables[setting] = pd.DataFrame(met.round(4), _BANDS, _BANDS)
        tables[setting].insert(0, "population", (members @ people).round())
    return pd.concat(tables, names=["setting", "age"]).reset_index()
