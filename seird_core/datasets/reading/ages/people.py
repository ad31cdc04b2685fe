"""Each region's people by age: from the reports, from the file of populations, or borrowed."""

from numbers import Real
from typing import cast

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets import names
from seird_core.datasets.ages import texas as texas_ages
from seird_core.datasets.ages.bands import covered_years, regrouping
from seird_core.datasets.ages.structure import population_by_age, texas_regions_of
from seird_core.datasets.dataset import Dataset, Finding
from seird_core.datasets.reading.ages import labels
from seird_core.datasets.reading.ages.tables import AgeTables
from seird_core.datasets.reading.files import Source
from seird_core.datasets.reading.options import ReadOptions
from seird_core.datasets.reading.places.lookups import read_populations_by_age
from seird_core.datasets.reading.places.members import on_members
from seird_core.datasets.reading.series.grids import Table

_CLOSE = 0.02  # of the groups' sum to their region's population


def given_people(
    by_age: AgeTables,
    wholes: list[Table],
    members: pd.DataFrame,
    options: ReadOptions,
    findings: list[Finding],
) -> pd.DataFrame:
    """Members by bands. An area has a number for every band, or for none."""
    people = pd.DataFrame(np.nan, members.index, list(by_age.bands))
    if not isinstance(options.population, Real | None):
        areas, listed = read_populations_by_age(cast(Source, options.population), options)
        people = people.fillna(on_members(_in_bands(listed, by_age.bands).T, areas, members).T)
    for position in by_age.tables:
        areas, own = wholes[position].areas, by_age.people(position).astype(float)
        is_regions = own.eq(areas["population"], axis=0).all(axis=1)
        if is_regions.any() and people.isna().all(axis=None):
            message = (
                f"{wholes[position].layout.sheet.name} gives every age the same population, which "
                "was taken for the region's. If it is each group's, add rows of the age 'all'."
            )
            findings.append(Finding("ages", message))
        own = _with_the_rest(own[~is_regions], areas, findings)
        own = own[(own >= 0).all(axis=1)]
        people = people.fillna(on_members(own.T, areas, members).T)
    return people


def _with_the_rest(own: pd.DataFrame, areas: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Groups that have no population share what the others leave of their area's."""
    rest = (areas["population"].reindex(own.index) - own.sum(axis=1, min_count=1)).clip(lower=0)
    is_partial = own.isna().any(axis=1) & (own.nunique(axis=1) > 1) & rest.notna()
    if len(empty := areas["name"][own.index[is_partial & (rest == 0)]]):
        message = (
            f"Some ages have no population in {names.listing([*empty])}, so the results there are "
            "for the other ages alone. To add them, give each a row with its population."
        )
        findings.append(Finding("ages", message))
    return own.T.fillna((rest / own.isna().sum(axis=1))[is_partial]).T


def _in_bands(listed: pd.DataFrame, bands: tuple[str, ...]) -> pd.DataFrame:
    """A listed group that a band cuts through is shared out as Texas's ages are."""
    spans = labels.spans_of(listed.columns[: labels.MOST_LABELS])
    spans = {t: span for t, span in spans.items() if not labels.is_tiled(span, spans.values())}
    groups = labels.joined(spans.values())
    own = [labels.name_of(group) for group in groups]
    if len(own) < 2 or (covered_years(bands) > covered_years(own)).any():
        return pd.DataFrame(columns=list(bands), dtype=float)
    counts = listed[[*spans]].T.groupby(labels.group_of_each(spans, groups)).sum(skipna=False).T
    pyramid = texas_ages.pyramid()
    is_held = covered_years(bands) * pyramid
    shares = regrouping(bands, own, np.maximum(is_held, 1e-9))
    held = [(is_held @ covered_years([g])) / (pyramid @ covered_years([g])) for g in own]
    return pd.DataFrame((counts[own] * held).to_numpy() @ shares, listed.index, list(bands))


def regions_people(
    data: Dataset, given: pd.DataFrame, members: pd.DataFrame, findings: list[Finding]
) -> Floats:
    """(regions, bands). Bands that hold everyone add up to their region's population."""
    bands = list(given.columns)
    sums = given.groupby(members["region"]).sum(skipna=False).reindex(data.regions).to_numpy()
    is_given = sums.sum(axis=1) > 0
    if not is_given.all():
        findings.append(_borrowed(data, is_given))
        sums = np.where(is_given[:, None], sums, population_by_age(data, bands))
    people = np.where(sums > 0, sums, 1)  # a model cannot hold a group of nobody
    ratio = data.population / people.sum(axis=1)
    ratio = ratio if covered_years(bands).all() else np.minimum(ratio, 1)
    if (is_far := np.abs(ratio - 1) > _CLOSE).any():
        message = (
            f"In {names.listing([*np.compress(is_far, data.labels)])} the age groups do not add "
            "up to the population, so they were scaled to it."
        )
        findings.append(Finding("ages", message))
    return people * np.where(np.isclose(ratio, 1, rtol=1e-12, atol=0), 1, ratio)[:, None]


def _borrowed(data: Dataset, is_given: np.ndarray) -> Finding:
    where = f" for {names.listing([*np.compress(~is_given, data.labels)])}" * bool(is_given.any())
    done = "Texas's shares were borrowed"
    if homes := texas_regions_of(data):
        is_county = homes[0] not in (None, data.regions[0])
        done = "each county has its region's shares" if is_county else "the Census's were used"
    message = f"No populations by age are given{where}, so {done}."
    return Finding("ages", f"{message} To give yours, use --population with a column 'age'.")
