"""The kinds of intervention, and their effect on each day, region and age."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator
from pydantic.fields import FieldInfo

from seird_core.arrays import Floats
from seird_core.datasets.ages.bands import covered_years, label_of, membership, years_of
from seird_core.datasets.ages.groups import SETTINGS
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.reading.ages.labels import name_of
from seird_core.datasets.reading.layout.groups import age_band
from seird_core.datasets.selection import find_regions
from seird_core.errors import InputError
from seird_core.projection.simulator.effects import Effects
from seird_core.projection.simulator.runs import Simulation


class Strict(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )


def _in_order(labels: tuple[str, ...]) -> tuple[str, ...]:
    """They may be written as in a data file."""
    if not labels:
        raise InputError("ages is empty. Name some, like 0-4 and 75+, or leave it out.", "ages")
    bands = (name_of(span) if (span := age_band(label)) else label for label in labels)
    return tuple(map(label_of, sorted({*map(years_of, bands)}, key=lambda years: years.start)))


Bands = Annotated[tuple[str, ...], Field(max_length=30), AfterValidator(_in_order)]


def _share(default: float, title: str, help: str) -> Any:
    return Field(default=default, ge=0, le=1, title=title, description=help)


def region_positions(place: Dataset, regions: tuple[str, ...] | None) -> list[int]:
    """`find_regions`, but quick for exact names: a plan may have hundreds of interventions."""
    exact = {name: position for position, name in enumerate(place.regions)}
    if regions and all(name in exact for name in regions):
        return sorted({exact[name] for name in regions})
    return find_regions(place, regions)


class Period(Strict):
    """What all interventions have. Both dates are included, and either may be left open."""

    title: ClassVar[str]
    strength: ClassVar[str]  # the field that has no effect at zero

    start: date | None = None
    end: date | None = None
    regions: tuple[str, ...] | None = None
    ages: Bands | None = None

    @model_validator(mode="after")
    def _check_dates(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise InputError(
                f"{self.title}: the dates are reversed. It starts on {self.start}, after its end "
                f"on {self.end}.",
                "end",
            )
        return self

    @property
    def needs_ages(self) -> bool:
        return self.ages is not None

    @classmethod
    def sizes(cls) -> dict[str, FieldInfo]:
        """The fields that say how much it does."""
        return {name: field for name, field in cls.model_fields.items() if field.title}

    def cells(self, simulation: Simulation, first_day: date) -> tuple[slice, list[int]]:
        begin = max((self.start - first_day).days, 0) if self.start else 0
        stop = max((self.end - first_day).days + 1, 0) if self.end else None
        return slice(begin, stop), region_positions(simulation.place, self.regions)

    def reach(self, simulation: Simulation) -> Floats:
        """(ages,): the share of each band's people whom it is for."""
        if self.ages is None or simulation.ages is None:
            return np.ones(simulation.population.shape[1])
        people = membership(simulation.ages.bands) * simulation.ages.pyramid
        return (people * covered_years(self.ages)).sum(axis=1) / people.sum(axis=1)


class Transmission(Period):
    title = "Less transmission"
    strength = "reduction"

    kind: Literal["transmission"] = "transmission"
    reduction: float = _share(0.3, "Cut in transmission", "Masks, distancing or closures.")
    setting: Literal["household", "school", "work", "community"] | None = None

    @property
    def needs_ages(self) -> bool:
        return self.ages is not None or self.setting is not None

    def apply(self, effects: Effects, simulation: Simulation, first_day: date) -> None:
        """A contact is cut if either person is of the ages."""
        spared = 1 - self.reach(simulation)
        places = np.array(SETTINGS) == self.setting if self.setting else 1.0
        cut = self.reduction * (1 - np.outer(spared, spared))[..., None] * places
        effects.contact[self.cells(simulation, first_day)] *= 1 - cut


class Travel(Period):
    title = "Less travel"
    strength = "reduction"

    kind: Literal["travel"] = "travel"
    reduction: float = _share(0.5, "Cut in travel", "Both into and out of the regions.")

    def apply(self, effects: Effects, simulation: Simulation, first_day: date) -> None:
        left = 1 - self.reduction * self.reach(simulation)
        effects.travel[self.cells(simulation, first_day)] *= left


class Vaccination(Period):
    title = "Vaccination"
    strength = "doses_per_day"

    kind: Literal["vaccination"] = "vaccination"
    doses_per_day: float = Field(
        default=50_000, ge=0, le=1e9, title="Doses a day", description="Shared out by population."
    )
    efficacy: float = _share(0.9, "Efficacy", "The share of the vaccinated who are protected.")
    delay_days: int = Field(
        default=14, ge=0, le=365, title="Delay, days", description="From a dose to protection."
    )

    def doses(self, simulation: Simulation, first_day: date, earlier: int) -> Floats:
        """(earlier + days, regions, ages) on offer. Earlier doses count if yet to protect."""
        since = max(self.start or first_day, first_day - timedelta(self.delay_days))
        cells = self.model_copy(update={"start": since}).cells(
            simulation, first_day - timedelta(earlier)
        )
        reached = simulation.population * self.reach(simulation)
        doses, people = np.zeros((earlier + simulation.days, *reached.shape)), reached[cells[1]]
        doses[cells] = self.doses_per_day * people / max(people.sum(), 1e-9)
        return np.diff(np.minimum(doses.cumsum(axis=0), reached), axis=0, prepend=0)


class Testing(Period):
    title = "Testing with isolation"
    strength = "coverage"

    kind: Literal["testing"] = "testing"
    coverage: float = _share(0.3, "Infections found", "Of those that would go unreported.")
    isolation: float = _share(0.5, "Spread prevented", "For each of those who is found.")

    def apply(self, effects: Effects, simulation: Simulation, first_day: date) -> None:
        cells, found = self.cells(simulation, first_day), self.coverage * self.reach(simulation)
        effects.undetected[cells] *= 1 - found
        effects.unisolated[cells] *= 1 - found * self.isolation


Intervention = Annotated[Transmission | Travel | Vaccination | Testing, Field(discriminator="kind")]
KINDS: dict[str, Any] = {
    kind.model_fields["kind"].default: kind for kind in (Transmission, Travel, Vaccination, Testing)
}


def combine(
    interventions: Iterable[Intervention], simulation: Simulation, first_day: date
) -> Effects:
    """Overlapping interventions multiply."""
    effects, campaigns = simulation.no_effects(), []
    for intervention in interventions:
        if intervention.needs_ages and not simulation.ages:
            raise InputError(f"“{intervention.title}” is by age, but the plan is not.", "ages")
        if isinstance(intervention, Vaccination):
            campaigns.append(intervention)
        else:
            intervention.apply(effects, simulation, first_day)
    if campaigns:
        effects.protected[:] = _protected_share(campaigns, simulation, first_day)
    return effects


def _protected_share(
    campaigns: list[Vaccination], simulation: Simulation, first_day: date
) -> Floats:
    """Everyone gets one dose at most, over all campaigns."""
    earlier, population = max(each.delay_days for each in campaigns), simulation.population
    offered = np.array([each.doses(simulation, first_day, earlier) for each in campaigns])
    dosed = np.minimum(offered.sum(axis=0).cumsum(axis=0), population)
    taken = np.diff(dosed, axis=0, prepend=0) / np.maximum(offered.sum(axis=0), 1e-300)
    protected = sum(
        (doses * taken)[earlier - each.delay_days :][: simulation.days] * each.efficacy
        for each, doses in zip(campaigns, offered, strict=True)
    )
    # A vaccine's failures stay susceptible and are not dosed again, hence the shrinking pool.
    pool = population - np.cumsum(protected, axis=0) + protected
    return np.minimum(protected / np.maximum(pool, 1e-9), 1)
