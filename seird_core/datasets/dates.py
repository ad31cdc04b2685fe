"""Dates as people write them. The order of day and month is settled for a whole column."""

import calendar
import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Literal, NamedTuple

from seird_core.errors import InputError

DateOrder = Literal["dmy", "mdy"]

_MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}
_MONTH = r"(?P<name>jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[a-z]{0,6})\.?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d{2})"
_TIME = r"(?:(?:t|,? |, ?| at )\d{1,2}[:.]\d{2}.*|t\d{4,6}.*)?"
_PATTERNS = [
    re.compile(rf"(?:[^\d]*?[^a-z\d]|x)??{body}{_TIME}[*†\s]*", re.ASCII)
    for body in (
        r"(?P<year>\d{4})[-/._ ](?P<month>\d{1,2})[-/._ ](?P<day>\d{1,2})",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?:\.0)?",
        rf"(?P<first>\d{{1,2}})[-/._] ?(?P<second>\d{{1,2}})[-/._] ?{_YEAR}",
        rf"{_DAY}\.?[-/ ]?{_MONTH}(?:,?[-/ ]?{_YEAR})?",
        rf"{_MONTH}[-/ ]{_DAY}(?:,?[-/ ]{_YEAR})?",
        rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}",
        r"(?P<first>\d{1,2})[-/](?P<second>\d{1,2})",
    )
]
_SPREADSHEET_DAY = re.compile(r"[2-5]\d{4}(\.\d+)?", re.ASCII)
_SPREADSHEET_EPOCH = date(1899, 12, 30)


class Written(NamedTuple):
    """A date's parts. If `unordered`, month and day may be the other way round."""

    year: int | None
    month: int
    day: int
    unordered: bool = False

    def as_date(self, order: DateOrder, year: int = 2000) -> date | None:
        swap = self.unordered and order == "dmy"
        month, day = (self.day, self.month) if swap else (self.month, self.day)
        try:
            return date(self.year or year, month, day)
        except ValueError:
            return None


def split_date(text: str, serial_numbers: bool = False) -> Written | None:
    """A label may come before the date, and a time or footnote mark after it."""
    if serial_numbers and _SPREADSHEET_DAY.fullmatch(text):
        day = _SPREADSHEET_EPOCH + timedelta(int(float(text)))
        return Written(day.year, day.month, day.day)
    matches = (pattern.fullmatch(text.lower()) for pattern in _PATTERNS if len(text) < 80)
    parts = next((match.groupdict() for match in matches if match), None)
    if parts is None:
        return None
    year = int(parts["year"]) if parts.get("year") else None
    if year is not None and year < 100:
        year += 2000 if year < 70 else 1900
    if year is not None and not 1800 <= year <= 2200:
        return None
    if "first" in parts:
        return Written(year, int(parts["first"]), int(parts["second"]), unordered=True)
    month = _MONTHS[parts["name"]] if "name" in parts else int(parts["month"])
    return Written(year, month, int(parts["day"]))


def settle_order(written: Sequence[Written], texts: Sequence[str], name: str) -> DateOrder:
    """The order under which more of them are real dates. If both fit, the user must say."""
    month_first, day_first = ([each.as_date(order) for each in written] for order in ("mdy", "dmy"))
    if month_first.count(None) != day_first.count(None) or month_first == day_first:
        return "mdy" if month_first.count(None) <= day_first.count(None) else "dmy"
    example = next(t for t, a, b in zip(texts, month_first, day_first, strict=True) if a != b)
    raise InputError(
        f"{name}: the dates are ambiguous: {example!r} could be day first or month first. "
        "Say which with --date-order dmy or --date-order mdy.",
        "date_order",
    )


def supply_years(written: Sequence[Written], order: DateOrder, first_year: int) -> list[Written]:
    """Give years to dates that run forward in time, adding one at each New Year."""
    dated, year, last_month = [], first_year, 0
    for each in written:
        month = each.day if each.unordered and order == "dmy" else each.month
        year = each.year or year + (month < last_month - 6)
        dated.append(each._replace(year=year))
        last_month = month
    return dated


def parse_day(value: object, field: str) -> date:
    """A date given as a setting, which must be unambiguous."""
    written = split_date(str(value))
    day = written.as_date("mdy") if written and written.year and not written.unordered else None
    if day is None:
        raise InputError(f"{field} must be a date such as 2020-11-07, not {str(value)!r}.", field)
    return day
