"""Many stochastic runs of the daily model, under one set of interventions."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.models.compiled import inlined, kernel
from seird_core.models.flows import Amount, infection_chance, move_people, report_deaths
from seird_core.projection.scenarios.chance import (
    NORMAL_QUANTILES,
    binomial,
    four_slots,
    round_by_chance,
)
from seird_core.projection.scenarios.drivers import Drivers
from seird_core.projection.scenarios.interventions import Effects
from seird_core.projection.scenarios.plans import Hospital

OUTCOMES = ("infections", "cases", "deaths", "hospitalized", "infectious")
_S, _E, _I, _R, _D, _EARLY, _LATE, _BEDS = range(8)


@dataclass(frozen=True, eq=False)
class Runs:
    daily: NDArray[np.float32]  # (outcomes, runs, days, regions and their total)
    final: Floats  # (runs, regions, S E I R D)

    def of(self, outcome: str) -> NDArray[np.float32]:
        return self.daily[OUTCOMES.index(outcome)]


def run_engine(
    place: Dataset, drivers: Drivers, effects: Effects, hospital: Hospital, seed: int
) -> Runs:
    """Runs with the same seed are paired: each flow on each day has the same luck in both."""
    runs, days, regions = drivers.transmission.shape
    state, population = _first_state(place, drivers, hospital), np.round(place.population)
    others = sparse.csr_array(place.coupling - sparse.eye_array(regions))
    coupling = others.indptr.astype(np.uint64), others.indices.astype(np.uint64), others.data
    # A vaccine's failures stay susceptible and are not dosed again, hence the shrinking pool.
    pool = np.maximum(place.population - effects.protected.cumsum(axis=0) + effects.protected, 1e-9)
    levers = (
        effects.contact,
        effects.travel,
        np.minimum(effects.protected / pool, 1),
        effects.undetected,
        effects.unisolated,
    )
    paths = tuple(
        _strided(each) for each in (drivers.transmission, drivers.fatality, drivers.reported_share)
    )
    rates = np.array([drivers.incubation_rate, drivers.exit_rate, np.maximum(population, 1)])
    constants = (
        drivers.waning_rate,
        drivers.death_report_rate,
        drivers.death_reported_share,
        hospital.admission_share,
        1 / hospital.stay_days,
    )
    daily = np.empty((len(OUTCOMES), runs, days, regions + 1), np.float32)
    scratch = np.empty(regions), np.zeros(len(OUTCOMES))
    key = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
    _simulate(
        state,
        paths,
        np.stack(levers, axis=-1),
        rates,
        tuple(map(float, constants)),
        coupling,
        key,
        NORMAL_QUANTILES,
        scratch,
        daily,
    )
    return Runs(daily, state[..., :_EARLY])


def _strided(values: Floats) -> Floats:
    """A read-only view that is never contiguous, so that one compiled kernel serves every layout."""
    return np.broadcast_to(np.asarray(values, float)[..., None], (*values.shape, 2))


def _first_state(place: Dataset, drivers: Drivers, hospital: Hospital) -> Floats:
    """Whole people, and the beds that steady admissions would have filled."""
    people = np.floor(
        np.array([drivers.exposed, drivers.infectious, drivers.recovered, drivers.dead]) + 0.5
    )
    susceptible = np.maximum(np.round(place.population) - people.sum(axis=0), 0)
    cases = drivers.infectious * drivers.exit_rate * drivers.reported_share[:, 0]
    beds = cases * hospital.admission_share * hospital.stay_days
    return np.stack([susceptible, *people, drivers.dying_early, drivers.dying_late, beds], axis=-1)


@inlined
def _imported(region: int, coupling: Amount, prevalence: Amount, levers: Amount) -> float:
    """Travel between two regions is as low as the stricter of them allows."""
    starts, neighbours, weights = coupling
    total = 0.0
    for entry in range(starts[region], starts[region + 1]):
        other = neighbours[entry]
        total += weights[entry] * prevalence[other] * min(levers[region, 1], levers[other, 1])
    return total


@inlined
def _draw_day(
    state: Amount, rates: Amount, waning: float, vaccinated: float, key: np.uint64, normal: Amount
) -> tuple[float, float, float]:
    """Move one region's people, and return the day's infections, onsets and deaths."""
    chance, incubation_rate, exit_rate, fatality = rates
    slots = four_slots(key)
    infections = binomial(state[_S], chance, slots[0], normal)
    onsets = binomial(state[_E], incubation_rate, slots[1], normal)
    exits = binomial(state[_I], exit_rate, slots[2], normal)
    deaths = binomial(exits, fatality, slots[3], normal)
    state[_S], state[_E], state[_I] = move_people(
        state[_S], state[_E], state[_I], infections, onsets, exits
    )
    returned = 0.0
    if waning > 0 or vaccinated > 0:
        slots = four_slots(~key)
        returned = round_by_chance(state[_R] * waning, slots[0]) - round_by_chance(
            state[_S] * vaccinated, slots[1]
        )
    state[_S] += returned
    state[_R] += exits - deaths - returned
    state[_D] += deaths
    return infections, onsets, deaths


@kernel
def _simulate(
    states: Amount,
    paths: Amount,
    levers: Amount,
    rates: Amount,
    constants: Amount,
    coupling: Amount,
    key: np.uint64,
    normal: Amount,
    scratch: Amount,
    daily: Amount,
) -> None:
    transmission, fatality, reported_share = paths
    waning, report_rate, deaths_reported, admitted, discharged = constants
    runs, days, regions, _ = transmission.shape
    prevalence, totals = scratch
    for run in range(runs):
        for day in range(days):
            today = levers[day]
            for region in range(regions):
                share = reported_share[run, day, region, 0]
                spreading = share + (1 - share) * today[region, 4]
                prevalence[region] = states[run, region, _I] * spreading / rates[2, region]
            for region in range(regions):
                state, share = states[run, region], reported_share[run, day, region, 0]
                rate = transmission[run, day, region, 0] * today[region, 0]
                chance = infection_chance(
                    rate, prevalence[region], _imported(region, coupling, prevalence, today)
                )
                flows = (chance, rates[0, region], rates[1, region], fatality[run, day, region, 0])
                place = key + np.uint64((run << 40) + (day << 20) + region)
                infections, onsets, deaths = _draw_day(
                    state, flows, waning, today[region, 2], place, normal
                )
                state[_EARLY], state[_LATE], reported = report_deaths(
                    state[_EARLY], state[_LATE], deaths, report_rate
                )
                state[_BEDS] += onsets * share * admitted - state[_BEDS] * discharged
                cases = onsets * (1 - (1 - share) * today[region, 3])
                for index, value in enumerate(
                    (infections, cases, reported * deaths_reported, state[_BEDS], state[_I])
                ):
                    daily[index, run, day, region] = value
                    totals[index] += value
            for index, total in enumerate(totals):
                daily[index, run, day, regions], totals[index] = total, 0.0
