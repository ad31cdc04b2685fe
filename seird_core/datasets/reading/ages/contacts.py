"""A user's contact matrix: a square table of age groups, or one for each setting."""

from dataclasses import replace

import numpy as np

from seird_core.arrays import Floats, frozen
from seird_core.datasets import names
from seird_core.datasets.ages.bands import YEARS, membership, years_of
from seird_core.datasets.ages.groups import SETTINGS, Contacts
from seird_core.datasets.dataset import Dataset, Finding
from seird_core.datasets.reading.ages import labels
from seird_core.datasets.reading.cells.containers import read_sheets
from seird_core.datasets.reading.cells.numbers import read_numbers
from seird_core.datasets.reading.cells.sheet import Rows, Sheet, shorten
from seird_core.datasets.reading.files import Source, open_source
from seird_core.errors import InputError

_SETTING_NAMES = {name: name for name in SETTINGS} | {"home": "household", "other": "community"}
_SHAPE = "Give a square table, with age groups like 0-4 and 75+ as its header and first column."
_MOST_CONTACTS = 1000  # of one person in a day: more is a count over a population
_TOP_ROWS = 60


def with_contacts(data: Dataset, source: Source | None, encoding: str | None = None) -> Dataset:
    if source is None:
        return data
    findings = [finding for finding in data.findings if finding.kind != "contacts"]
    try:
        sheet = read_sheets(open_source(source), encoding, findings)[0]
        contacts = _read(sheet, findings)
    except InputError as error:
        raise InputError(str(error), "contacts") from None
    kind = "by setting" if len(contacts.per_day) > 1 else "all settings together"
    message = f"{sheet.name} gives the contacts of {names.listing([*contacts.bands])}, {kind}."
    return replace(data, contacts=contacts, findings=(*findings, Finding("contacts", message)))


def _read(sheet: Sheet, findings: list[Finding]) -> Contacts:
    header_row = _header_row(sheet)
    header = sheet.row(header_row)
    columns = {c: band for c, band in enumerate(_bands_in(header)) if band}
    rows = np.flatnonzero(np.count_nonzero(sheet.codes, axis=1) > 1)
    rows = rows[rows > header_row]
    leading = [
        column
        for column in range(min(columns))
        if sheet.codes[rows, column].any() and names.match_key(header[column]) != "population"
    ]
    if not leading:
        raise InputError(f"{sheet.name} has no first column of age groups. {_SHAPE}")
    is_sum = sheet.holds(rows, leading[-1], names.is_whole_group)
    rows = rows[~is_sum]
    in_order = sorted(columns, key=lambda column: years_of(columns[column]).start)
    bands = tuple(columns[column] for column in in_order)
    try:
        membership(bands)
    except InputError as error:
        raise InputError(f"{sheet.name}: {error}") from None
    blocks = _by_setting(sheet, rows, leading[-2]) if len(leading) > 1 else {"": rows}
    ordered = [_in_order(sheet, own, leading[-1], bands, name) for name, own in blocks.items()]
    values = _numbers(sheet, header, np.concatenate(ordered), in_order, findings)
    per_day = values.reshape(len(blocks), len(bands), len(bands))
    _refuse_impossible(sheet.name, bands, per_day)
    return Contacts(bands, frozen(per_day))


def _bands_in(texts: list[str]) -> list[str | None]:
    mended = labels.undone_dates(texts)
    texts = [mended.get(text, text) for text in texts]
    spans = labels.spans_of(texts)
    whole = {t: s for t, s in spans.items() if s[0] % 1 == 0 == min(s[1], YEARS) % 1}
    return [labels.name_of(whole[t]) if t in whole and whole[t][0] < YEARS else None for t in texts]


def _header_row(sheet: Sheet) -> int:
    """The first full row, below any title."""
    filled = np.count_nonzero(sheet.codes[:_TOP_ROWS], axis=1)
    row = int(np.argmax(filled >= max(2, filled.max(initial=0) - 2)))
    if filled[row] > YEARS + 3 or len({*filter(None, _bands_in(sheet.row(row)))}) < 2:
        raise InputError(f"{sheet.name} has no header of two age groups or more. {_SHAPE}")
    return row


def _by_setting(sheet: Sheet, rows: Rows, column: int) -> dict[str, Rows]:
    written = sheet.texts[sheet.codes[rows, column]]
    if all(map(names.is_whole_group, written)):
        return {"": rows}
    settings = [_SETTING_NAMES.get(names.match_key(text)) for text in written]
    known = ", ".join(SETTINGS)
    if None in settings:
        at = settings.index(None)
        problem = f"{shorten(written[at])!r} is not a setting. They are {known}."
        raise InputError(f"{sheet.name}, row {rows[at] + 1}: {problem}")
    if lacking := [name for name in SETTINGS if name not in settings]:
        raise InputError(
            f"{sheet.name} has no contacts for {', '.join(lacking)}. Give all of {known}, with "
            "zeros if need be, or one table with no settings."
        )
    return {name: rows[np.array(settings) == name] for name in SETTINGS}


def _in_order(sheet: Sheet, rows: Rows, column: int, bands: tuple[str, ...], setting: str) -> Rows:
    written = [*sheet.texts[sheet.codes[rows, column]]]
    row_of: dict[str | None, int] = {}
    for row, text, band in zip(rows, written, _bands_in(written[: 2 * YEARS]), strict=False):
        if band not in bands or band in row_of:
            problem = "comes twice" if band in row_of else "is not one of the header's age groups"
            raise InputError(f"{sheet.name}, row {row + 1}: {shorten(text)!r} {problem}. {_SHAPE}")
        row_of[band] = row
    if lacking := [band for band in bands if band not in row_of]:
        within = f" in {setting}" if setting else ""
        raise InputError(f"{sheet.name} has no row for {names.listing(lacking)}{within}. {_SHAPE}")
    return np.array([row_of[band] for band in bands])


def _numbers(
    sheet: Sheet, header: list[str], rows: Rows, columns: list[int], findings: list[Finding]
) -> Floats:
    as_levels = [["wastewater"]] * len(columns)  # so that 1.234 is no thousand
    values = read_numbers(sheet, header, rows, columns, findings, as_levels)
    for row, column in np.argwhere(~(values >= 0))[:1]:
        text = shorten(sheet.texts[sheet.codes[rows[row], columns[column]]])
        problem = f"contacts must be a number from 0, not {text!r}."
        raise sheet.error(rows[row], header[columns[column]], problem)
    return values


def _refuse_impossible(name: str, bands: tuple[str, ...], per_day: Floats) -> None:
    for band, met in zip(bands, per_day.sum(axis=(0, 2)), strict=True):
        if not 0 < met <= _MOST_CONTACTS:
            raise InputError(
                f"{name}: someone aged {band} would meet {met:,.0f} people a day. Give one "
                f"person's contacts in each row, above 0 and at most {_MOST_CONTACTS:,} in all."
            )
