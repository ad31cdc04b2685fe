"""Ages as people write them, and the groups that several such labels make."""

import math
import re
from calendar import month_abbr
from collections.abc import Iterable, Mapping

from seird_core.datasets import names
from seird_core.datasets.ages.bands import USUAL_BANDS, YEARS, label_of, years_of
from seird_core.datasets.reading.layout.groups import AgeBand, age_band

_ONE_AGE = re.compile(r"(\d{1,3})(?:[.,]\d+)? ?(y|yrs?|years?(?: old)?|months?|mos?|weeks?|days?)?")
_IN_A_YEAR = {"m": 12, "w": 52, "d": 365}
_STRICTLY_OVER = re.compile(r"(>|over) ?\d")
_MONTHS = {name.lower(): number for number, name in enumerate(month_abbr) if name}
_WITH_MONTH = re.compile(r"(\d\d?)[-. /]+([a-z]{3})|([a-z]{3})[-. /]+(\d\d?)")
_WHOLE_DATE = re.compile(r"\d\d(\d\d)-(\d\d)-(\d\d)(?:[ T]00:00.*)?|(\d\d?)/(\d\d?)/\d\d(\d\d)")
MOST_LABELS = 500  # that are compared with one another
_OLDEST = 100  # a group that reaches this age has no end
USUAL_SPANS: list[AgeBand] = [(years.start, years.stop) for years in map(years_of, USUAL_BANDS)]


def exact_age(label: str) -> AgeBand | None:
    """Of 37, "37 years" or "5 months"."""
    if not (found := _ONE_AGE.fullmatch(label.lower())):
        return None
    unit = _IN_A_YEAR.get((found[2] or "y")[0], 1)
    return int(found[1]) / unit, (int(found[1]) + 1) / unit


def is_all_ages(label: str) -> bool:
    return names.is_whole_group(label) or age_band(label) == (0, math.inf)


def is_unknown_age(label: str) -> bool:
    return not label or names.is_no_place(label) or "unk" in label.lower()


def spans_of(labels: Iterable[str]) -> dict[str, AgeBand]:
    """Of those that are ages. An age that two neighbours share, as in 0-5 and 5-10, goes to one."""
    spans = {
        label: span
        for label in labels
        if not is_all_ages(label) and (span := age_band(label) or exact_age(label))
    }
    ends = {end for _, end in spans.values()}
    for label, (first, end) in spans.items():
        if _STRICTLY_OVER.match(label.lower()) and first + 1 in ends and first not in ends:
            spans[label] = first + 1, end
    reach = dict(sorted(spans.values()))  # of the widest that starts at each age
    for label, (first, end) in spans.items():
        if end - 1 > first and reach.get(end - 1, 0) > end and end not in reach:
            spans[label] = first, end - 1
    return spans


def undone_dates(labels: Iterable[str]) -> dict[str, str]:
    """A spreadsheet turns 5-17 into 17-May. Each such label, and the band that fits the others."""
    readings = {label: _bands_behind(label) for label in labels}
    known = [span for label in readings if not readings[label] and (span := age_band(label))]
    sure = [(each[0][0], each[0][1] + 1) for each in readings.values() if len(each) == 1]
    mended = {}
    for label, pairs in readings.items():
        if len(pairs) > 1:
            pairs = [(a, b) for a, b in pairs if all(b <= c or a >= d - 1 for c, d in known + sure)]
        if len(pairs) == 1:
            mended[label] = "{}-{}".format(*pairs[0])
    return mended


def _bands_behind(label: str) -> list[tuple[int, int]]:
    if found := _WITH_MONTH.fullmatch(label.lower()):
        month = _MONTHS.get(found[2] or found[3])
        pairs = [(month, int(found[1] or found[4]))] if month else []
    elif found := _WHOLE_DATE.fullmatch(label):
        year, month, day = map(int, found.group(1, 2, 3) if found[1] else found.group(6, 4, 5))
        pairs = [(month, day), *[(month, year)][: day == 1]]  # 10-19 may be October 2019
    else:
        return []
    return [(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]]


def joined(spans: Iterable[AgeBand]) -> list[AgeBand]:
    """The finest groups of whole years that each of the spans lies within, youngest first."""
    groups: list[AgeBand] = []
    for first, end in sorted(spans):
        first, end = math.floor(first), YEARS if end >= _OLDEST else math.ceil(end)
        if groups and first < groups[-1][1]:
            first, last_end = groups.pop()
            end = max(end, last_end)
        groups.append((min(first, _OLDEST), end))
    return groups


def is_tiled(wide: AgeBand, spans: Iterable[AgeBand]) -> bool:
    """Whether narrower spans fill it."""
    reached = wide[0]
    for first, end in sorted(spans):
        if (first, end) != wide and wide[0] <= first <= reached + 1e-9 and end <= wide[1]:
            reached = max(reached, end)
    return reached >= wide[1]


def group_of_each(spans: Mapping[str, AgeBand], groups: Iterable[AgeBand]) -> dict[str, str]:
    """For each label, the name of the group that holds all of it, if one does."""
    return {
        label: name_of(group)
        for group in groups
        for label, (first, end) in spans.items()
        if group[0] <= min(first, _OLDEST) and min(end, YEARS) <= group[1]
    }


def without_exact_ages(written: Iterable[str]) -> dict[str, str]:
    """For each of a line list's labels, its group. Exact ages all go into the usual ones."""
    spans = spans_of(written)
    spans = {label: span for label, span in spans.items() if span[0] < YEARS}  # 999 is unknown
    is_exact = any(end - first <= 1 < end for first, end in spans.values())
    is_exact = is_exact or not any(map(age_band, spans))
    return group_of_each(spans, USUAL_SPANS if is_exact else joined(spans.values()))


def name_of(group: AgeBand) -> str:
    return label_of(range(int(group[0]), int(min(group[1], YEARS))))
