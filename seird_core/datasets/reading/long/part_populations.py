"""An area's population, where its rows give those of its parts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from seird_core.datasets.dataset import Finding
from seird_core.datasets.reading.ages.labels import is_all_ages, joined, spans_of
from seird_core.datasets.reading.long.areas import with_given_populations
from seird_core.datasets.reading.long.table import LongTable, has_repeats
from seird_core.datasets.reading.options import PART_ROLES


def with_populations(
    table: LongTable, slot: np.ndarray, findings: list[Finding], tells_sum: bool
) -> LongTable:
    """Parts with different populations add up. Parts that all give the same give the region's."""
    if table.people.empty:
        return table
    cells, parts = table.cells, [role for role in PART_ROLES if role in table.cells]
    if not parts and not has_repeats(slot):  # each row is a whole area's
        is_used = np.bincount(cells["row"], minlength=len(table.layout.sheet.codes)) > 0
        people = table.people[is_used[table.people.index]]
    else:
        people = _of_parts(table, slot, parts, findings if tells_sum else [])
    return replace(table, areas=with_given_populations(table.areas, people, findings))


def _of_parts(
    table: LongTable, slot: np.ndarray, parts: list[str], findings: list[Finding]
) -> pd.DataFrame:
    """The columns area and people, with a row for each sum."""
    cells = table.cells
    given = cells.assign(slot=slot, people=table.people["people"][cells["row"]].to_numpy())
    given = given.dropna(subset="people").drop_duplicates(["slot", "people", *parts])
    if parts:  # a row of all the parts says it best
        is_whole = np.all([given[name].map(is_all_ages).astype(bool) for name in parts], axis=0)
        has_whole = given["area"].isin(given["area"][is_whole])
        given = given[is_whole | ~has_whole]
    by_slot = given.groupby("slot")
    differ = by_slot["people"].nunique() > 1
    sums = by_slot["people"].sum().where(differ, by_slot["people"].max())
    people = pd.DataFrame({"area": by_slot["area"].first(), "people": sums})
    if parts and are_apart(given, parts):
        is_shared = (by_slot.size() > 1) & ~differ
        summed = _sums_of_parts(given, parts, people["area"][differ], people["area"][is_shared])
        people = pd.concat([people[~people["area"].isin(summed["area"])], summed])
    if differ.any():
        message = "A region's different populations were taken for its parts', and added up."
        findings.append(Finding("reading", message))
    return people


def are_apart(given: pd.DataFrame, parts: list[str]) -> bool:
    """Whether nobody is in two of them, as they would be in bands that change with time."""
    spans = spans_of(given["age"].unique()) if "age" in parts else {}
    has_wholes = any(any(map(is_all_ages, given[name].unique())) for name in parts)
    return not has_wholes and len(joined(spans.values())) == len(spans)


def _sums_of_parts(
    given: pd.DataFrame, parts: list[str], differing: pd.Series, sharing: pd.Series
) -> pd.DataFrame:
    """Each part counts, though it may have no row on most dates: its least, median and most."""
    by_part = given.groupby(["area", *parts])["people"].agg(["min", "median", "max"])
    is_varied = by_part["median"].groupby("area").nunique() > 1
    is_summed = is_varied.index.isin(differing) | (is_varied & ~is_varied.index.isin(sharing))
    sums = by_part.groupby("area").sum()[is_summed]
    return sums.melt(value_name="people", ignore_index=False)[["people"]].reset_index()
