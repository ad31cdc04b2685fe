"""Births, ageing and deaths from other causes."""

from collections.abc import Sequence

import numpy as np

from seird_core.arrays import Floats
from seird_core.datasets.ages.bands import YEARS, years_of
from seird_core.projection.simulator.chance import binomial
from seird_core.projection.simulator.inputs import D, E, I, Inputs, R, S, slots_of
from seird_core.simd.compiled import Amount, inlined

_YEAR = 365.25
_DOUBLING_YEARS = 8.0  # of the chance of dying, by Gompertz's law
_OLDEST_SPAN = 20  # years that an open band is taken to span


def ageing_and_frailty(bands: Sequence[str]) -> tuple[Floats, Floats]:
    """As in `Ages`."""
    first, width = np.array([(years.start, len(years)) for years in map(years_of, bands)]).T
    middle = first + np.where(first + width < YEARS, width, _OLDEST_SPAN) / 2
    return 1 / width, 2 ** ((middle - middle.max()) / _DOUBLING_YEARS)


@inlined
def living(people: Amount) -> Amount:
    """At least one, since it divides."""
    return np.maximum(people[S] + people[E] + people[I] + people[R], 1.0)


@inlined
def turn_over(inputs: Inputs, people: Amount, run: int, tick: int, region: int) -> None:
    """The newborn join a region's youngest. Other deaths fall on each age by its frailty."""
    years, turnover, normal = inputs.tick_days / _YEAR, inputs.turnover, inputs.normal
    ages, everyone, at_risk = inputs.ages, 0.0, 0.0
    youngest, oldest = region * ages.bands, (region + 1) * ages.bands - 1
    for age in range(ages.bands):
        alive = living(people[youngest + age])
        everyone, at_risk = everyone + alive, at_risk + alive * ages.frailty[age]
    for stratum in range(oldest, youngest - 1, -1):
        age, own, cell = stratum - youngest, people[stratum], (run, tick, stratum)
        dying, slots = (
            turnover.deaths * everyone * ages.frailty[age] / at_risk,
            slots_of(inputs, cell, 3),
        )
        for compartment in range(D):
            own[compartment] -= binomial(
                own[compartment], dying * years, slots[compartment], normal
            )
        if stratum < oldest:
            slots = slots_of(inputs, cell, 5)
            for compartment in range(D):
                older = binomial(
                    own[compartment], ages.ageing[age] * years, slots[compartment], normal
                )
                own[compartment] -= older
                people[stratum + 1, compartment] += older
    slots = slots_of(inputs, (run, tick, youngest), 4)
    born = binomial(everyone, turnover.births * years, slots[0], normal)
    immune = binomial(born, turnover.vaccinated, slots[1], normal)
    people[youngest, S] += born - immune
    people[youngest, R] += immune
