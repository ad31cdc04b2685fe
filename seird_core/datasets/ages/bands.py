"""Bands of age, labelled like 0-4 and 75+, and how figures move from one set of them to another."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from seird_core.arrays import Floats
from seird_core.errors import InputError

ALL_AGES = "all"  # the sum, in result tables
YEARS = 110  # of age that are told apart
USUAL_BANDS = ("0-4", "5-17", "18-49", "50-64", "65+")  # where the data have none
_LABEL = re.compile(r"(\d{1,3})(?:\s*[-–]\s*(\d{1,3})|\s*(\+))?")


def years_of(band: str) -> range:
    match = _LABEL.fullmatch(band.strip())
    years = range(0)
    if match:
        last = YEARS if match[3] else int(match[2] or match[1])
        years = range(int(match[1]), min(last + 1, YEARS))
    if not years:
        raise InputError(f"{band!r} is not an age group. Write them like 0-4 and 75+.", "ages")
    return years


def label_of(years: range) -> str:
    return f"{years.start}+" if years.stop >= YEARS else f"{years.start}-{years.stop - 1}"


def membership(bands: Sequence[str]) -> Floats:
    """(bands, years): 1 where the year of age lies in the band. No two bands may share one."""
    members = np.zeros((len(bands), YEARS))
    for row, band in enumerate(bands):
        members[row, years_of(band)] = 1
    if (shared := members.sum(axis=0) > 1).any():
        first, second, *_ = np.compress(members[:, shared.argmax()] > 0, bands)
        raise InputError(f"The age groups {first} and {second} overlap.", "ages")
    return members


def check_bands(bands: Iterable[str]) -> tuple[str, ...]:
    bands = tuple(bands)
    if not bands or any(a.stop > b.start for a, b in pairwise(map(years_of, bands))):
        raise InputError("Age groups must come youngest first, and not overlap.", "ages")
    return bands


def covered_years(bands: Iterable[str]) -> Floats:
    """(years,): 1 for each that lies in any of the bands."""
    covered = np.zeros(YEARS)
    for band in bands:
        covered[years_of(band)] = 1
    return covered


def parted_at(bands: Sequence[str], others: Iterable[str]) -> tuple[str, ...]:
    """The bands, parted wherever one of the others begins or ends."""
    edges = {edge for years in map(years_of, others) for edge in (years.start, years.stop)}
    parts: list[str] = []
    for years in map(years_of, bands):
        inner = sorted({years.start, years.stop} | (edges & {*years}))
        parts += (label_of(range(*pair)) for pair in pairwise(inner))
    return tuple(parts)


def regrouping(old: Sequence[str], new: Sequence[str], pyramid: Floats) -> Floats:
    """(new, old): the share of each new band's people who are in each old band.

    `pyramid` is the people at each year of age. A year that no old band holds joins the nearest.
    """
    members = membership(old)
    held = np.flatnonzero(members.any(axis=0))
    nearest = held[np.abs(np.arange(YEARS)[:, None] - held).argmin(axis=1)]
    people = (membership(new) * pyramid) @ members[:, nearest].T
    return people / people.sum(axis=1, keepdims=True)
