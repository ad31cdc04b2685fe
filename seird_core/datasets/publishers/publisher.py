"""What can be known of a publisher's files. The reader asks these fields, never a name."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Headings = Mapping[str, tuple[str, ...]]  # a role, and the headings that it goes by


@dataclass(frozen=True)
class Period:
    """Weeks whose numbers are published, but do not measure the epidemic."""

    first: str | None
    last: str
    reason: str
    pathogen: str | None = None  # or else all of them


@dataclass(frozen=True, eq=False)
class Publisher:
    name: str
    signature: tuple[str, ...] = ()  # headings that together mark its files
    needed: Headings = field(default_factory=dict)  # these mark them too, and give roles
    optional: Headings = field(default_factory=dict)
    streams: Mapping[str, Headings] = field(default_factory=dict)  # by pathogen
    ages: Mapping[str, Headings] = field(default_factory=dict)  # admissions by pathogen and band
    guesses_counts: bool = False  # its columns of counts are found as in anyone's table
    is_own: bool = False  # nobody's format: the user's own table
    by_county: bool = False  # an area with no population is then no place
    cumulative: bool | None = None  # of counts whose heading does not say
    measure: str | None = None  # what a file counts, if nothing in it says
    measure_beside_population: str | None = None
    date_order: str | None = None
    week_numbers: str | None = None
    missing: tuple[str, ...] = ()  # its marks for an unknown value
    lists_every_date: bool = False  # so a gap is never a zero
    starts_at_first_case: bool = False  # an area has no row before that
    is_tally: bool = False  # of single cases: repeats add up, and a gap is always a zero
    state_role: str = "state"  # the role of the column that names the state
    unusable: tuple[Period, ...] = ()  # of its hospital streams
    note: str = ""  # told to whoever reads one
