"""Where an age group has no row, the sum of the others is not the count of all ages."""

from dataclasses import replace

import numpy as np
import pandas as pd

from seird_core.datasets.dataset import Finding
from seird_core.datasets.reading.ages.choice import MOST_GROUPS
from seird_core.datasets.reading.ages.labels import is_all_ages, spans_of
from seird_core.datasets.reading.layout.filters import quoted
from seird_core.datasets.reading.long.table import KEY, LongTable
from seird_core.datasets.reading.options import ReadOptions, is_level

_NEVER_ZERO = 10  # between two counts as large, an absent one is no zero that was left out
_STRAY_ZEROS = 0.05  # for each row that counts one


def omits_zeros(long: LongTable, options: ReadOptions) -> bool:
    """A guess, where nobody says: some rows count one, and hardly any count none."""
    if options.gaps_are_zero is not None or long.layout.publisher.lists_every_date:
        return False
    largest = long.cells["value"].abs().fillna(0).groupby(long.cells["row"]).max()
    return "as_of" not in long.cells and (largest == 0).sum() < _STRAY_ZEROS * (largest == 1).sum()


def without_partial_sums(
    long: LongTable, options: ReadOptions, findings: list[Finding]
) -> LongTable:
    """Blank the other groups' cells, in the table from which all ages are read."""
    cells = long.cells
    is_zero = options.gaps_are_zero or options.add_rows or long.layout.publisher.is_tally
    if "age" not in cells or is_zero:
        return long
    key, is_whole = [name for name in KEY if name in cells], cells["age"].map(is_all_ages)
    has_whole = (is_whole.astype(bool) & cells["value"].notna()).groupby([cells[k] for k in key])
    counts = cells[~has_whole.transform("any") & ~cells["role"].map(is_level).astype(bool)]
    if (usual := _around_absences(counts, key)).empty:
        return long
    slots = pd.MultiIndex.from_frame(cells[key])
    long = replace(long, people=_of_all_ages(long.people, cells["row"][slots.isin(usual.index)]))
    if omits_zeros(long, options):  # a row is absent as a whole, so its largest count decides
        largest = usual.groupby([name for name in key if name != "role"]).transform("max")
        usual = usual.where(largest >= _NEVER_ZERO).dropna(how="all").dropna(how="all", axis=1)
    if usual.empty:
        return long
    message = (
        f"{long.layout.sheet.name}: the ages {quoted([*usual.columns])} have no row on some "
        f"dates, the last {usual.index.get_level_values('date').max():%Y-%m-%d}, so the sum over "
        "ages is missing there. If they had none, use --gaps-are-zero."
    )
    findings.append(Finding("gap", message))
    return replace(long, cells=cells.assign(value=cells["value"].mask(slots.isin(usual.index))))


def _around_absences(counts: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """By key and age, where that age is absent: the lesser of its counts before and after."""
    spans = spans_of(counts["age"].unique())
    if not 1 < len(spans) <= MOST_GROUPS:
        return pd.DataFrame()
    counts = counts[counts["age"].isin([*spans])]
    sizes = counts["value"].abs().groupby([counts[k] for k in (*key, "age")]).sum().unstack()
    first, end = np.array([spans[label] for label in sizes.columns]).T
    overlaps = (first[:, None] < end) & (first < end[:, None])
    is_held = sizes.notna().to_numpy() @ overlaps  # by this band or another
    series = sizes.groupby(["area", "role"])
    after = series.bfill()
    # A running total is zero before its first.
    after[sizes.index.get_level_values("role").str.startswith("cumulative_")] = np.nan
    around = pd.DataFrame(np.fmin(series.ffill(), after)).mask(is_held)
    return around.dropna(how="all").dropna(how="all", axis=1)


def _of_all_ages(people: pd.DataFrame, rows: pd.Series) -> pd.DataFrame:
    """`rows` lack a group, so their populations do not make the region's, if any others do."""
    if people.empty:
        return people
    is_partial = pd.Series(people.index.isin(rows), people.index)
    is_needed = is_partial.groupby(people["area"]).transform("all")
    return people.assign(people=people["people"].mask(is_partial & ~is_needed))
