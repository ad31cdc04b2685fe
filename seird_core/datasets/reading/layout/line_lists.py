"""A line list has a row for each case. It is counted at once, and its rows go no further."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from seird_core.datasets import limits
from seird_core.datasets.dates import split_date
from seird_core.datasets.names import match_key
from seird_core.datasets.publishers.formats import LINE_LIST
from seird_core.datasets.reading.ages.labels import without_exact_ages
from seird_core.datasets.reading.cells.sheet import Sheet, to_sheet
from seird_core.datasets.reading.files import File
from seird_core.datasets.reading.layout.headings import label_roles, measure_named_in
from seird_core.datasets.reading.layout.layout import Layout
from seird_core.datasets.reading.options import VALUE_ROLES, ReadOptions

_CASE_ID = re.compile("(case|patient|person|subject|epi)(id|no|number|ref|name)|id(case|caso)")
_ROW_ID = re.compile("|.*id|(row|record|line)(no|number)|no|index|case|zip(code)?|postcode")
_PERSONAL = re.compile(".*(onset|outcome|birth|symptom|surname|firstname|lastname).*|dob")
_OTHER_EVENTS = {"deaths": "death|died|obito|deces", "admissions": "admi[st]|hospitali[sz]"}
_NOT_THE_CASES = "|".join(
    [*_OTHER_EVENTS.values(), "birth|dob|outcome|discharg|vaccin|dose|recover"]
)
_TIME_OF_DAY = re.compile(r"(?<=\d)[T ]\d\d?:\d\d.*")
_PLACE_ROLES = ("region", "code", "state", "population")
_AGE_UNIT = re.compile("age(units?|type)")
UNCOUNTED_AGES = "ages not kept"  # heads an empty column, which says that the list had some


def is_line_list(layout: Layout, options: ReadOptions) -> bool:
    """A table whose column of counts goes unrecognised must not pass for one."""
    if layout.publisher is LINE_LIST or "date" not in layout.roles:
        return False
    if options.line_list:
        return True
    if not layout.publisher.is_own or layout.date_columns or {*options.columns} & {*VALUE_ROLES}:
        return False
    keys = [match_key(text) for text in layout.header[:100]]
    ids = [column for column, key in enumerate(keys) if _CASE_ID.fullmatch(key)]
    named = [c for c in ids if not keys[c].endswith(("no", "number"))]  # those may be counts
    if any(len(layout.labels(column)) > 0.9 * len(layout.body) for column in named):
        return True
    values = [column for role, column in layout.roles.items() if role in VALUE_ROLES]
    others = [
        c for c in layout.searched_columns if c >= len(keys) or not _ROW_ID.fullmatch(keys[c])
    ]
    serial = {c for c in ids if len(layout.labels(c)) == len(layout.body) and repeats_dates(layout)}
    numeric = [c for c in (*values, *others) if c not in serial and layout.holds_numbers(c)]
    if numeric:  # beside single years of age, columns of 0 and 1 say no and yes
        is_yes_or_no = all({*layout.labels(column)} <= {"0", "1"} for column in numeric)
        return is_yes_or_no and not {*numeric} & {*values} and _has_single_ages(layout)
    is_blank = bool(values) and not any(map(layout.sample, values))
    return not is_blank and (may_be_line_list(layout) or repeats_dates(layout))


def may_be_line_list(layout: Layout) -> bool:
    """Its rows could be people's."""
    keys = [match_key(text) for text in layout.header[:100]]
    is_personal = any(_PERSONAL.fullmatch(key) or _CASE_ID.fullmatch(key) for key in keys)
    return is_personal or _has_single_ages(layout)


def _has_single_ages(layout: Layout) -> bool:
    return "age" in layout.roles and layout.holds_numbers(layout.roles["age"])


def repeats_dates(layout: Layout) -> bool:
    columns = [layout.roles[role] for role in ("date", "region") if role in layout.roles]
    return bool(pd.DataFrame(layout.sheet.codes[layout.body][:, columns]).duplicated().any())


def counted(layout: Layout, options: ReadOptions) -> Sheet:
    """How many rows there are for each day and place. Dates stay as written, to be read later."""
    places = {role: layout.roles[role] for role in _PLACE_ROLES if role in layout.roles}
    events = _event_columns(layout, options)
    header = [
        layout.header[next(iter(events.values()))],
        *places,
        "measure",
        *LINE_LIST.needed["value"],
    ]
    if "date" not in match_key(header[0]):
        header[0] = f"{header[0]} date".strip()
    if "fips" in layout.heading("code").lower():
        header[header.index("code")] = "fips"
    if "county" in layout.heading("region").lower():
        header[header.index("region")] = "county"
    columns = [*places.values()]
    if "age" in layout.roles and options.by_age:
        layout = _with_age_groups(layout)
        columns.append(layout.roles["age"])
        header.insert(-2, "age")
    elif "age" in layout.roles:
        header.append(UNCOUNTED_AGES)
    rows = (r for m, column in events.items() for r in _tally(layout, m, column, columns))
    return to_sheet(layout.sheet.name, [header, *rows], limits.MOST_CELLS)


def _with_age_groups(layout: Layout) -> Layout:
    """Each person's age gives way to its group."""
    sheet, column = layout.sheet, layout.roles["age"]
    units = [c for c, text in enumerate(layout.header) if _AGE_UNIT.fullmatch(match_key(text))]
    cells = pd.DataFrame(sheet.codes[np.ix_(layout.body, np.array([column, *units[:1]]))])
    position = cells.groupby([*cells], sort=False).ngroup().to_numpy()
    written = [" ".join(sheet.texts[row]).strip() for row in cells.drop_duplicates().to_numpy()]
    group_of = without_exact_ages(written)
    code, groups = pd.factorize(np.array([group_of.get(t, "Unknown") for t in written], object))
    codes = sheet.codes.copy()
    codes[layout.body, column] = len(sheet.texts) + code[position]
    return replace(layout, sheet=Sheet(sheet.name, codes, np.r_[sheet.texts, groups]))


def as_file(counts: Sheet) -> File:
    text = io.StringIO()
    csv.writer(text).writerows(counts.texts[counts.codes])
    return File(counts.name, text.getvalue().encode())


def without_personal_places(layout: Layout, options: ReadOptions) -> Layout:
    """In a line list, "name" and "id" are a person's."""
    keys = [match_key(text) for text in layout.header[:100]]
    others = label_roles(["" if key in ("name", "id") else key for key in keys])
    for role in ("region", "code"):
        if match_key(layout.heading(role)) in ("", "name", "id") and role not in options.columns:
            layout = layout.with_roles(**{role: others.get(role)})
    if "region" not in layout.roles and "state" in layout.roles:
        layout = layout.with_roles(region=layout.roles["state"])
    return layout


def _event_columns(layout: Layout, options: ReadOptions) -> dict[str, int]:
    """Cases go by onset if nearly all have one, or else by the fullest column of dates."""
    keys = {c: match_key(text) for c, text in enumerate(layout.header[:100])}
    dated = [c for c in keys if c == layout.roles["date"] or layout.holds_dates(c)]
    filled = {
        c: layout.sheet.holds(layout.body, c, lambda t: t[:1].isdigit() or split_date(t)).mean()
        for c in dated
    }
    own = [c for c in dated if not re.search(_NOT_THE_CASES, keys[c])]
    own = [layout.roles["date"]] if "date" in options.columns else own
    named = measure_named_in(layout.sheet.name) or ""  # as in linelist_deaths.csv
    listed = named if named in _OTHER_EVENTS else "cases"
    events = {listed: max(own, key=lambda c: filled[c] + 0.1 * ("onset" in keys[c]))} if own else {}
    for measure, words in _OTHER_EVENTS.items():
        if found := [column for column in dated if re.search(words, keys[column])]:
            events[measure] = found[0]
    return events or {listed: layout.roles["date"]}


def _tally(layout: Layout, measure: str, column: int, places: list[int]) -> Iterator[list[str]]:
    sheet = layout.sheet
    texts, position = sheet.distinct(layout.body, column)
    day_of_text, days = pd.factorize(np.array([_TIME_OF_DAY.sub("", t) for t in texts], object))
    limits.refuse_above(20 * limits.MOST_STEPS, len(days), "different dates", sheet.name)
    days = np.array([day if split_date(day, True) else "" for day in days], object)
    cells = pd.DataFrame(sheet.codes[np.ix_(layout.body, np.array(places, int))])
    sizes = cells.assign(day=day_of_text[position]).value_counts().sort_index()
    for (*place, day), size in sizes.items():
        if days[day] or measure == "cases":  # most people have no date of death
            names = [sheet.texts[code] for code in place]
            yield [
                days[day],
                *([names[0] or "Unknown", *names[1:]] if names else []),
                measure,
                str(size),
            ]
