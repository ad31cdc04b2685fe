"""Choose one set of age groups that every file and stream can fill."""

from collections.abc import Iterator, Sequence

import numpy as np

from seird_core.datasets.ages.bands import YEARS, covered_years
from seird_core.datasets.dataset import Finding
from seird_core.datasets.reading.ages import labels
from seird_core.datasets.reading.layout.filters import quoted
from seird_core.datasets.reading.layout.groups import AgeBand, age_band
from seird_core.datasets.reading.long.table import LongTable, slots
from seird_core.errors import InputError

MOST_GROUPS = 25
_FEWEST_YEARS = 15  # fewer different numbers than this may be the codes of groups

Groups = dict[str, LongTable]  # a table's cells, by age group


def choose_groups(
    tables: Sequence[LongTable], findings: list[Finding]
) -> tuple[tuple[str, ...], list[Groups]]:
    """The groups, youngest first, and each table's cells for them."""
    written = [*dict.fromkeys(label for table in tables for label in table.cells["age"].unique())]
    spans = labels.spans_of(written)
    _refuse_other_labels(written, spans)
    tables = [_without_wider_bands(table, spans, findings) for table in tables]
    spans = {label: spans[label] for table in tables for label in table.cells["age"].unique()}
    groups = labels.joined(spans.values())
    is_tally = all(table.layout.publisher.is_tally for table in tables)
    if len(groups) > MOST_GROUPS or (is_tally and {*groups} <= {*labels.USUAL_SPANS}):
        groups = labels.USUAL_SPANS
    group_of = labels.group_of_each(spans, groups)
    if len(group_of) < len(spans):
        raise InputError(f"there are more than {MOST_GROUPS} age groups.", "by_age")
    if len(groups) < 2:
        raise InputError(f"the ages {quoted([*spans])} make only one group.", "by_age")
    bands = tuple(map(labels.name_of, groups))
    findings += _describe(bands, group_of, spans)
    return bands, [_by_group(table, group_of) for table in tables]


def _refuse_other_labels(written: list[str], spans: dict[str, AgeBand]) -> None:
    if len(written) > labels.MOST_LABELS:
        raise InputError(f"there are over {labels.MOST_LABELS} different ages.", "by_age")
    if others := [label for label in written if label not in spans]:
        raise InputError(
            f"no age can be read in {quoted(others)}. Write groups like 0-4 and 75+.", "by_age"
        )
    years = sorted(first for first, _ in spans.values())
    is_exact = len(years) >= _FEWEST_YEARS and years[0] != 1 and np.median(np.diff(years)) <= 1
    if not any(map(age_band, written)) and not is_exact:
        raise InputError(
            f"{quoted(written)} may be codes, and not years. Write groups like 0-4 and 75+.",
            "by_age",
        )


def _without_wider_bands(
    table: LongTable, spans: dict[str, AgeBand], findings: list[Finding]
) -> LongTable:
    """0-17 gives way to 0-4 and 5-17, wherever those are reported with it."""
    cells = table.cells
    held = {label: spans[label] for label in cells["age"].unique()}
    is_wider = np.zeros(len(cells), bool)
    for label, wide in held.items():
        if labels.is_tiled(wide, held.values()):
            inner = [
                t for t, s in held.items() if s != wide and wide[0] <= s[0] and s[1] <= wide[1]
            ]
            slot, is_inner = slots(cells), cells["age"].isin(inner) & cells["value"].notna()
            is_split = np.bincount(slot, is_inner)[slot] > 0
            is_wider |= (cells["age"] == label) & (is_split | cells["value"].isna())
    if is_wider.any():
        wider = quoted([*cells["age"][is_wider].unique()])
        findings.append(Finding("ages", f"The narrower groups within {wider} were kept."))
    return table.only(~is_wider)


def _by_group(table: LongTable, group_of: dict[str, str]) -> Groups:
    group = table.cells["age"].map(group_of.get)
    return {name: table.only(group == name) for name in group.unique()}


def _describe(
    bands: tuple[str, ...], group_of: dict[str, str], spans: dict[str, AgeBand]
) -> Iterator[Finding]:
    for band in bands:
        within = [label for label, group in group_of.items() if group == band]
        if len({spans[label] for label in within}) > 1:
            yield Finding("ages", f"{quoted(within)} were taken together, as {band}.")
    edges = np.flatnonzero(np.diff(np.r_[1, covered_years(bands), 1])).reshape(-1, 2)
    if lacking := [labels.name_of((first, min(end, YEARS))) for first, end in edges]:
        yield Finding("ages", f"No group holds the ages {', '.join(lacking)}.")
