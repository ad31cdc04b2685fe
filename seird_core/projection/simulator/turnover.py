"""Births, ageing and deaths from other causes."""

import numpy as np

from seird_core.projection.simulator.chance import binomial
from seird_core.projection.simulator.inputs import D, E, I, Inputs, R, S, slots_of
from seird_core.simd.compiled import Amount, inlined

_YEAR = 365.25


@inlined
def living(people: Amount) -> Amount:
    """At least one, since it divides."""
    return np.maximum(people[S] + people[E] + people[I] + people[R], 1.0)


@inlined
def turn_over(inputs: Inputs, people: Amount, run: int, tick: int, region: int) -> None:
    """The newborn join a region's youngest, and the other deaths fall on its oldest."""
    years, turnover, normal = inputs.tick_days / _YEAR, inputs.turnover, inputs.normal
    youngest, oldest = region * inputs.ages.bands, (region + 1) * inputs.ages.bands - 1
    everyone = living(people[oldest])
    for stratum in range(youngest, oldest):
        everyone += living(people[stratum])
    dying = turnover.deaths * everyone / living(people[oldest])
    for stratum in range(oldest, youngest - 1, -1):
        slots = slots_of(inputs, (run, tick, stratum), 3)
        rate = dying if stratum == oldest else inputs.ages.ageing[stratum - youngest]
        for compartment in range(D):
            left = binomial(people[stratum, compartment], rate * years, slots[compartment], normal)
            people[stratum, compartment] -= left
            if stratum < oldest:
                people[stratum + 1, compartment] += left
    slots = slots_of(inputs, (run, tick, youngest), 4)
    born = binomial(everyone, turnover.births * years, slots[0], normal)
    immune = binomial(born, turnover.vaccinated, slots[1], normal)
    people[youngest, S] += born - immune
    people[youngest, R] += immune
