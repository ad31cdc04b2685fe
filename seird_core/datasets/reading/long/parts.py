"""Bring each date, area and measure to one value.

Parts, such as ages, are added up. A total is never added to its parts, nor one measure to another.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from seird_core.datasets import names
from seird_core.datasets.dataset import Finding
from seird_core.datasets.publishers.formats import PLAIN_TABLE
from seird_core.datasets.reading.ages.equal_groups import with_equal_groups_summed
from seird_core.datasets.reading.layout.filters import picked_columns, quoted, where_flag
from seird_core.datasets.reading.layout.groups import age_band, is_sex
from seird_core.datasets.reading.layout.headings import is_rate, role_named_in
from seird_core.datasets.reading.long.melting import labels_of
from seird_core.datasets.reading.long.part_populations import with_populations
from seird_core.datasets.reading.long.table import KEY, LongTable, has_repeats, slots
from seird_core.datasets.reading.long.wholes import without_double_counts
from seird_core.datasets.reading.options import PART_ROLES, ReadOptions, is_level
from seird_core.errors import InputError

_BREAKDOWN = re.compile(r"^(by )?(age|sex|gender|race|ethnicity)[ /_a-z]*$", re.I)
_MOST_LABELS = 500  # of a dimension


def with_one_value_each(
    table: LongTable, options: ReadOptions, findings: list[Finding], ages_are_kept: bool = False
) -> LongTable:
    """Where `ages_are_kept` apart as well, their sum is no news."""
    if not has_repeats(slot := slots(table.cells)):
        return with_populations(table, slot, findings, tells_sum=False)
    adds = options.add_rows or table.layout.publisher.is_tally
    parts = {role: table.layout.heading(role) or role for role in PART_ROLES if role in table.cells}
    table, others = _with_other_dimensions(table, [*parts])
    for name, column in others.items():
        if adds and not _are_kinds(table, name, column, options):
            parts[name] = table.layout.header[column]
    told = {name: heading for name, heading in parts.items() if name != "age" or not ages_are_kept}
    for name, heading in parts.items():
        table = without_double_counts(table, name, heading, findings if name in told else [])
    table = _without_repeats(table, parts, others, adds, options)
    slot = slots(table.cells)
    if [*parts] == ["age"] and table.layout.publisher is PLAIN_TABLE and not adds:
        table = with_equal_groups_summed(table, findings)
    table = with_populations(table, slot, findings, tells_sum=bool(told or not parts))
    if has_repeats(slot) and told:
        over = " and ".join(map(repr, told.values()))
        flag = " To keep one, use --where." if table.layout.roles.keys() & parts.keys() else ""
        flag += " To keep the ages apart, use --by-age." if "age" in told else ""
        message = f"{table.layout.sheet.name}: the counts were added up over {over}.{flag}"
        findings.append(Finding("reading", message))
    return _added_up(table, slot)


def _with_other_dimensions(table: LongTable, parts: list[str]) -> tuple[LongTable, dict[str, int]]:
    """The further columns of labels that tell repeated rows apart, as columns of the cells."""
    layout, cells, found = table.layout, table.cells, dict[str, int]()
    kinds = [layout.roles[role] for role in ("measure", "disease") if role in layout.roles]
    told_apart = np.count_nonzero(np.bincount(slots(cells, *parts)))
    for column in (*kinds, *layout.searched_columns):
        if told_apart == len(cells):
            break
        # A dimension's labels recur. Notes and ids do not.
        most = min(_MOST_LABELS, len(layout.body) // 2)
        if column not in kinds and len(layout.labels(column)) > most:
            continue
        name = f"column {column}"
        tried = cells.assign(**{name: labels_of(layout, cells["row"].to_numpy(), column)})
        now = np.count_nonzero(np.bincount(slots(tried, *parts, *found, name)))
        # Numbers may be codes, but other counts tell a few rows apart by chance.
        is_codes = column not in kinds and layout.holds_numbers(column)
        if now == len(cells) or (now > told_apart and not is_codes):
            cells, told_apart, found[name] = tried, now, column
    return replace(table, cells=cells), found


def _are_kinds(table: LongTable, name: str, column: int, options: ReadOptions) -> bool:
    """Whether a column tells measures or diseases apart, unless the user picked those to add."""
    layout, labels = table.layout, table.cells[name].unique()
    if any(map(is_rate, labels)) or any("cumul" in label.lower() for label in labels):
        return True
    # Breakdowns of one count, by age and again by sex, would add up to twice the count.
    is_mixed = any(map(is_sex, labels)) and any(map(age_band, labels))
    if is_mixed or sum(bool(_BREAKDOWN.search(label)) for label in labels) > 1:
        return True
    if column in picked_columns(layout, options):
        return False
    if column == layout.roles.get("measure"):
        return names.match_key(layout.header[column]) != "type" or any(map(role_named_in, labels))
    return column == layout.roles.get("disease")


def _without_repeats(
    table: LongTable,
    parts: dict[str, str],
    others: dict[str, int],
    adds: bool,
    options: ReadOptions,
) -> LongTable:
    """A repeat is harmless, unless it disagrees. Those that are to be added up stay."""
    cells = table.cells
    is_addable = ~cells["role"].map(is_level).to_numpy(bool)
    kinds = others.keys() - parts.keys()
    # Levels are never added, so theirs clash even across parts. The sign keeps the two apart.
    slot = np.where(is_addable, slots(cells, *parts), -1 - slots(cells))
    is_checked = ~is_addable if adds and not kinds else np.ones(len(cells), bool)
    known = cells.assign(slot=slot)[is_checked].sort_values("value", key=pd.isna, kind="stable")
    first = known.groupby("slot")["value"].transform("first")
    if len(clashes := known[known["value"].notna() & (known["value"] != first)]):
        pair = known[known["slot"] == clashes["slot"].iloc[0]].iloc[0], clashes.iloc[0]
        raise _clash(table, *pair, others, options)
    return table.only(~cells.index.isin(known.index[known["slot"].duplicated()]))


def _clash(
    table: LongTable, one: pd.Series, other: pd.Series, others: dict[str, int], options: ReadOptions
) -> InputError:
    layout, role = table.layout, one["role"]
    problem = (
        f"{layout.sheet.name}, rows {one['row'] + 1} and {other['row'] + 1}: duplicate rows for "
        f"{table.describe(one)} disagree about {role}: '{one['value']:.15g}' and "
        f"'{other['value']:.15g}'."
    )
    why_not = ", since levels cannot be added up" if is_level(role) else ""
    columns = others | {part: layout.roles[part] for part in PART_ROLES if part in layout.roles}
    for name, column in columns.items():
        if name not in one or one[name] == other[name] or not (heading := layout.header[column]):
            continue
        labels = [*table.cells[name].unique()]
        example = next(filter(names.is_whole_group, labels), one[name])
        advice = f"Choose one, as in {where_flag(heading, example)}{why_not}."
        if why_not and name == "age":
            advice += " Or keep the ages apart, with --by-age: all ages then get their mean."
        if not why_not and not any(_are_kinds(table, n, c, options) for n, c in others.items()):
            advice += " Only if each case is under just one of them, use --add-rows."
        return InputError(
            f"{problem} They differ in {heading!r}: {quoted(labels)}. {advice}", "where"
        )
    if why_not or others or one["row"] == other["row"]:
        return InputError(f"{problem} Keep one{why_not}.")
    return InputError(
        f"{problem} Keep one, or use --add-rows if they are parts of one count.", "add_rows"
    )


def _added_up(table: LongTable, slot: np.ndarray) -> LongTable:
    """A sum with an unknown part is unknown."""
    sums = np.bincount(slot, table.cells["value"])
    cells = table.cells.assign(value=sums[slot])[~pd.Index(slot).duplicated()]
    return replace(table, cells=cells.filter([*KEY, "value", "row"]))
