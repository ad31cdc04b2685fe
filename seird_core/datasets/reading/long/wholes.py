"""Among the parts of a count, such as ages, find the rows that hold others too."""

from itertools import combinations

import numpy as np
import pandas as pd

from seird_core.arrays import Bools
from seird_core.datasets.dataset import Finding
from seird_core.datasets.reading.ages.labels import is_all_ages, is_unknown_age
from seird_core.datasets.reading.layout.filters import quoted, where_flag
from seird_core.datasets.reading.layout.groups import age_band
from seird_core.datasets.reading.long.table import LongTable, slots
from seird_core.errors import InputError

_TOLERANCE = 0.005
_BLANK_TOLERANCE = 0.1  # a row with no label is often the total, with unassigned counts in it


def without_double_counts(
    table: LongTable, dimension: str, heading: str, findings: list[Finding]
) -> LongTable:
    """Where a total is given it stands for its parts, since it holds the hidden ones too."""
    cells, name = table.cells, table.layout.sheet.name
    is_whole = cells[dimension].map(is_all_ages).to_numpy(bool)
    if not is_whole.any() and not (dimension == "age" and _are_bands(cells[dimension])):
        is_whole = _is_sum_of_the_rest(cells, dimension)
    if is_whole.any() and not is_whole.all():
        slot = slots(cells)
        has_whole = np.bincount(slot, is_whole & cells["value"].notna().to_numpy())[slot] > 0
        has_parts = np.bincount(slot, ~is_whole)[slot] > 0
        message = (
            f"{name}: {quoted([*cells[dimension][is_whole].unique()])} in {heading!r} is the total "
            "of the other rows. It was read alone, and its parts were left out, not added to it."
        )
        findings.append(Finding("total", message))
        table = table.only(np.where(has_whole | ~has_parts, is_whole, ~is_whole))
    return _without_nested_ages(table, heading, findings) if dimension == "age" else table


def _are_bands(labels: pd.Series) -> bool:
    return all(map(age_band, labels.unique()))


def _is_sum_of_the_rest(cells: pd.DataFrame, dimension: str) -> Bools:
    """Whatever its label. Too few different counts could add up by chance."""
    slot, own = slots(cells), cells["value"].fillna(0).to_numpy()
    rest, others = (
        np.bincount(slot, own)[slot] - own,
        np.bincount(slot, own != 0)[slot] - (own != 0),
    )
    frame = cells.assign(own=np.abs(own), gap=np.abs(own - rest), others=others)
    groups = frame.groupby(["area", dimension] if dimension == "subregion" else [dimension])
    tolerance = np.where(cells[dimension] == "", _BLANK_TOLERANCE, _TOLERANCE)
    is_close = groups["gap"].transform("sum") <= tolerance * groups["own"].transform("sum")
    is_telling = (groups["own"].transform("nunique") >= 3) & (
        groups["others"].transform("max") >= 2
    )
    return (is_close & is_telling).to_numpy()


def _may_hold_bands(label: str) -> bool:
    """As "Adults" may, but neither a single year nor an unknown age."""
    return not (is_unknown_age(label) or label.isdecimal())


def _without_nested_ages(table: LongTable, heading: str, findings: list[Finding]) -> LongTable:
    """0-17 stands for 0-4 and 5-17. Bands are compared only where they are reported together."""
    cells, name, slot = table.cells, table.layout.sheet.name, slots(table.cells)
    bands = {label: band for label in cells["age"].unique() if (band := age_band(label))}
    others = [t for t in cells["age"].unique() if t not in bands and _may_hold_bands(t)]
    is_banded = np.bincount(slot, cells["age"].isin([*bands]))[slot] > 0
    if (is_banded & cells["age"].isin(others)).any():
        raise InputError(
            f"{name}: {quoted(others)} in {heading!r} cannot be read as ages, and may overlap the "
            "other bands. Write them like 0-4 and 75+, or choose the rows, each as in "
            f"{where_flag(heading, next(iter(bands)))}.",
            "where",
        )
    is_inner = np.zeros(len(cells), bool)
    widest_first = sorted(bands, key=lambda label: (bands[label][0], -bands[label][1]))
    for outer, inner in combinations(widest_first[:200], 2):
        # 0-5 and 5-10 are written so as often as 0-4 and 5-9.
        is_within = bands[inner][1] <= bands[outer][1]
        if not is_within and bands[inner][0] >= bands[outer][1] - 1:
            continue
        has_outer = np.bincount(slot, (cells["age"] == outer) & ~is_inner)[slot] > 0
        together = has_outer & (cells["age"] == inner).to_numpy() & ~is_inner
        if together.any() and not is_within:
            raise InputError(
                f"{name}: the ages {outer!r} and {inner!r} overlap, so cannot be added up. Choose "
                f"bands that do not, each as in {where_flag(heading, outer)}.",
                "where",
            )
        is_inner |= together
    if is_inner.any():
        inner_bands = quoted([*cells["age"][is_inner].unique()])
        message = f"{name}: the ages {inner_bands} lie within wider bands, and were left out."
        findings.append(Finding("total", message))
    return table.only(~is_inner)
