"""The small tables that go with the counts: populations, groupings and mobility."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets import names
from seird_core.datasets.dataset import Finding
from seird_core.datasets.reading.cells.containers import read_sheets
from seird_core.datasets.reading.cells.numbers import is_number, read_numbers
from seird_core.datasets.reading.files import Source, open_source
from seird_core.datasets.reading.layout.contents import with_region
from seird_core.datasets.reading.layout.filters import with_picked_rows
from seird_core.datasets.reading.layout.groups import age_band
from seird_core.datasets.reading.layout.header import read_header
from seird_core.datasets.reading.layout.layout import Layout
from seird_core.datasets.reading.layout.units import with_units
from seird_core.datasets.reading.long.areas import (
    areas_from_names,
    read_areas,
    with_given_populations,
)
from seird_core.datasets.reading.options import AREA_ROLES, ReadOptions
from seird_core.datasets.reading.places.collection import match_areas
from seird_core.errors import InputError


def _open(
    source: Source, options: ReadOptions, findings: list[Finding]
) -> tuple[Layout, np.ndarray]:
    sheet = read_sheets(open_source(source), options.encoding, findings)[0]
    chosen = {role: name for role, name in options.columns.items() if role in AREA_ROLES and name}
    own = ReadOptions(chosen, where=options.where)
    layout = with_picked_rows(with_units(read_header(sheet, chosen), own, findings), own)
    return (layout := with_region(layout, own)), layout.body


def read_populations(source: Source, options: ReadOptions, findings: list[Finding]) -> pd.DataFrame:
    areas, people = _people(source, options, findings)
    parts = [role for role in ("age", "sex") if role in people]
    for part in parts:
        people = _wholes_or_all(people, part)
    if parts:  # one part may still have several rows, such as years
        people = people.groupby(["area", *parts]).median().groupby("area").sum().reset_index()
    return with_given_populations(areas, people, findings)


def read_populations_by_age(
    source: Source, options: ReadOptions
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The areas, and their people under each label of age, if the file has any."""
    areas, people = _people(source, options, [])
    if "age" not in people:
        return areas, pd.DataFrame(index=areas.index)
    people = _wholes_or_all(people, "sex") if "sex" in people else people.assign(sex="")
    people = people.groupby(["area", "age", "sex"])["people"].median()
    by_age = people.groupby(["area", "age"]).sum(skipna=False).unstack()
    return areas, by_age.set_axis(areas.index[by_age.index])


def _wholes_or_all(people: pd.DataFrame, part: str) -> pd.DataFrame:
    is_whole = people[part].map(names.is_whole_group).astype(bool)
    return people[is_whole] if is_whole.any() else people


def _people(
    source: Source, options: ReadOptions, findings: list[Finding]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The areas, and a row for each number: area, people, and any age and sex."""
    layout, rows = _open(source, options, findings)
    across = [] if "age" in layout.roles else _age_columns(layout)
    if "population" not in layout.roles and not across:
        free = [
            i for i, text in enumerate(layout.header) if text and i not in layout.roles.values()
        ]
        if len(free) != 1:
            raise InputError(
                f"{layout.sheet.name} has no population column. "
                "Name it with --column population=NAME.",
                "population",
            )
        layout = replace(layout, roles={**layout.roles, "population": free[0]})
    columns = [*[layout.roles.get("population", 0)][: "population" in layout.roles], *across]
    cells = layout.sheet.texts[layout.sheet.codes[rows, columns[0]]]
    last = max((i for i, text in enumerate(cells) if is_number(text)), default=len(rows))
    rows = rows[: last + 1]  # below the last lie footnotes
    areas, area = read_areas(layout, rows)
    numbers = read_numbers(layout.sheet, layout.header, rows, columns, findings)
    numbers *= [layout.scales.get(column, 1) for column in columns]
    people = pd.DataFrame({"area": area.repeat(len(columns)), "people": numbers.ravel()})
    for part in {"age", "sex"} & layout.roles.keys():
        labels = layout.sheet.texts[layout.sheet.codes[rows, layout.roles[part]]]
        people[part] = labels.repeat(len(columns))
    if across:
        people["age"] = [layout.header[c] if c in across else "all" for c in columns] * len(rows)
    return areas, people


def _age_columns(layout: Layout) -> list[int]:
    """Where ages run across the top, and follow one another from birth."""
    bands = {c: band for c in layout.searched_columns if (band := age_band(layout.header[c]))}
    edges = sorted(bands.values())
    is_whole = len(edges) > 1 and edges[0][0] == 0 and edges[-1][1] >= 100
    return [*bands] if is_whole and all(a[1] == b[0] for a, b in pairwise(edges)) else []


def read_groups(source: Source, areas: pd.DataFrame, options: ReadOptions) -> pd.Series:
    """Each area's region, from the column that names the most areas and a column of groups."""
    layout, rows = _open(source, options, [])
    sheet = layout.sheet
    cells = {
        i: sheet.texts[sheet.codes[rows, i]] for i, text in enumerate(layout.header[:50]) if text
    }
    matches = {column: _match_labels(layout, areas, list(texts)) for column, texts in cells.items()}
    key = max(matches, key=lambda column: matches[column].nunique())
    others = [
        column for column in cells if matches[column].nunique() < len(areas) and column != key
    ]
    named = [c for c in others if names.match_key(layout.header[c]) in ("group", "region", "phr")]
    if not named and len(others) != 1:
        raise InputError(f"{sheet.name} needs a column of areas and one named 'group'.", "groups")
    groups = pd.Series(cells[(named or others)[0]], matches[key].to_numpy()).map(names.tidy)
    groups = groups[groups.index.notna() & (groups != "")]
    groups = groups.groupby(groups.map(names.identity).to_numpy()).transform("min")
    choices = groups.groupby(level=0).nunique().reindex(areas.index, fill_value=0)
    for wrong, problem in ((choices == 0, "no region"), (choices > 1, "more than one region")):
        if wrong.any():
            listed = names.listing(
                list(areas["name"].mask(areas["name"] == "", areas["code"])[wrong])
            )
            raise InputError(f"{sheet.name} gives {problem} for {listed}.", "groups")
    return groups.groupby(level=0).first()[areas.index]


def read_matrix(source: Source, areas: pd.DataFrame, options: ReadOptions) -> tuple[Floats, str]:
    """A square table with regions as its header and first column, in the order of `areas`."""
    sheet = read_sheets(open_source(source), options.encoding, [])[0]
    filled = (sheet.codes != 0).sum(axis=1)
    rows = np.flatnonzero(filled >= max(filled.max(initial=0) - 1, 1))
    if len(rows) < 2:
        raise InputError(f"{sheet.name} is not a square table of regions.", "coupling")
    first = int((sheet.codes[rows[1]] != 0).argmax())
    rows = np.r_[rows[0], np.flatnonzero((filled >= 2) & (np.arange(len(filled)) > rows[0]))]
    header = sheet.row(rows[0])
    layout = Layout(sheet, rows[0], header, roles={"region": first})
    sides = {"row": list(sheet.texts[sheet.codes[rows[1:], first]]), "column": header[first + 1 :]}
    positions = []
    for side, labels in sides.items():
        found = {key: i for i, key in enumerate(_match_labels(layout, areas, labels))}
        if absent := [region for region in areas.index if region not in found]:
            raise InputError(f"{sheet.name} has no {side} for {names.listing(absent)}.", "coupling")
        positions.append(np.array([found[region] for region in areas.index]))
    columns = list(positions[1] + first + 1)
    values = np.nan_to_num(read_numbers(sheet, header, rows[1:][positions[0]], columns, []))
    if (values < 0).any():
        raise InputError(f"{sheet.name} has a negative value, '{values.min():g}'.", "coupling")
    return values, sheet.name


def _match_labels(layout: Layout, areas: pd.DataFrame, labels: list[str]) -> pd.Series:
    spelled, position = areas_from_names(layout, [label or "?" for label in labels])
    return match_areas(areas, spelled).iloc[position].reset_index(drop=True)
