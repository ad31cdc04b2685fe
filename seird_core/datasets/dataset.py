"""The Dataset: reports on a regular calendar, for regions of known population."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from seird_core.arrays import Floats, frozen
from seird_core.datasets.ages.bands import ALL_AGES, check_bands
from seird_core.datasets.ages.groups import SETTINGS, AgeGroups, Contacts
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS
from seird_core.errors import InputError

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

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
    """Reports by date and region, as `load` returns them.

    Counts are (dates, regions), new in each step. NaN is missing, and a count may be negative.

    Attributes:
        name: For titles.
        step: "day" or "week".
        dates: Each step's last day, with no step left out.
        regions: Their ids, as results give them.
        labels: The regions as people know them.
        population: (regions,).
        cases: New cases.
        deaths: New deaths.
        cumulative_cases: Since the epidemic began, and NaN where that is not known.
        cumulative_deaths: The same for deaths.
        coupling: The contact between regions, c_ij, with 1 on the diagonal.
        coupling_name: Where it came from, such as "gravity".
        tests: Tests taken, if they are counted.
        positives: Those that were positive.
        boundaries: GeoJSON, whose ids are the regions and whose outer rings run clockwise.
        findings: What was assumed in reading, and the faults found. Each has a `message`.
        sources: Where the data came from.
        truth: For synthetic data, the states and parameters that they were drawn from.
        regional: The streams other than cases and deaths, by name.
        totals: The streams known for the total alone, by name. Each is (dates,).
        disease: The name of a built-in one, where the data say which.
        revisions: With vintages, each value that was new or changed, oldest first.
        as_of: The day of the newest vintage.
        completeness: As the user gave it, the newest week's share first.
        recipe: The keywords that it was read with, so that later files are read alike.
        ages: Any age groups: their `bands`, `population` and `reports`.
        contacts: The user's own contact matrix, if one was given.
    """

    name: str
    step: Step
    dates: pd.DatetimeIndex
    regions: tuple[str, ...]
    labels: tuple[str, ...]
    population: Floats
    cases: Floats
    deaths: Floats
    cumulative_cases: Floats
    cumulative_deaths: Floats
    coupling: csr_array
    coupling_name: str = "none"
    tests: Floats | None = None
    positives: Floats | None = None
    boundaries: Mapping[str, Any] | None = None
    findings: tuple[Finding, ...] = ()
    sources: tuple[str, ...] = ()
    truth: Truth | None = None
    regional: Mapping[str, Floats] = field(default_factory=dict)
    totals: Mapping[str, Floats] = field(default_factory=dict)
    disease: str | None = None
    revisions: pd.DataFrame | None = None
    as_of: pd.Timestamp | None = None
    completeness: tuple[float, ...] = ()
    recipe: Mapping[str, Any] = field(default_factory=dict)
    ages: AgeGroups | None = None
    contacts: Contacts | None = None

    @property
    def step_days(self) -> int:
        """7 or 1."""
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
        """Whether anything is reported of a stream.

        Args:
            target: A stream, such as "cases".

        Returns:
            True if it has a value, by region or for the total.
        """
        return not np.isnan(self.totals.get(target, self.by_region(target))).all()

    def by_region(self, target: str) -> Floats:
        """One stream's reports.

        Args:
            target: A stream, such as "cases".

        Returns:
            (dates, regions): NaN where it is absent, or known for the total alone.
        """
        values = getattr(self, target) if target in SERIES else self.regional.get(target)
        return np.full(self.cases.shape, np.nan) if values is None else values

    def with_total(self, target: str) -> Floats:
        """One stream's reports, and their total.

        Args:
            target: A stream, such as "cases".

        Returns:
            (dates, regions and then the total), which is missing if any region's value is.
        """
        values = self.by_region(target)
        weights = STREAMS[target.removeprefix("cumulative_")].weights(self.population)
        return np.column_stack([values, self.totals.get(target, (values * weights).sum(axis=1))])

    def label(self, region: str) -> str:
        """A region as people know it.

        Args:
            region: One of the data's regions, or "total".

        Returns:
            Its name.
        """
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
        streams = ", ".join(self.streams) or "no reports"
        return f"<Dataset {self.name!r}: {len(self.regions)} regions{ages}, {span}; {streams}>"

    def plot(self, target: str | None = None, region: str = TOTAL, age: str = ALL_AGES) -> "Figure":
        """Chart one stream's reports, with their faults marked.

        Args:
            target: A stream, such as "cases". By default the first.
            region: One of the data's regions, or "total".
            age: An age band, such as "75+", or "all".

        Returns:
            A Plotly figure.
        """
        from seird_core.plots.notebook import charts

        return charts.plot_data(self, target, region, age)

    def _repr_html_(self) -> str:
        from seird_core.plots.notebook import summaries

        return summaries.of_data(self)
