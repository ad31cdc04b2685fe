"""The published model: constant rates and binomial noise (Tan and others, 2021).

A state is (E, I, R, D). S is what remains of the population: with it, Q would be singular.
"""

from collections import namedtuple
from typing import NamedTuple

import numpy as np

from seird_core.models.flows import People, Rates, expected, infection_chance, one_day
from seird_core.models.model import Constraint, Model
from seird_core.models.published.parameters import PARAMETERS
from seird_core.simd.compiled import Amount, inlined

MODEL = Model(
    "published",
    "Published model",
    PARAMETERS,
    has_kinks=True,
    constraints=(
        Constraint(
            lambda values: values["recovery_rate"] + values["mortality_rate"] <= 1,
            ("recovery_rate", "mortality_rate"),
            "The recovery and mortality rates (λ_R + λ_D) must not add up to more than 1 a day",
        ),
    ),
)
Values = namedtuple("Values", MODEL.names)  # type: ignore[misc]

EXPOSED, INFECTIOUS, RECOVERED, DEAD = range(4)
STATE_SIZE = 4


class StepRates(NamedTuple):
    infection: Amount
    incubation: Amount
    recovery: Amount
    mortality: Amount


@inlined
def step_rates(values: Amount, days: int) -> StepRates:
    """The daily rates times the step's length, with each probability at most 1."""
    exit_days = days / np.maximum((values.recovery_rate + values.mortality_rate) * days, 1.0)
    return StepRates(
        values.infection_rate * days,
        np.minimum(values.incubation_rate * days, 1.0),
        values.recovery_rate * exit_days,
        values.mortality_rate * exit_days,
    )


@inlined
def flow_rates(rates: StepRates) -> Rates:
    """Recovery and death as leaving I, and then dying. Immunity lasts."""
    leaving = rates.recovery + rates.mortality
    return Rates(rates.incubation, leaving, rates.mortality / np.maximum(leaving, 1e-300), 0.0)


@inlined
def count_susceptible(state: Amount, population: Amount) -> Amount:
    return population - state[EXPOSED] - state[INFECTIOUS] - state[RECOVERED] - state[DEAD]


@inlined
def advance(
    state: Amount, rates: StepRates, population: Amount, imported: Amount, result: Amount
) -> None:
    """Section 2.2.1, the state model's mean: write f(state). Both are (4,)."""
    # Sigma points may be negative. Bounding both factors keeps their product from running away.
    susceptible = np.minimum(np.maximum(count_susceptible(state, population), 0.0), 2 * population)
    people = People(susceptible, state[EXPOSED], state[INFECTIOUS], state[RECOVERED], state[DEAD])
    chance = infection_chance(rates.infection, people.infectious * (1 / population), imported)
    after, _ = one_day(people, np.maximum(chance, -1.0), flow_rates(rates), expected, 0)
    _, result[EXPOSED], result[INFECTIOUS], result[RECOVERED], result[DEAD] = after


@inlined
def add_process_noise(
    state: Amount, rates: StepRates, population: Amount, imported: Amount, covariance: Amount
) -> None:
    """P += Q, the appendix's covariance of the multinomial flows out of `state`. P is (4, 4)."""
    exposed, infectious = np.maximum(state[EXPOSED], 0.0), np.maximum(state[INFECTIOUS], 0.0)
    chance = infection_chance(rates.infection, infectious * (1 / population), imported)
    infections = np.maximum(count_susceptible(state, population), 0.0) * chance * (1 - chance)
    onsets = exposed * rates.incubation * (1 - rates.incubation)
    recoveries, deaths = rates.recovery * infectious, rates.mortality * infectious
    stay = 1 - rates.recovery - rates.mortality
    covariance[EXPOSED, EXPOSED] += infections + onsets
    covariance[INFECTIOUS, EXPOSED] -= onsets
    covariance[INFECTIOUS, INFECTIOUS] += onsets + (recoveries + deaths) * stay
    covariance[RECOVERED, INFECTIOUS] -= recoveries * stay
    covariance[RECOVERED, RECOVERED] += recoveries * (1 - rates.recovery)
    covariance[DEAD, INFECTIOUS] -= deaths * stay
    covariance[DEAD, RECOVERED] -= recoveries * rates.mortality
    covariance[DEAD, DEAD] += deaths * (1 - rates.mortality)
