"""Set a long table's cells by age aside, before its ages are added up."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from seird_core.datasets.dataset import Finding
from seird_core.datasets.diseases import pathogen_named_in
from seird_core.datasets.names import match_key
from seird_core.datasets.publishers.formats import PLAIN_TABLE
from seird_core.datasets.reading.ages.labels import (
    is_all_ages,
    is_unknown_age,
    undone_dates,
)
from seird_core.datasets.reading.layout.filters import quoted
from seird_core.datasets.reading.layout.layout import Heading, Layout
from seird_core.datasets.reading.layout.line_lists import UNCOUNTED_AGES
from seird_core.datasets.reading.long.melting import melt
from seird_core.datasets.reading.long.part_populations import are_apart
from seird_core.datasets.reading.long.table import KEY, LongTable, slots
from seird_core.datasets.reading.options import ReadOptions, is_level, stream_of


@dataclass(frozen=True, eq=False)
class AgeCells:
    long: LongTable  # of the streams that have ages, without totals and unknown ages
    averaged: frozenset[str] = frozenset()  # levels that have no value for all ages yet
    has_whole_population: bool = False  # on a row of all ages


def has_ages(layout: Layout) -> bool:
    is_across = any(heading.age for heading in layout.across.values())
    is_own = "age" in layout.roles or is_across or UNCOUNTED_AGES in layout.header
    return is_own or any(_published_ages(layout, each) for each in layout.publisher.ages)


def keeps_ages(layout: Layout, options: ReadOptions) -> bool:
    """Unasked, only the plain table does."""
    if options.by_age is not None:
        return options.by_age
    return layout.publisher is PLAIN_TABLE and "age" in layout.roles and not options.add_rows


def with_mended_ages(long: LongTable, findings: list[Finding]) -> LongTable:
    if "age" not in long.cells or not (mended := undone_dates(long.cells["age"].cat.categories)):
        return long
    message = (
        f"{long.layout.sheet.name}: a spreadsheet seems to have made dates of some ages. "
        f"{quoted([*mended])} became {quoted([*mended.values()])}."
    )
    findings.append(Finding("ages", message))
    ages = long.cells["age"].map(lambda label: mended.get(label, label)).astype("category")
    return replace(long, cells=long.cells.assign(age=ages))


def set_ages_aside(long: LongTable, options: ReadOptions) -> tuple[LongTable, AgeCells | None]:
    """The table from which all ages are read, and the cells by age if those are to be kept."""
    layout = long.layout
    if "age" in long.cells and (keeps_ages(layout, options) or not options.add_rows):
        long = _with_unrevised_ages(long)
    if not keeps_ages(layout, options):
        return long, None
    if "age" not in long.cells:
        return long, _from_publisher(layout, options)
    cells = long.cells
    is_whole = cells["age"].map(is_all_ages).to_numpy(bool)
    is_group = ~is_whole & ~cells["age"].map(is_unknown_age).to_numpy(bool)
    roles = [role for role in cells["role"].unique() if _has_groups(cells[is_group], role)]
    if not roles:
        return long, None
    averaged = {*filter(is_level, roles)} - {*cells["role"][is_whole & cells["value"].notna()]}
    whole_rows = long.people.index.intersection(cells["row"][is_whole])
    aside = AgeCells(
        long.only(is_group & cells["role"].isin(roles)),
        frozenset(averaged),
        not long.people.empty and bool(long.people["people"][whole_rows].notna().any()),
    )
    for role in filter(is_level, roles):
        long = _without_levels_by_age(long, role, role in averaged)
    return long, aside


def _has_groups(cells: pd.DataFrame, role: str) -> bool:
    """A level that only repeats on each age's row is the region's."""
    known = cells[(cells["role"] == role) & cells["value"].notna()]
    if is_level(role):
        return bool((known.groupby(slots(known))["value"].nunique() > 1).any())
    return len(known) > 0 and not role.endswith(("tests", "positives"))


def _without_levels_by_age(long: LongTable, role: str, is_averaged: bool) -> LongTable:
    """Levels cannot be added. Until populations are known, one age's holds the mean's place."""
    cells = long.cells
    is_part = (cells["role"] == role) & ~cells["age"].map(is_all_ages).to_numpy(bool)
    stand_in = cells["value"].where(is_part & is_averaged).groupby(slots(cells)).transform("first")
    return replace(long, cells=cells.assign(value=cells["value"].mask(is_part, stand_in)))


def _with_unrevised_ages(long: LongTable) -> LongTable:
    """A vintage need not repeat the ages that it leaves as they were."""
    cells = long.cells
    if "as_of" not in cells or "subregion" in cells:
        return long
    parts = [name for name in ("age", "sex") if name in cells]
    # An old total, or a band since split, must not be carried on.
    cells = cells[~cells["age"].map(is_all_ages).to_numpy(bool)]
    if cells.empty or not are_apart(cells, parts):
        return long
    place = [name for name in KEY if name != "as_of"]
    wanted = cells[[*KEY]].drop_duplicates().merge(cells[[*place, *parts]].drop_duplicates())
    lacking = wanted.merge(cells[[*KEY, *parts]].drop_duplicates(), how="left", indicator=True)
    lacking = lacking[lacking.pop("_merge") == "left_only"]
    carried = pd.merge_asof(
        lacking.sort_values("as_of"), cells.sort_values("as_of"), on="as_of", by=[*place, *parts]
    ).dropna(subset="row")
    carried = carried.astype(cells.dtypes)
    return replace(long, cells=pd.concat([long.cells, carried], ignore_index=True))


def _published_ages(layout: Layout, pathogen: str | None) -> dict[int, str]:
    """The columns of a disease's admissions by age, each with its band."""
    keys = [match_key(text) for text in layout.header]
    return {
        keys.index(key): band
        for band, spellings in layout.publisher.ages.get(pathogen or "", {}).items()
        for key in map(match_key, spellings)
        if key in keys
    }


def _from_publisher(layout: Layout, options: ReadOptions) -> AgeCells | None:
    pathogen = pathogen_named_in(match_key(layout.heading("admissions")))
    if not (columns := _published_ages(layout, pathogen)):
        return None
    by_age = replace(
        layout,
        roles={role: column for role, column in layout.roles.items() if not stream_of(role)},
        across={column: Heading("admissions", age=band) for column, band in columns.items()},
        pathogen=pathogen,
    )
    long = melt(by_age, options, [])
    return AgeCells(long) if np.isfinite(long.cells["value"]).any() else None
