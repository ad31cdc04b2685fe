"""Cuts in transmission by period and region: what they cost, and the interventions they are."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.projection.scenarios.grids import days_of, merged_cuts, periods_between
from seird_core.projection.scenarios.interventions import Transmission

_FORTNIGHT = 14
_MOST_PERIODS = 26  # beyond a year, a period is several fortnights


@dataclass(frozen=True, eq=False)
class Schedule:
    """Its cuts are (periods, regions), as shares."""

    place: Dataset
    first: date
    last: date

    @cached_property
    def periods(self) -> list[Transmission]:
        fortnights = 1 + (self.last - self.first).days // (_FORTNIGHT * _MOST_PERIODS)
        return periods_between(self.first, self.last, fortnights * _FORTNIGHT)

    @cached_property
    def days(self) -> list[int]:
        return [days_of(period) for period in self.periods]

    @cached_property
    def person_days(self) -> Floats:
        return np.outer(self.days, self.place.population)

    def uniform(self, cut: float) -> Floats:
        return np.full(self.person_days.shape, cut)

    def cost(self, cuts: Floats) -> float:
        """The square makes a deep cut for a few dearer than a light one for many."""
        return float((self.person_days * cuts**2).sum())

    def interventions(self, cuts: Floats) -> tuple[Transmission, ...]:
        periods, regions = self.periods, self.place.regions
        if (cuts == cuts[0, 0]).all():
            periods, cuts = [Transmission(start=self.first, end=self.last)], cuts[:1]
        return tuple(
            each
            for period, row in zip(periods, cuts, strict=True)
            for each in merged_cuts(period, regions, row)
        )
