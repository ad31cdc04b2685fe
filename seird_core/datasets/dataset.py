"""The Dataset: reports on a regular calendar, for regions of known population."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from seird_core.arrays import Floats, frozen
from seird_core.datasets.ages.bands import check_bands
from seird_core.datasets.ages.groups import SETTINGS, AgeGroups, Contacts
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS
from seird_core.errors import InputError

Step = Literal["day", "week"]
TOTAL = "total"
COMPARTMENTS = ("S", "E", "I", "R", "D")
SERIES = ("cases", "deaths", "cumulative_cases", "cumulative_deaths", "tests", "positives")


@dataclass(frozen=True)
class Finding:
    """Something in the data that a user should know, and what was done about it."""

    kind: str
    message: str
    region: str | None = None
    date: str | None = None
    target: str | None = None
    size: float | None = None


@dataclass(frozen=True, eq=False)
class Truth:
    """What synthetic reports were drawn from."""

    states: Floats  # (dates, regions, COMPARTMENTS)
    parameters: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Dataset:
    """Counts are (dates, regions), new in each step. NaN is missing; a count may be negative."""

    name: str
    step: Step
    dates: pd.DatetimeIndex  # each step's last day, with no step left out
    regions: tuple[str, ...]
    labels: tuple[str, ...]  # the regions as people know them
    population: Floats
    cases: Floats
    deaths: Floats
    cumulative_cases: Floats  # since the epidemic began, NaN where that is not known
    cumulative_deaths: Floats
    coupling: csr_array  # c_ij, with 1 on the diagonal
    coupling_name: str = "none"
    tests: Floats | None = None
    positives: Floats | None = None
    boundaries: Mapping[str, Any] | None = None  # GeoJSON: ids are regions, outer rings clockwise
    findings: tuple[Finding, ...] = ()
    sources: tuple[str, ...] = ()
    truth: Truth | None = None
    regional: Mapping[str, Floats] = field(default_factory=dict)  # the other streams, by name
    totals: Mapping[str, Floats] = field(
        default_factory=dict
    )  # (dates,): known for the total alone
    disease: str | None = None  # the name of a built-in one, where the data say which
    # With vintages: each value that was new or changed, as `vintages.COLUMNS`, oldest first.
    revisions: pd.DataFrame | None = None
    as_of: pd.Timestamp | None = None  # the day of the newest vintage
    completeness: tuple[float, ...] = ()  # as the user gave it, the newest week's share first
    recipe: Mapping[str, Any] = field(default_factory=dict)  # how it was read: see `recipes`
    ages: AgeGroups | None = None
    contacts: Contacts | None = None  # the user's own

    @property
    def step_days(self) -> int:
        return 7 if self.step == "week" else 1

    @property
    def contact(self) -> Floats:
        """Σ_j c_ij for each region."""
        return self.coupling.sum(axis=1)

    @property
    def streams(self) -> tuple[str, ...]:
        """The kinds of report that have any value, by region or for the total."""
        return tuple(name for name in STREAMS if self.has(name))

    def has(self, target: str) -> bool:
        """Whether anything is reported of a stream, such as "cases"."""
        return not np.isnan(self.totals.get(target, self.by_region(target))).all()

    def by_region(self, target: str) -> Floats:
        """(dates, regions) of a stream: NaN where it is absent, or known for the total alone."""
        values = getattr(self, target) if target in SERIES else self.regional.get(target)
        return np.full(self.cases.shape, np.nan) if values is None else values

    def with_total(self, target: str) -> Floats:
        """(dates, regions and then their total), which is missing if any region's value is."""
        values = self.by_region(target)
        weights = STREAMS[target.removeprefix("cumulative_")].weights(self.population)
        return np.column_stack([values, self.totals.get(target, (values * weights).sum(axis=1))])

    def label(self, region: str) -> str:
        return "All regions" if region == TOTAL else self.labels[self.regions.index(region)]

    def __post_init__(self) -> None:
        shape = (len(self.dates), len(self.regions))
        if 0 in shape:
            raise InputError(
                f"{self.name} has no {'region' if shape[0] else 'complete ' + self.step}."
            )
        if len({*self.regions, TOTAL}) != len(self.regions) + 1:
            raise InputError(f"Regions need different names, and none may be {TOTAL!r}.")
        if (np.diff(self.dates) != np.timedelta64(self.step_days, "D")).any():
            raise InputError(f"The dates of {self.name} are not one {self.step} apart.")
        object.__setattr__(self, "population", frozen(self.population))
        if self.population.shape != shape[1:] or not (self.population > 0).all():
            raise InputError(f"Every region of {self.name} needs a population above zero.")
        if self.coupling.shape != shape[1:] * 2 or len(self.labels) != shape[1]:
            raise InputError(f"The coupling or labels of {self.name} do not match its regions.")
        for name in SERIES:
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, frozen(values))
                if np.shape(values) != shape:
                    raise InputError(
                        f"The {name} of {self.name} do not match its dates and regions."
                    )
        self._freeze_streams("regional", shape, {*STREAMS} - {*FIRST_STREAMS})
        self._freeze_streams("totals", shape[:1], {*STREAMS})
        if self.ages:
            object.__setattr__(self, "ages", self._checked_ages(self.ages))
        if self.contacts:
            object.__setattr__(self, "contacts", self._checked_contacts(self.contacts))

    def _checked_ages(self, ages: AgeGroups) -> AgeGroups:
        bands, population = check_bands(ages.bands), frozen(ages.population)
        if population.shape != (len(self.regions), len(bands)) or not (population > 0).all():
            raise InputError(f"Every age group of {self.name} needs a population above zero.")
        reports = {name: frozen(values) for name, values in ages.reports.items()}
        for name, values in reports.items():
            if name not in STREAMS or values.shape != (len(self.dates), *population.shape):
                raise InputError(f"The {name} of {self.name} do not match its age groups.")
        return AgeGroups(bands, population, reports)

    def _checked_contacts(self, contacts: Contacts) -> Contacts:
        bands, per_day = check_bands(contacts.bands), frozen(contacts.per_day)
        shapes = [(settings, len(bands), len(bands)) for settings in (1, len(SETTINGS))]
        if per_day.shape not in shapes or not (np.isfinite(per_day) & (per_day >= 0)).all():
            raise InputError(f"The contacts of {self.name} need a number for each pair of ages.")
        return Contacts(bands, per_day)

    def _freeze_streams(self, holder: str, shape: tuple[int, ...], allowed: set[str]) -> None:
        streams = {name: frozen(values) for name, values in getattr(self, holder).items()}
        for name, values in streams.items():
            if name not in allowed or values.shape != shape:
                raise InputError(f"The {name} of {self.name} do not match its dates and regions.")
        object.__setattr__(self, holder, streams)

    def __repr__(self) -> str:
        span = f"{self.dates[0]:%Y-%m-%d} to {self.dates[-1]:%Y-%m-%d} by {self.step}"
        ages = f", {len(self.ages.bands)} ages" if self.ages else ""
        return f"<Dataset {self.name!r}: {len(self.regions)} regions{ages}, {span}>"
