"""Read later files as a data set was first read, and line them up with its regions."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from seird_core.datasets import names
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.diseases import pathogen_of
from seird_core.datasets.geography import states, texas
from seird_core.datasets.loading import File, Source, load
from seird_core.datasets.recipes import TABLE_KEYWORDS
from seird_core.datasets.streams import STREAMS
from seird_core.errors import InputError

ALL_STATES = "all"


@dataclass(frozen=True, eq=False)
class Match:
    """Later reports, and where a saved data set's values lie in them."""

    data: Dataset
    streams: tuple[str, ...]  # those of the saved set that they supply
    columns: list[int]  # each saved region's, or else the one region that is the saved total


def read_like(saved: Dataset, sources: Sequence[Source], keywords: Mapping[str, Any]) -> Match:
    """`keywords` are those of `load`. What they leave open is taken from the saved set."""
    errors = []
    for attempt in _attempts(saved, keywords):
        try:
            match = _match(saved, _load(saved, sources, attempt))
        except InputError as error:
            errors.append(error)
        else:
            _refuse_other_ages(saved, match.data)
            return match
    first = next((error for error in errors if error.field != "by_age"), errors[0])
    raise InputError(f"{first} {saved.name} is unchanged.", first.field)


def _refuse_other_ages(saved: Dataset, later: Dataset) -> None:
    if saved.ages and later.ages and saved.ages.bands != later.ages.bands:
        raise InputError(
            f"The new data have the ages {', '.join(later.ages.bands)}, not "
            f"{', '.join(saved.ages.bands)}. {saved.name} is unchanged."
        )


def first_keywords(saved: Dataset) -> dict[str, Any]:
    """The keywords of `load` with which it was read. A data set of format 1 has none."""
    keywords = dict(saved.recipe)
    for name in TABLE_KEYWORDS:
        if isinstance(table := keywords.get(name), Mapping):
            keywords[name] = File(table["name"], base64.b64decode(table["content"]))
    return keywords


def state_of(saved: Dataset) -> str | None:
    """The name of the state that the regions lie in, or "all" if they are several states."""
    codes = {*states.state_codes(saved).values()}
    if len(codes) > 1:
        return ALL_STATES
    if _are_counties(saved):
        codes = {region[:2] for region in saved.regions}
    elif {*saved.labels} <= {*texas.REGION_LABELS.values()}:
        codes = {states.TEXAS}
    code = codes.pop() if len(codes) == 1 else states.code_of(saved.recipe.get("state", ""))
    return states.facts()["name"].get(code)


def _are_counties(saved: Dataset) -> bool:
    return all(len(region) == 5 and region.isdecimal() for region in saved.regions)


def _attempts(saved: Dataset, keywords: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """As it was read, and then with what its regions imply. Files need not have its ages."""
    given = {"step": saved.step, "disease": saved.disease, "coupling": "none", **keywords}
    if saved.ages:
        yield from _for_regions(saved, given | {"by_age": True})
    yield from _for_regions(saved, given | {"by_age": False})


def _for_regions(saved: Dataset, given: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield given
    implied = {"state": state_of(saved), "level": "county" if _are_counties(saved) else None}
    if extra := {name: value for name, value in implied.items() if value and not given.get(name)}:
        yield given | extra
    yield given | {"regions": saved.regions}  # the others may never have had populations


def _load(saved: Dataset, sources: Sequence[Source], keywords: dict[str, Any]) -> Dataset:
    """Files need not repeat the populations."""
    try:
        return load(sources, **keywords)
    except InputError as error:
        if error.field != "population":
            raise
        first = error
    by_name = dict(zip(saved.regions, saved.population, strict=True))
    for population in (
        pd.DataFrame({"region": list(by_name), "population": list(by_name.values())}),
        float(saved.population.sum()),
    ):
        try:
            return load(sources, **keywords | {"population": population})
        except InputError:
            continue
    raise InputError(f"{first} The saved regions are {names.listing(list(saved.regions), 12)}.")


def _match(saved: Dataset, later: Dataset) -> Match:
    ours, theirs = pathogen_of(saved.disease), pathogen_of(later.disease)
    if theirs and theirs != (ours or theirs):
        raise InputError(f"The new data are of {later.disease}, not {saved.disease}.", "disease")
    shared = [name for name in saved.streams if later.has(name)]
    if not shared:
        raise InputError(f"The new data have {nouns(later.streams)}, not {nouns(saved.streams)}.")
    may_be_total = all(name in saved.totals and name not in later.totals for name in shared)
    if may_be_total and (column := _column_of_total(saved, later)) is not None:
        return Match(later, tuple(shared), [column])
    columns = _columns_of_regions(saved, later)
    for name in shared:
        if (name in saved.totals) != (name in later.totals):
            ways = ["by region", "for the total alone"]
            raise InputError(
                f"The new {STREAMS[name].noun} are {ways[name in later.totals]}, but the saved "
                f"ones are {ways[name in saved.totals]}."
            )
    return Match(later, tuple(shared), columns)


def _column_of_total(saved: Dataset, later: Dataset) -> int | None:
    """A file of the total alone is read as one region, or as one state among others."""
    state = state_of(saved)
    if state in later.labels:
        return later.labels.index(state)
    is_unnamed = later.regions == (later.name,) or names.is_total(later.regions[0])
    return 0 if len(later.regions) == 1 and is_unnamed else None


def _columns_of_regions(saved: Dataset, later: Dataset) -> list[int]:
    if len(saved.regions) == 1 and later.regions == (later.name,):  # named after its file
        return [0]
    by_name, by_label = (
        {names.identity(name): column for column, name in enumerate(spellings)}
        for spellings in (later.regions, later.labels)
    )
    found = [
        by_name.get(names.identity(region), by_label.get(names.identity(label)))
        for region, label in zip(saved.regions, saved.labels, strict=True)
    ]
    if lacking := [label for label, at in zip(saved.labels, found, strict=True) if at is None]:
        raise InputError(
            f"The new data lack {names.listing(lacking, 6)}. "
            f"They have {names.listing(list(later.labels), 6)}.",
            "regions",
        )
    return [column for column in found if column is not None]


def nouns(streams: Sequence[str]) -> str:
    return " and ".join(STREAMS[name].noun for name in streams)
