"""Decide whether a table's counts are new or cumulative, where its headers do not say."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from seird_core.datasets.dataset import Finding
from seird_core.datasets.options import COUNT_ROLES, ReadOptions
from seird_core.datasets.roles import Layout
from seird_core.datasets.tables import UNNAMED, Table

_ALWAYS_CUMULATIVE = {"JHU CSSE", "USAFacts", "New York Times"}
_SAYS_CUMULATIVE = re.compile(r"cumul|total \w+ by|through", re.IGNORECASE)
_SAYS_NEW = re.compile(
    r"(?<![a-z])new[ _-]?(confirmed|cases|deaths|fatalities|tests)", re.IGNORECASE
)


def settle_cumulative(table: Table, options: ReadOptions, findings: list[Finding]) -> Table:
    layout = table.layout
    by_column = bool(layout.roles.keys() & {*COUNT_ROLES})
    unsure = [
        role
        for role in table.series
        if (role in layout.unsure if by_column else options.columns.get(role) != layout.sheet.name)
    ]
    if not unsure:
        return table
    said = f"{layout.title} {layout.header[-1]} {layout.sheet.name}" if not by_column else ""
    rising = _only_rises([table.series[role] for role in unsure])
    if layout.kind in _ALWAYS_CUMULATIVE:
        cumulative = True
    elif layout.kind == "plain table" and by_column and not rising:
        cumulative = False
    else:
        is_plain = layout.kind == "plain table" and by_column
        says_new, says_total = _SAYS_NEW.search(said), _SAYS_CUMULATIVE.search(said)
        cumulative = not is_plain and not says_new and bool(rising or says_total)
        role = unsure[0].replace(UNNAMED, "cases")
        name = layout.header[layout.roles[role]] if by_column else layout.sheet.name
        other = role if cumulative else f"cumulative_{role}"
        message = (
            f"{layout.sheet.name}: the counts {'hardly ever fall, and ' if rising else ''}were "
            f"read as {'cumulative' if cumulative else 'new'}. If not, use --column {other}={name}."
        )
        findings.append(Finding("reading", message))
    series = {
        f"cumulative_{role}" if cumulative and role in unsure else role: frame
        for role, frame in table.series.items()
    }
    if layout.kind == "New York Times":
        series = {role: _fill_absent(f, role, layout, findings) for role, f in series.items()}
    return replace(table, series=series)


def _fill_absent(
    frame: pd.DataFrame, role: str, layout: Layout, findings: list[Finding]
) -> pd.DataFrame:
    """An area has no row before its first case, or while its few cases are counted elsewhere."""
    carried = frame.ffill()
    if areas := int((frame.isna() & carried.notna()).any().sum()):
        message = (
            f"{layout.sheet.name}: {areas} areas lack {role.replace('_', ' ')} on some days after "
            "their first row. Their last totals were carried forward."
        )
        findings.append(Finding("gap", message, size=areas))
    return carried.fillna(0.0)


def _only_rises(frames: list[pd.DataFrame]) -> bool:
    changes = [np.diff(frame.to_numpy(), axis=0) for frame in frames]
    rises, falls = sum((c > 0).sum() for c in changes), sum((c < 0).sum() for c in changes)
    return bool(rises >= 3 and falls <= 0.1 * rises)
