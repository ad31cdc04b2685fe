"""What a user can say about how files are read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from seird_core.datasets.reading.files import Source
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS, Stream
from seird_core.errors import InputError

MEASURES = tuple(dict.fromkeys((*FIRST_STREAMS, *STREAMS, "tests", "positives")))
EVENTS = tuple(name for name in MEASURES if name not in STREAMS or STREAMS[name].adds_over_time)
COUNT_ROLES = (*MEASURES, *(f"cumulative_{measure}" for measure in EVENTS))
AREA_ROLES = ("region", "code", "state", "population", "latitude", "longitude")
VALUE_ROLES = (*COUNT_ROLES, "value", "numerator", "denominator")
PART_ROLES = ("age", "sex", "subregion")  # their rows add up to a region's
ROLES = ("date", *AREA_ROLES, *VALUE_ROLES, "measure", "disease", *PART_ROLES, "year", "as_of")
ALL_STATES = "all"
UNNAMED = "unnamed"  # a measure that nothing in its sheet names


@dataclass(frozen=True, eq=False)
class ReadOptions:
    columns: Mapping[str, str] = field(default_factory=dict)  # role -> header, or "" for none
    encoding: str | None = None
    date_order: str | None = None
    year: int | None = None  # of the first date, where dates carry none
    state: str | None = None
    level: str | None = None
    population: Source | float | None = None  # a number is that of the only region
    boundaries: Source | None = None
    groups: Source | None = None
    mobility: Source | None = None
    missing: tuple[str, ...] = ()  # texts that stand for an unknown count, such as "<5"
    gaps_are_zero: bool | None = None  # None leaves it to the evidence
    add_rows: bool = False  # rows of one area and date are its parts, such as age groups
    disease: str | None = None
    as_of: date | None = None  # what was published later is ignored
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # heading -> labels to keep
    week_numbers: str | None = None
    week_date: str | None = None  # which end of its week a date marks
    counts: str | None = None  # "new" or "cumulative", where no heading says
    line_list: bool = False
    regions: tuple[str, ...] = ()  # only these need populations
    by_age: bool | None = None  # None keeps the ages of a plain table alone

    def __post_init__(self) -> None:
        for role in self.columns:
            check_choice(role, ROLES, "column role")
        check_choice(self.level, ("region", "county"), "level")
        check_choice(self.date_order, ("dmy", "mdy"), "date_order")
        check_choice(self.week_numbers, ("iso", "mmwr"), "week_numbers")
        check_choice(self.week_date, ("start", "end"), "week_date")
        check_choice(self.counts, ("new", "cumulative"), "counts")
        if self.year is not None and not 1800 <= self.year <= 2200:
            raise InputError(f"year must be written in full, as in 2020, not {self.year}.", "year")


def parse_where(where: Mapping[str, object] | Iterable[str] | str) -> dict[str, tuple[str, ...]]:
    """From {"sex": "F"}, {"age": ["0-4", "5-17"]}, or texts such as "sex=F"."""
    if isinstance(where, Mapping):
        lists = {k: v if isinstance(v, list | tuple | set) else [v] for k, v in where.items()}
        return {heading: tuple(map(str, labels)) for heading, labels in lists.items()}
    picked: dict[str, tuple[str, ...]] = {}
    for text in [where] if isinstance(where, str) else where:
        heading, sign, label = (part.strip() for part in text.partition("="))
        if not sign:
            raise InputError(f"--where needs COLUMN=VALUE, not {text!r}.", "where")
        picked[heading] = (*picked.get(heading, ()), label)
    return picked


def stream_of(role: str) -> Stream | None:
    return STREAMS.get(role.removeprefix("cumulative_"))


def is_level(role: str) -> bool:
    return role in STREAMS and not STREAMS[role].is_count


def adds_over_time(role: str) -> bool:
    return role not in STREAMS or STREAMS[role].adds_over_time


def check_choice(value: str | None, choices: tuple[str, ...], name: str) -> None:
    if value is not None and value not in choices:
        raise InputError(f"The {name} must be one of {', '.join(choices)}, not {value!r}.", name)
