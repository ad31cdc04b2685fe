"""The kinds of intervention, and their effect on each day and region."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.selection import find_regions
from seird_core.errors import InputError


class Strict(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )


def _share(default: float, title: str, help: str) -> Any:
    return Field(default=default, ge=0, le=1, title=title, description=help)


@dataclass(frozen=True, eq=False)
class Effects:
    """Each is (days, regions). Overlapping interventions multiply."""

    contact: Floats  # the share of transmission left
    travel: Floats  # the share of contact with other regions left
    protected: Floats  # people whom a vaccine starts to protect, were they all susceptible
    undetected: Floats  # the share of otherwise unreported infections that testing still misses
    unisolated: Floats  # the share of those infections' transmission left


class Period(Strict):
    """What all interventions have. Both dates are included, and either may be left open."""

    title: ClassVar[str]
    strength: ClassVar[str]  # the field that has no effect at zero

    start: date | None = None
    end: date | None = None
    regions: tuple[str, ...] | None = None

    @model_validator(mode="after")
    def _check_dates(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise InputError(
                f"{self.title}: the dates are reversed. It starts on {self.start}, after its end "
                f"on {self.end}.",
                "end",
            )
        return self

    def cells(self, place: Dataset, first_day: date, delay: int = 0) -> tuple[slice, list[int]]:
        begin = max((self.start - first_day).days + delay, 0) if self.start else delay
        stop = max((self.end - first_day).days + 1 + delay, 0) if self.end else None
        return slice(begin, stop), find_regions(place, self.regions)


class Transmission(Period):
    title = "Less transmission"
    strength = "reduction"

    kind: Literal["transmission"] = "transmission"
    reduction: float = _share(0.3, "Cut in transmission", "Masks, distancing or closures.")

    def apply(self, effects: Effects, place: Dataset, first_day: date) -> None:
        effects.contact[self.cells(place, first_day)] *= 1 - self.reduction


class Travel(Period):
    title = "Less travel"
    strength = "reduction"

    kind: Literal["travel"] = "travel"
    reduction: float = _share(0.5, "Cut in travel", "Both into and out of the regions.")

    def apply(self, effects: Effects, place: Dataset, first_day: date) -> None:
        effects.travel[self.cells(place, first_day)] *= 1 - self.reduction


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

    def apply(self, effects: Effects, place: Dataset, first_day: date) -> None:
        days, regions = self.cells(place, first_day, self.delay_days)
        shares = place.population[regions] / place.population[regions].sum()
        people = np.zeros_like(effects.protected)
        people[days, regions] = self.doses_per_day * shares
        dosed = np.minimum(people.cumsum(axis=0), place.population)  # one dose each
        effects.protected[:] += np.diff(dosed, axis=0, prepend=0) * self.efficacy


class Testing(Period):
    title = "Testing with isolation"
    strength = "coverage"

    kind: Literal["testing"] = "testing"
    coverage: float = _share(0.3, "Infections found", "Of those that would go unreported.")
    isolation: float = _share(0.5, "Spread prevented", "For each of those who is found.")

    def apply(self, effects: Effects, place: Dataset, first_day: date) -> None:
        cells = self.cells(place, first_day)
        effects.undetected[cells] *= 1 - self.coverage
        effects.unisolated[cells] *= 1 - self.coverage * self.isolation


Intervention = Annotated[Transmission | Travel | Vaccination | Testing, Field(discriminator="kind")]
KINDS: dict[str, Any] = {
    kind.model_fields["kind"].default: kind for kind in (Transmission, Travel, Vaccination, Testing)
}


def combine(
    interventions: Iterable[Intervention], place: Dataset, first_day: date, days: int
) -> Effects:
    ones = np.ones((days, len(place.regions)))
    effects = Effects(ones.copy(), ones.copy(), 0 * ones, ones.copy(), ones.copy())
    for intervention in interventions:
        intervention.apply(effects, place, first_day)
    return effects
