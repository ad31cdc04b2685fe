"""Draw an outbreak and its reports from the published model, exactly as the paper states it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from seird_core.arrays import Floats, Ints
from seird_core.datasets.building import make_dataset
from seird_core.datasets.dataset import COMPARTMENTS, TOTAL, Dataset, Truth
from seird_core.datasets.publishers.bundled import load_bundled
from seird_core.datasets.selection import find_regions
from seird_core.errors import InputError, check_seed
from seird_core.models.flows import People, infection_chance, one_day
from seird_core.models.published import equations as published
from seird_core.models.published import testing
from seird_core.simd.compiled import Amount

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

FIRST_DAY = "2020-03-01"
FIRST_INFECTIOUS = 10  # the paper's "few": enough that the outbreak seldom dies out by chance
MOST_DAYS = 3650


@dataclass(frozen=True, eq=False, repr=False)
class Synthetic:
    """One outbreak: what was reported, and what truly happened.

    Attributes:
        reports: A daily `Dataset` of cases and deaths, ready to fit.
        truth: date, region, S, E, I, R, D.
    """

    reports: Dataset
    truth: pd.DataFrame

    def plot(self, target: str | None = None, region: str = TOTAL) -> "Figure":
        """Chart the true compartments, or the reports.

        Args:
            target: One of "S", "E", "I", "R" and "D", or "cases" or "deaths". By default all five
                compartments.
            region: One of the data's regions, or "total".

        Returns:
            A Plotly figure.
        """
        from seird_core.plots.notebook import charts

        return charts.plot_synthetic(self, target, region)

    def __repr__(self) -> str:
        data = self.reports
        return f"<Synthetic outbreak: {len(data.regions)} regions, {len(data.dates)} days>"

    def _repr_html_(self) -> str:
        from seird_core.plots.notebook import summaries

        return summaries.of_synthetic(self)


def simulate(
    days: int = 200,
    parameters: Mapping[str, float] | None = None,
    seed: int = 1,
    origin: str | None = None,
    place: Dataset | None = None,
) -> Synthetic:
    """Draw an outbreak and its daily reports from the published model.

    Args:
        days: How many, up to 3,650.
        parameters: The published model's, by name. The rest are the paper's.
        seed: Of the draws.
        origin: The region in which ten people start infectious. By default the first.
        place: A `Dataset` whose regions, populations and coupling are used. By default Texas.

    Returns:
        A `Synthetic`.
    """
    if not 1 <= days <= MOST_DAYS:
        raise InputError(f"days must be between 1 and {MOST_DAYS}, not {days}.", "days")
    place = place or load_bundled("texas-fall-2020")
    named = published.MODEL.values(parameters)
    values, random = published.Values(**named), np.random.default_rng(check_seed(seed))
    population = np.round(place.population).astype(np.int64)
    states = [first_state(place, origin_in(place, origin))]
    for _ in range(days - 1):
        prevalence = states[-1][2] / population
        imported = place.coupling @ prevalence - prevalence
        states.append(draw_step(states[-1], values, imported, random))
    history = np.stack(states, axis=1)
    cases, dead = draw_reports(history, values, random)
    dates = pd.date_range(FIRST_DAY, periods=days)
    deaths = np.diff(dead, axis=0, prepend=0)
    reports = replace(
        make_dataset("Synthetic outbreak", "day", dates, place.regions, population, cases, deaths),
        labels=place.labels,
        coupling=place.coupling,
        coupling_name=place.coupling_name,
        boundaries=place.boundaries,
        sources=(f"Synthetic: drawn from the published model with seed {seed}.",),
        truth=Truth(np.moveaxis(history, 0, -1).astype(float), named),
    )
    index = pd.MultiIndex.from_product([dates, place.regions], names=["date", "region"])
    truth = pd.DataFrame(history.reshape(5, -1).T, index, list(COMPARTMENTS))
    return Synthetic(reports, truth.reset_index())


def origin_in(place: Dataset, origin: str | None) -> int:
    """The position of the region in which an outbreak starts. By default the first."""
    try:
        return find_regions(place, [origin or place.regions[0]])[0]
    except InputError:
        message = f"There is no region {origin!r} to start the outbreak in."
        raise InputError(message, "origin") from None


def first_state(
    place: Dataset, origin: int, infectious: int = FIRST_INFECTIOUS, immune: Amount = 0.0
) -> Ints:
    """(S, E, I, R, D) by region. `immune` is a share."""
    population = np.round(place.population).astype(np.int64)
    state = np.zeros((5, len(population)), np.int64)
    state[2, origin] = min(infectious, population[origin])
    state[3] = np.minimum(np.round(population * immune), population - state[2])
    state[0] = population - state.sum(axis=0)
    return state


def draw_step(state: Ints, values: Amount, imported: Floats, random: np.random.Generator) -> Ints:
    """The next day's (S, E, I, R, D). A sum of a multinomial's parts is binomial."""
    people = People(*state)
    chance = infection_chance(
        values.infection_rate, people.infectious / state.sum(axis=0), imported
    )
    rates = published.flow_rates(published.step_rates(values, 1))
    return np.stack(one_day(people, np.maximum(chance, 0), rates, _exact_binomial, random)[0])


def _exact_binomial(people: Ints, chance: Amount, random: np.random.Generator, flow: int) -> Amount:
    return random.binomial(people, chance)


def draw_reports(state: Ints, values: Amount, random: np.random.Generator) -> tuple[Ints, Ints]:
    """New cases, and cumulative deaths, which are drawn afresh each day and so can fall."""
    tested = testing.tested_shares(
        values, values.asymptomatic_testing_rate, values.symptomatic_testing_rate
    )
    uninfected, infected = (
        np.floor(tests + random.random(tests.shape)).astype(np.int64)  # rounding without bias
        for tests in testing.count_tests(state[1:], state.sum(axis=0), tested)
    )
    cases = random.binomial(uninfected, values.false_positive_rate)
    cases += random.binomial(infected, values.sensitivity)
    return cases, random.binomial(state[4], values.sensitivity)


def classical_seird(
    parameters: Mapping[str, float], population: float, infectious: float, days: int
) -> Floats:
    """The classical equations for one well-mixed population: (days + 1, 5) people."""
    from scipy.integrate import odeint  # slow to import, and only this needs it

    values: Amount = published.Values(**published.MODEL.values(parameters))

    def slopes(_: float, shares: Floats) -> list[float]:
        infections = values.infection_rate * shares[0] * shares[2]
        onsets = values.incubation_rate * shares[1]
        recoveries, deaths = values.recovery_rate * shares[2], values.mortality_rate * shares[2]
        return [-infections, infections - onsets, onsets - recoveries - deaths, recoveries, deaths]

    first = np.array([population - infectious, 0, infectious, 0, 0]) / population
    times = np.arange(days + 1)
    return (
        np.maximum(odeint(slopes, first, times, rtol=1e-6, atol=1e-13, tfirst=True), 0) * population
    )
