"""One day of the epidemic (the paper's section 2.2.1), under both filters and the simulator.

The filters move the expected number of people, and the simulator a drawn one: that is all that
differs, and it is the argument `take`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from seird_core.simd.compiled import Amount, inlined

# How many of `people` take a step that has `chance`, given random draws and the flow's index.
Take = Callable[[Amount, Amount, Amount, int], Amount]


class People(NamedTuple):
    susceptible: Amount
    exposed: Amount
    infectious: Amount
    recovered: Amount
    dead: Amount


class Rates(NamedTuple):
    """Each is the chance for one person."""

    incubation: Amount  # from E to I, in a day
    exit: Amount  # out of I, in a day
    fatality: Amount  # to D, on leaving I
    waning: Amount  # from R to S, in a day


class Flows(NamedTuple):
    infections: Amount
    onsets: Amount
    exits: Amount
    deaths: Amount


@inlined
def infection_chance(transmission: Amount, own: Amount, imported: Amount) -> Amount:
    """The chance that a susceptible is infected: λ_S Σ_j c_ij I_j/N_j, at most 1.

    `own` is this region's I/N, and `imported` is the sum's other terms.
    """
    return np.minimum(transmission * (own + imported), 1.0)


@inlined
def expected(people: Amount, chance: Amount, random_draws: Amount, flow: int) -> Amount:
    """The `take` of a filter."""
    return people * chance


@inlined
def one_day(
    people: People, infection: Amount, rates: Rates, take: Take, random_draws: Amount
) -> tuple[People, Flows]:
    """The compartments a day later, and the flows between them. Nobody is lost or added."""
    infections = take(people.susceptible, infection, random_draws, 0)
    onsets = take(people.exposed, rates.incubation, random_draws, 1)
    exits = take(people.infectious, rates.exit, random_draws, 2)
    deaths = take(exits, rates.fatality, random_draws, 3)
    waned = take(people.recovered, rates.waning, random_draws, 4)
    after = People(
        people.susceptible + waned - infections,
        people.exposed - onsets + infections,
        people.infectious - exits + onsets,
        people.recovered - waned + exits - deaths,
        people.dead + deaths,
    )
    return after, Flows(infections, onsets, exits, deaths)


@inlined
def reproduction_number(
    transmission: Amount, susceptible_share: Amount, contact: Amount, exit_rate: Amount
) -> Amount:
    """R_t = λ_S (S/N) Σ_j c_ij / (λ_R + λ_D), where `contact` is the sum."""
    return transmission * susceptible_share * contact / exit_rate
