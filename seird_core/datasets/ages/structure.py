"""A place's people by region and age, and who meets whom."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seird_core.arrays import Floats
from seird_core.datasets.ages import texas as texas_ages
from seird_core.datasets.ages.bands import USUAL_BANDS, covered_years, membership, regrouping
from seird_core.datasets.ages.groups import SETTINGS, Contacts
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.geography import texas

_LOPSIDED = 0.2  # of all contacts: more than a survey's noise leaves unreturned
_TEXAS_PEOPLE = (28e6, 33e6)  # a lone region called Texas is the state if it has about as many


@dataclass(frozen=True, eq=False)
class AgeStructure:
    """A stratum is a region and an age group. Strata are numbered region by region."""

    bands: tuple[str, ...]
    population: Floats  # (regions, ages)
    contacts: Floats  # (SETTINGS, regions, ages, ages): a day's, of a person of the first age
    pyramid: Floats  # (years,): all regions' people, which says how a band's are spread
    notes: tuple[str, ...] = ()  # of what is borrowed

    @cached_property
    def _leading(self) -> tuple[Floats, Floats]:
        """Reciprocity makes each matrix similar to a symmetric one, whose eigenpairs are real."""
        root = np.sqrt(self.population)
        values, vectors = np.linalg.eigh(
            self.contacts.sum(axis=0) * root[:, :, None] / root[:, None, :]
        )
        return values[:, -1], np.abs(vectors[..., -1]) / root + 1e-12

    @property
    def mixing(self) -> Floats:
        """The contacts over their leading eigenvalue, so that they change no region's R₀."""
        return self.contacts / self._leading[0][:, None, None]

    @property
    def relative_risk(self) -> Floats:
        """(regions, ages): prevalence over the region's, while an outbreak grows freely."""
        vector = self._leading[1]
        return vector / np.average(vector, axis=1, weights=self.population, keepdims=True)

    @property
    def infection_shares(self) -> Floats:
        """(regions, ages): each age's share of its region's infections, at such a time."""
        return self.relative_risk * self.population / self.population.sum(axis=1, keepdims=True)


def age_structure(place: Dataset, bands: Sequence[str] | None = None) -> AgeStructure:
    """In the data's own bands if they have any, and otherwise in `bands`."""
    homes, notes = texas_regions_of(place), []
    if place.ages:
        bands, population = place.ages.bands, place.ages.population
    else:
        bands = tuple(bands or USUAL_BANDS)
        population = population_by_age(place, bands)
        if not homes:
            notes.append("These regions' ages are not known, so Texas's shares are borrowed.")
        elif place.regions[0] in texas.counties().index and len(place.regions[0]) == 5:
            notes.append("Each county is given the ages of its public health region.")
    if not place.contacts and not homes:
        notes.append("Texas's contact matrix is borrowed. Bring your own with --contacts.")
    if place.contacts and len(place.contacts.per_day) == 1:
        notes.append("Your contacts name no settings, so they are shared out as Texas's are.")
    if place.contacts and (covered_years(bands) > covered_years(place.contacts.bands)).any():
        notes.append("Ages that your contacts leave out are taken to mix as the nearest do.")
    members = membership(bands)
    scale = population.sum(axis=0) / (members @ texas_ages.pyramid())
    pyramid = texas_ages.pyramid() * np.where(members.any(axis=0), scale @ members, scale.mean())
    if place.contacts and _is_lopsided(place.contacts, pyramid):
        notes.append(
            "In your contacts, some group meets another more often than it is met by it, so the "
            "two were averaged. Rows must be the people who have the contacts."
        )
    affinity = _affinity(place.contacts, bands, pyramid)
    shares = population / place.population[:, None]
    contacts = affinity[:, None] * shares[:, None, :]
    return AgeStructure(tuple(bands), population, contacts, pyramid, tuple(notes))


def population_by_age(place: Dataset, bands: Sequence[str]) -> Floats:
    """(regions, bands), by the ages of each region's part of Texas, or else of all Texas."""
    homes = texas_regions_of(place) or [None] * len(place.regions)
    shapes = {
        home: texas_ages.regional_pyramid(home) if home else texas_ages.pyramid()
        for home in {*homes}
    }
    pyramids = np.array([shapes[home] / shapes[home].sum() for home in homes])
    return place.population[:, None] * (pyramids @ membership(bands).T)


def texas_regions_of(place: Dataset) -> list[str | None]:
    """Each region's public health region, or None for the state. Empty if it is not Texas."""
    if texas.are_regions(place.regions, place.population):
        return list(place.regions)
    if {*place.regions} <= {*texas.counties().index}:
        return list(texas.counties().loc[list(place.regions), "region"])
    least, most = _TEXAS_PEOPLE
    is_named = {"texas", "tx", "48"} & {place.regions[0].lower(), place.labels[0].lower()}
    is_state = len(place.regions) == 1 and is_named and least < place.population[0] < most
    return [None] if is_state else []


def _affinity(own: Contacts | None, bands: Sequence[str], pyramid: Floats) -> Floats:
    """(SETTINGS, ages, ages): contacts over the share of people of the age that is met.

    It is symmetric, so contacts are reciprocal whatever a region's ages.
    """
    borrowed = _regrouped(texas_ages.contacts(), texas_ages.pyramid(), bands)
    if own is None:
        return borrowed
    affinity = _regrouped(own, pyramid, bands)
    return affinity if len(affinity) == len(SETTINGS) else affinity * borrowed / borrowed.sum(0)


def _is_lopsided(contacts: Contacts, pyramid: Floats) -> bool:
    meetings = contacts.per_day.sum(axis=0) * (membership(contacts.bands) @ pyramid)[:, None]
    return bool(np.abs(meetings - meetings.T).sum() > _LOPSIDED * meetings.sum())


def _regrouped(contacts: Contacts, pyramid: Floats, bands: Sequence[str]) -> Floats:
    affinity = contacts.per_day / (membership(contacts.bands) @ pyramid / pyramid.sum())
    weights = regrouping(contacts.bands, bands, pyramid)
    return weights @ ((affinity + affinity.mT) / 2) @ weights.T
