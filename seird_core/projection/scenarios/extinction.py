"""How far a new outbreak goes: the chance that it dies out, or passes a size."""

from typing import NamedTuple

import numpy as np
from scipy import special

from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.simulator.inputs import E, I, S
from seird_core.projection.simulator.runs import Runs
from seird_core.projection.synthetic import origin_in

# An outbreak that ends with more of its first region's susceptibles infected has burnt out.
_BURNT_OUT = 0.05
_FEW = 10  # but no outbreak of as few as this has


class Chance(NamedTuple):
    """A share of the runs, with its 95% interval, which more runs narrow."""

    estimate: float
    low: float
    high: float


def chance_of(happens: np.ndarray) -> Chance:
    """The interval is Clopper and Pearson's."""
    count, runs = int(happens.sum()), len(happens)
    low = special.betaincinv(count, runs - count + 1, 0.025) if count else 0.0
    high = special.betaincinv(count + 1, runs - count, 0.975) if count < runs else 1.0
    return Chance(count / runs, float(low), float(high))


def final_sizes(runs: Runs) -> np.ndarray:
    """Each run's infections in the horizon, in all regions and at all ages."""
    return runs.daily[runs.outcomes.index("infections"), ..., -1].sum(axis=1, dtype=float).round()


def dies_out(runs: Runs, outbreak: Outbreak) -> Chance:
    """Within the horizon, and by chance: not for want of people to infect."""
    simulation = runs.simulation
    susceptible = simulation.drivers.people[0, :, S].reshape(simulation.population.shape)
    at_risk = susceptible[origin_in(simulation.place, outbreak.origin)].sum()
    has_ended = runs.final[..., [E, I]].sum(axis=(1, 2)) == 0
    return chance_of(has_ended & (final_sizes(runs) <= max(_BURNT_OUT * at_risk, _FEW)))


def passes(runs: Runs, size: int) -> Chance:
    return chance_of(final_sizes(runs) > size)
