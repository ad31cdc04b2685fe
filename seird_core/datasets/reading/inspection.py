"""What the Data page needs of a file besides its data set: its first rows, and the guesses."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from seird_core.datasets.reading.ages.cells import has_ages, keeps_ages
from seird_core.datasets.reading.cells.containers import read_sheets
from seird_core.datasets.reading.files import File
from seird_core.datasets.reading.layout.diseases import settle_disease
from seird_core.datasets.reading.layout.finding import find_layouts
from seird_core.datasets.reading.layout.layout import Layout
from seird_core.datasets.reading.layout.line_lists import as_file, may_be_line_list
from seird_core.datasets.reading.options import COUNT_ROLES, ReadOptions
from seird_core.datasets.reading.pipeline import read_table
from seird_core.errors import InputError

_ROWS, _COLUMNS = 6, 12


@dataclass(frozen=True, eq=False)
class Inspection:
    guesses: dict[str, str]  # a role, and the heading or the file that has it
    first_rows: pd.DataFrame | None  # none if they could be people's
    keeps_ages: bool | None = None  # unasked, or None if the files have no ages


def layouts_of(files: Sequence[File], options: ReadOptions) -> list[Layout]:
    """As far as they can be found. Reading the files gives the reason for any failure."""
    layouts = []
    for file in files:
        with suppress(InputError):
            layouts += find_layouts(read_sheets(file, options.encoding, []), options, [])
    with suppress(InputError):
        layouts = settle_disease(layouts, options)[0]
    return layouts


def inspect(files: Sequence[File], options: ReadOptions) -> Inspection:
    layouts, guesses = layouts_of(files, options), dict[str, str]()
    for layout in reversed(layouts):
        with suppress(InputError):  # only its values tell whether a count is cumulative
            table, _ = read_table(layout, options, [])
            guesses |= {role: layout.sheet.name for role in table.series if role in COUNT_ROLES}
            layout = table.layout
        guesses |= {role: layout.heading(role) or "(no heading)" for role in layout.roles}
    kept = [keeps_ages(each, replace(options, by_age=None)) for each in layouts if has_ages(each)]
    first_rows = _first_rows(layouts[0], files, options) if layouts else None
    return Inspection(guesses, first_rows, any(kept) if kept else None)


def without_line_lists(file: File, options: ReadOptions) -> list[File]:
    """The file itself, or else the counts of each line list in it."""
    counted = [layout.sheet for layout in layouts_of([file], options) if layout.counted_from]
    return [as_file(sheet) for sheet in counted] or [file]


def _first_rows(layout: Layout, files: Sequence[File], options: ReadOptions) -> pd.DataFrame | None:
    is_read = layout.has_values or layout.across or layout.date_columns or layout.by_pathogen
    if not is_read and may_be_line_list(layout):
        return None
    sheet = layout.sheet
    if not layout.counted_from:  # as it is written, before week numbers became dates
        with suppress(InputError):
            sheets = (s for file in files for s in read_sheets(file, options.encoding, []))
            sheet = next(each for each in sheets if each.name == sheet.name)
    used = {*layout.roles.values(), *layout.date_columns[:4], *[*layout.across][:6]}
    columns = sorted(sorted(range(len(layout.header)), key=lambda c: c not in used)[:_COLUMNS])
    texts = sheet.texts[sheet.codes[[layout.header_row, *layout.body[:_ROWS]]][:, columns]]
    return pd.DataFrame(texts[1:], columns=[text or "(no heading)" for text in texts[0]])
