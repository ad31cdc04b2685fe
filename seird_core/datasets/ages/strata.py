"""A data set with a region for each stratum: a region and an age group, region by region."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from seird_core.arrays import Floats, fading_sum
from seird_core.datasets.ages.structure import AgeStructure
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS

_WEEKLY_MEMORY = 0.7  # of the reports that say how a stream is spread over the ages
_FEW_COUNTS = 5.0  # which the expected spread weighs as
_ALL_KNOWN = 0.99  # a smaller share of unknown ages is lost in the noise of the counts


def strata_of(data: Dataset, structure: AgeStructure, severity: Mapping[str, Floats]) -> Dataset:
    """Each region's reports are shared out in full, so those of unknown age count too.

    `severity` is each stream's relative risk by age, for each infection.
    """
    ages, people = len(structure.bands), np.maximum(structure.population, 1)
    shares = people / people.sum(axis=1, keepdims=True)

    def flat(values: Floats) -> Floats:
        return values.reshape(len(values), -1)

    reports, series = {}, dict[str, Any]()
    for name in dict.fromkeys([*FIRST_STREAMS, *data.regional]):
        spread = _recent_spread(data, name, structure, severity)
        parts = _shared_out(data, name, spread, shares)
        reports[name] = flat(parts)
        if name in FIRST_STREAMS:
            so_far = np.nancumsum(np.maximum(parts, 0), axis=0) + _FEW_COUNTS * spread[0]
            cumulative = data.by_region(f"cumulative_{name}")[..., None] * _normalised(so_far)
            series |= {name: reports.pop(name), f"cumulative_{name}": flat(cumulative)}
    return Dataset(
        data.name,
        data.step,
        data.dates,
        regions=tuple(f"{region} {band}" for region in data.regions for band in structure.bands),
        labels=tuple(f"{label}, ages {band}" for label in data.labels for band in structure.bands),
        population=people.ravel(),
        coupling=sparse.csr_array(sparse.kron(data.coupling, sparse.eye_array(ages), "csr")),
        regional=reports,
        totals=data.totals,
        **series,
    )


def counts_by_age(data: Dataset, name: str) -> Floats:
    """(dates, regions, bands), and zero unless every band has a report."""
    assert data.ages
    reports = _by_age(data, name)
    if not STREAMS[name].is_count:
        reports = reports * data.ages.population
    return np.where((reports >= 0).all(axis=-1, keepdims=True), reports, 0)


def streams_by_age(data: Dataset) -> list[str]:
    return [name for name in data.streams if np.isfinite(_by_age(data, name)).any()]


def known_share(data: Dataset, name: str) -> Floats:
    """(dates and the step after, regions): of the recent reports before each, those with an age."""
    if not data.ages or not STREAMS[name].is_count:
        return np.ones((len(data.dates) + 1, len(data.regions)))
    known = counts_by_age(data, name).sum(axis=-1)
    is_by_age = (_by_age(data, name) >= 0).all(axis=-1)
    whole = np.where(is_by_age, np.fmax(data.by_region(name), known), 0)
    share = (_recent(data, known) + _FEW_COUNTS) / (_recent(data, whole) + _FEW_COUNTS)
    return np.vstack([np.ones_like(share[:1]), np.where(share < _ALL_KNOWN, share, 1)])


def known_by_column(data: Dataset, name: str) -> Floats:
    """`known_share`, in the columns of a result by age. A sum over ages lacks nothing."""
    assert data.ages
    known = known_share(data, name)
    counts = _recent(data, counts_by_age(data, name).sum(axis=-1)) + _FEW_COUNTS
    before = np.vstack([np.ones_like(counts[:1]), counts])
    known = np.column_stack([known, before.sum(axis=1) / (before / known).sum(axis=1)])
    bands = known[..., None].repeat(len(data.ages.bands), axis=-1)
    return np.dstack([bands, np.ones_like(known)]).reshape(len(known), -1)


def _by_age(data: Dataset, name: str) -> Floats:
    assert data.ages
    return data.ages.reports.get(name, np.full((*data.cases.shape, len(data.ages.bands)), np.nan))


def _recent(data: Dataset, counts: Floats) -> Floats:
    return fading_sum(counts, _WEEKLY_MEMORY ** (data.step_days / 7))


def _normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)


def _recent_spread(
    data: Dataset, name: str, structure: AgeStructure, severity: Mapping[str, Floats]
) -> Floats:
    """Each age's share of a stream: by its own recent reports, another stream's, or contacts."""
    spread = structure.infection_shares * np.ones((len(data.dates), 1, 1))
    for each in [*streams_by_age(data)[:1], name]:
        expected = _FEW_COUNTS * _normalised(spread * severity[each])
        spread = (_recent(data, counts_by_age(data, each)) + expected) / severity[each]
    return _normalised(spread * severity[name])


def _shared_out(data: Dataset, name: str, spread: Floats, people: Floats) -> Floats:
    """What the bands' reports leave goes to those that have none, or else to all in proportion."""
    reports, whole = _by_age(data, name), data.by_region(name)[..., None]
    weights = 1 if STREAMS[name].is_count else people
    is_missing, known = np.isnan(reports), np.nan_to_num(reports) * weights
    in_bands = known.sum(axis=-1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        filled = np.maximum(whole - in_bands, 0) * _normalised(spread * is_missing) / weights
        scaled = np.where(in_bands > 0, reports * (whole / in_bands), whole * spread)
    can_scale = STREAMS[name].is_count & (reports >= 0).all(axis=-1, keepdims=True) & (whole >= 0)
    filled = np.where(whole < 0, whole * spread, filled)  # a correction stays one
    return np.where(can_scale, scaled, np.where(is_missing, filled, reports))
