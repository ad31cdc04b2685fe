"""Cuts in transmission by period and region: what they cost, and the interventions they are."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.projection.scenarios.interventions import Transmission

_FORTNIGHT = 14
_MOST_PERIODS = 26  # beyond a year, a period is several fortnights


@dataclass(frozen=True, eq=False)
class Schedule:
    """Its cuts are (periods, regions), as shares."""

    place: Dataset
    first: date
    last: date

    @property
    def periods(self) -> list[tuple[date, date]]:
        days = (self.last - self.first).days + 1
        length = _FORTNIGHT * -(-days // (_FORTNIGHT * _MOST_PERIODS))
        starts = (self.first + timedelta(day) for day in range(0, days, length))
        return [(start, min(start + timedelta(length - 1), self.last)) for start in starts]

    @property
    def person_days(self) -> Floats:
        days = [(end - start).days + 1 for start, end in self.periods]
        return np.outer(days, self.place.population)

    def uniform(self, cut: float) -> Floats:
        return np.full(self.person_days.shape, cut)

    def cost(self, cuts: Floats) -> float:
        """The square makes a deep cut for a few dearer than a light one for many."""
        return float((self.person_days * cuts**2).sum())

    def interventions(self, cuts: Floats) -> tuple[Transmission, ...]:
        """Regions with the same cut in a period share one."""
        if (cuts == cuts[0, 0]).all():
            whole = Transmission(reduction=cuts[0, 0], start=self.first, end=self.last)
            return (whole,) if whole.reduction else ()
        regions = np.array(self.place.regions)
        return tuple(
            Transmission(
                reduction=cut,
                start=start,
                end=end,
                regions=None if (row == cut).all() else tuple(regions[row == cut].tolist()),
            )
            for (start, end), row in zip(self.periods, cuts, strict=True)
            for cut in np.unique(row[row > 0])
        )
