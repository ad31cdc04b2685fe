"""Labels of ages and sexes."""

import math
import re

from seird_core.datasets.names import match_key

AgeBand = tuple[float, float]  # from the first age up to, but without, the second
_SEXES = re.compile(
    "(fe)?males?|[mfw]|(wo)?men|mannlich|weiblich|hommes?|femmes?|hombres?|mujer(es)?"
)
_WORDS = re.compile(
    r"age[ds]?|group|years?( old)?|yrs?|yo|ans|a[nñ]os|jahre|anni|[()]|\b[ay](?=\d)|(?<=\d) ?y\b"
    r"|\b(infants?|child(ren)?|adolescents?|adults?|seniors?|elderly)\b"
)
_MONTHS = re.compile(r"months?|mos?\b")
_BETWEEN = re.compile(r"(\d{1,3})(?: ?(?:[-‐‑–—−]|to|bis|a|\.\.) ?| )(<)?(\d{1,3})")
_FROM = re.compile(
    r"(\d{1,3}) ?(?:\+|plus|(?:and|or|&) (?:over|older|above|up|more))|(?:>=?|≥|over) ?(\d{1,3})"
)
_BELOW = re.compile(r"(?:<|under|below|less than|younger than) ?(\d{1,3})")
_INTERVAL = re.compile(r"([\[(])(\d{1,3}), ?(\d{1,3}|inf)([\])])")  # as R's cut() writes them
_EUROSTAT = {"y lt": "<", "y ge": ">="}
_UP_TO = re.compile(r"(?:<=|≤) ?(\d{1,3})|(\d{1,3}) (?:and|or|&) (?:under|younger|below|less)")


def is_sex(label: str) -> bool:
    return bool(_SEXES.fullmatch(match_key(label)))


def age_band(label: str) -> AgeBand | None:
    """Of 0-4, A05-A14, 75+, <1, [5,18), Y_GE65, "18 to 49 years" or "0-5 months"."""
    text = label.lower().replace("_", " ")
    if found := _INTERVAL.fullmatch(text):
        after = int(found[2]) + (found[1] == "(" and found[2] != "0")
        before = float(found[3]) + (found[4] == "]")
        return (after, before) if after < before else None
    text = _EUROSTAT.get(text[:4], text[:4]) + text[4:]
    unit = 1 / 12 if _MONTHS.search(text) else 1
    text = " ".join(_WORDS.sub("", _MONTHS.sub("", text)).split())
    if found := _BETWEEN.fullmatch(text):
        first, end = int(found[1]), int(found[3]) + (not found[2])
        return (first * unit, end * unit) if first < end else None
    if found := _FROM.fullmatch(text):
        return int(found[1] or found[2]) * unit, math.inf
    if found := _UP_TO.fullmatch(text):
        return 0, (int(found[1] or found[2]) + 1) * unit
    return (0, int(found[1]) * unit) if (found := _BELOW.fullmatch(text)) else None
