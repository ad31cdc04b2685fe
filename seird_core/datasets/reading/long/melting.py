"""A sheet as one long table, whether its dates, areas and measures run down or across."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets import limits
from seird_core.datasets.dataset import Finding
from seird_core.datasets.publishers import cdc
from seird_core.datasets.reading.cells.numbers import read_numbers
from seird_core.datasets.reading.cells.sheet import Rows
from seird_core.datasets.reading.layout.groups import age_band
from seird_core.datasets.reading.layout.headings import says_new
from seird_core.datasets.reading.layout.layout import Layout
from seird_core.datasets.reading.layout.line_lists import may_be_line_list
from seird_core.datasets.reading.long import cdc_rows, dates
from seird_core.datasets.reading.long.areas import areas_from_names, read_areas
from seird_core.datasets.reading.long.measures import rows_by_role
from seird_core.datasets.reading.long.rows import rows_in_state, without_notes, without_outer_totals
from seird_core.datasets.reading.long.table import LongTable
from seird_core.datasets.reading.options import PART_ROLES, VALUE_ROLES, ReadOptions
from seird_core.datasets.streams import STREAMS
from seird_core.errors import InputError


class Block(NamedTuple):
    """The cells of one role: these rows of these columns."""

    role: str
    rows: Rows
    columns: list[int]


def melt(layout: Layout, options: ReadOptions, findings: list[Finding]) -> LongTable:
    role_of = _value_columns(layout)
    rows = dates.rows_published(layout, layout.body, [*role_of], options)
    if layout.publisher in (cdc.NSSP, cdc.NHSN):
        layout, rows = cdc_rows.choose_rows(layout, rows, options, findings)
    rows = without_notes(layout, rows) if layout.date_columns else rows
    rows = rows_in_state(layout, rows, options, findings)
    rows = without_outer_totals(layout, rows, findings)
    # Each label is a (rows, 1) or (1, columns) array, as it runs down or across the sheet.
    rows, labels = dates.date_labels(layout, rows, [*role_of], options, findings)
    areas, labels["area"] = _area_labels(layout, rows)
    labels["row"] = np.arange(len(layout.sheet.codes), dtype=np.int32)[:, None]
    blocks, unsure = _blocks(layout, rows, role_of, options, findings)
    about_numbers: list[Finding] = []
    values, people = _numbers(layout, blocks, about_numbers)
    findings += about_numbers
    has_suppressed = any(finding.kind == "suppressed" for finding in about_numbers)
    cells = _stack(layout, blocks, labels, values)
    if "population" in layout.roles:
        people = people.to_frame("people").assign(area=labels["area"][people.index, 0])
    return LongTable(layout, cells, areas, pd.DataFrame(people), frozenset(unsure), has_suppressed)


def _value_columns(layout: Layout) -> dict[int, str | None]:
    """The columns that hold values, each with its role if its heading gives one."""
    if not len(layout.body):
        raise InputError(f"{layout.sheet.name} is empty: it has a header but no rows.")
    if layout.date_columns:
        limits.refuse_above(
            limits.MOST_COUNTS,
            len(layout.body) * len(layout.date_columns),
            "counts",
            layout.sheet.name,
        )
        return dict.fromkeys(layout.date_columns)
    if "date" not in layout.roles:
        is_by_age = sum(map(bool, map(age_band, layout.header[:100]))) > 1
        raise _missing(layout, "date", " A contact matrix goes with --contacts." * is_by_age)
    named: dict[int, str | None] = {
        layout.roles[r]: r for r in VALUE_ROLES if r in layout.roles and r != "value"
    }
    if "value" in layout.roles and not named:
        return {layout.roles["value"]: None}
    if found := named or {column: heading.role for column, heading in layout.across.items()}:
        return found
    advice = f" Any of {', '.join([*STREAMS][1:])} will do instead."
    if may_be_line_list(layout):
        advice += " If each row is one case, use --line-list."
    raise _missing(layout, "cases", advice)


def _missing(layout: Layout, role: str, advice: str) -> InputError:
    headers = ", ".join(repr(text[:30]) for text in layout.header[:15] if text)
    return InputError(
        f"{layout.sheet.name}, row {layout.header_row + 1}: no {role} column was found among "
        f"{headers}. Name it with --column {role}=NAME.{advice}",
        "columns",
    )


def _area_labels(layout: Layout, rows: Rows) -> tuple[pd.DataFrame, np.ndarray]:
    across = {column: each.area for column, each in layout.across.items() if each.area}
    if across:
        areas, positions = areas_from_names(layout, [*across.values()])
        by_column = np.zeros((1, len(layout.header)), np.int32)
        by_column[0, [*across]] = positions
        return areas, by_column
    areas, positions = read_areas(layout, rows)
    by_row = np.zeros((len(layout.sheet.codes), 1), np.int32)
    by_row[rows, 0] = positions
    return areas, by_row


def _blocks(
    layout: Layout,
    rows: Rows,
    role_of: dict[int, str | None],
    options: ReadOptions,
    findings: list[Finding],
) -> tuple[list[Block], set[str]]:
    """And the roles that may be new or cumulative."""
    if all(role_of.values()):
        roles = dict.fromkeys(filter(None, role_of.values()))
        blocks = [Block(role, rows, [c for c in role_of if role_of[c] == role]) for role in roles]
        across = {
            h.role for c, h in layout.across.items() if h.role and not says_new(layout.header[c])
        }
        return blocks, {*layout.unsure, *across}
    by_role, unsure = rows_by_role(layout, rows, options, findings)
    return [Block(role, own, [*role_of]) for role, own in by_role.items()], unsure


def _numbers(
    layout: Layout, blocks: list[Block], findings: list[Finding]
) -> tuple[list[Floats], pd.Series]:
    """Each block's values, and each row's population. They share one decimal mark."""
    is_read = np.zeros(len(layout.sheet.codes), bool)
    roles_in: dict[int, list[str]] = {}
    for block in blocks:
        is_read[block.rows] = True
        for column in block.columns:
            roles_in.setdefault(column, []).append(block.role)
    has_people = "population" in layout.roles
    rows, columns = (
        np.flatnonzero(is_read),
        [*roles_in, *[layout.roles.get("population", 0)][:has_people]],
    )
    # NHSN counts whole people in hospital, so its 2.500 is never two and a half.
    held = [] if layout.publisher is cdc.NHSN else [*roles_in.values()]
    numbers = read_numbers(layout.sheet, layout.header, rows, columns, findings, held)
    if layout.scales:
        numbers *= [layout.scales.get(column, 1) for column in columns]
    position = {column: index for index, column in enumerate(roles_in)}
    values = [
        numbers[rows.searchsorted(block.rows)[:, None], [position[c] for c in block.columns]]
        for block in blocks
    ]
    return values, pd.Series(numbers[:, -1], rows) if has_people else pd.Series()


def _stack(
    layout: Layout, blocks: list[Block], labels: dict[str, np.ndarray], values: list[Floats]
) -> pd.DataFrame:
    def spread(label: np.ndarray) -> np.ndarray:
        parts = (
            np.tile(label[0, b.columns], len(b.rows))
            if len(label) == 1
            else label[b.rows, 0].repeat(len(b.columns))
            for b in blocks
        )
        return np.concatenate([*parts])

    cells: dict[str, object] = {name: spread(label) for name, label in labels.items()}
    cells["value"] = np.concatenate([each.ravel() for each in values])
    role = np.arange(len(blocks), dtype=np.int8).repeat([each.size for each in values])
    cells["role"] = pd.Categorical.from_codes(role, [block.role for block in blocks])
    for part in PART_ROLES:
        across = [
            getattr(layout.across.get(c), part, None) or "" for c in range(len(layout.header))
        ]
        if any(across):
            cells[part] = pd.Categorical(spread(np.array([across], object)))
        elif part in layout.roles:
            cells[part] = labels_of(layout, spread(labels["row"]), layout.roles[part])
    return pd.DataFrame(cells, copy=False)


def labels_of(layout: Layout, rows: Rows, column: int) -> pd.Categorical:
    """A column's text in each of these rows. Letter case does not make two labels."""
    texts, position = layout.sheet.distinct(rows, column)
    first = {text.casefold(): text for text in reversed(texts)}
    return pd.Categorical([first[text.casefold()] for text in texts]).take(position)
