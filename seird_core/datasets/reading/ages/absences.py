"""Where an age group or a sex has no row, the sum of the others is not the count of them all."""

from dataclasses import replace

import numpy as np
import pandas as pd

from seird_core.arrays import Bools
from seird_core.datasets.dataset import Finding
from seird_core.datasets.names import is_whole_group
from seird_core.datasets.reading.ages.choice import MOST_GROUPS
from seird_core.datasets.reading.ages.labels import is_all_ages, spans_of
from seird_core.datasets.reading.layout.filters import quoted
from seird_core.datasets.reading.layout.groups import is_sex
from seird_core.datasets.reading.long.table import KEY, LongTable
from seird_core.datasets.reading.options import ReadOptions, is_level

_NEVER_ZERO = 10  # between two counts as large, an absent one is no zero that was left out
_STRAY_ZEROS = 0.05  # for each row that counts one
_MOST_SEXES = 4  # with their sum, and a second spelling


def omits_zeros(long: LongTable, options: ReadOptions) -> bool:
    """A guess, where nobody says: some rows count one, and hardly any count none."""
    is_known = options.gaps_are_zero is not None or long.layout.publisher.lists_every_date
    if is_known or not {"age", "sex"} & {*long.cells}:
        return False
    largest = long.cells["value"].abs().fillna(0).groupby(long.cells["row"]).max()
    return "as_of" not in long.cells and (largest == 0).sum() < _STRAY_ZEROS * (largest == 1).sum()


def without_partial_sums(
    long: LongTable, options: ReadOptions, findings: list[Finding], may_omit_zeros: bool
) -> LongTable:
    """Blank the other parts' cells, in a table whose parts are about to be added up."""
    cells, parts = long.cells, [name for name in ("age", "sex") if name in long.cells]
    if not parts or options.add_rows or long.layout.publisher.is_tally:
        return long
    key = [name for name in KEY if name in cells]
    if (usual := _around_absences(cells, key, parts)).empty:
        return long
    slots, is_running = pd.MultiIndex.from_frame(cells[key]), _is_running(usual)
    if options.gaps_are_zero:  # then a running total stays where it was
        carried = usual[is_running].sum(axis=1).reindex(slots).fillna(0).to_numpy()
        values = cells["value"] + carried * ~slots.duplicated()
        return replace(long, cells=cells.assign(value=values))
    if may_omit_zeros:  # a row is absent as a whole, so its largest count decides
        largest = usual.groupby([name for name in key if name != "role"]).transform("max")
        usual = _without_blanks(usual.where((largest >= _NEVER_ZERO) | is_running[:, None]))
    if usual.empty:
        return long
    findings.append(_describe(long, usual))
    return replace(long, cells=cells.assign(value=cells["value"].mask(slots.isin(usual.index))))


def _around_absences(cells: pd.DataFrame, key: list[str], parts: list[str]) -> pd.DataFrame:
    """By key and part, where that part is absent: the lesser of its counts before and after."""
    counts = cells[~cells["role"].map(is_level).astype(bool)]
    for name in parts:
        labels = counts[name].unique()
        known = [*spans_of(labels)] if name == "age" else [*filter(is_sex, labels)]
        is_given_whole = counts[name].map(is_all_ages).astype(bool) & counts["value"].notna()
        counts = counts[counts[name].isin(known) | is_given_whole]
        if len(known) > (MOST_GROUPS if name == "age" else _MOST_SEXES) or counts.empty:
            return pd.DataFrame()
    sizes = counts["value"].abs().groupby([counts[k] for k in (*key, *parts)]).sum().unstack(parts)
    is_held = sizes.notna().to_numpy() @ _overlaps(sizes.columns)  # by this part or another
    series = sizes.groupby(["area", "role"])
    after = series.bfill()
    after[_is_running(sizes)] = np.nan  # it is zero before its first
    return _without_blanks(pd.DataFrame(np.fmin(series.ffill(), after)).mask(is_held))


def _overlaps(parts: pd.Index) -> Bools:
    """(parts, parts): whether they have people in common."""
    overlaps = np.ones((len(parts), len(parts)), bool)
    for name in parts.names:
        labels = parts.get_level_values(name).to_numpy(object)
        if name == "age":
            spans = spans_of(labels)
            first, end = np.array([spans.get(label, (0, np.inf)) for label in labels]).T
            overlaps &= (first[:, None] < end) & (first < end[:, None])
        else:
            is_whole = np.array([*map(is_whole_group, labels)])
            overlaps &= (labels[:, None] == labels) | is_whole | is_whole[:, None]
    return overlaps


def _is_running(table: pd.DataFrame) -> Bools:
    return np.asarray(table.index.get_level_values("role").str.startswith("cumulative_"), bool)


def _without_blanks(table: pd.DataFrame) -> pd.DataFrame:
    return table.dropna(how="all").dropna(how="all", axis=1)


def _describe(long: LongTable, absent: pd.DataFrame) -> Finding:
    parts = [*map(" ".join, absent.columns.to_frame().astype(str).to_numpy())]
    last = absent.index.get_level_values("date").max()
    advice = (
        "Repeat them in each vintage."
        if "as_of" in long.cells
        else "If they had none, use --gaps-are-zero."
    )
    message = (
        f"{long.layout.sheet.name}: on some dates, the last {last:%Y-%m-%d}, there is no row for "
        f"{quoted(parts)}, so the sums that need one are missing. {advice}"
    )
    return Finding("gap", message)
