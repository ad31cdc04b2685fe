"""Simulations from a fit's state on any date, or from any other drivers."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from seird_core.datasets.ages.structure import AgeStructure
from seird_core.datasets.dataset import Dataset
from seird_core.errors import InputError
from seird_core.models.drivers import Drift, Drivers
from seird_core.models.filter_pass import FilterPass
from seird_core.projection.simulator.inputs import COURSE_SIZE, TRANSMISSION, Turnover
from seird_core.projection.simulator.runs import NO_TURNOVER, Simulation

MOST_DAYS_PAST_DATA = 182  # to the start of a scenario


def from_fit(
    filtered: FilterPass,
    start: date,
    days: int,
    runs: int,
    seed: int,
    turnover: Turnover = NO_TURNOVER,
) -> Simulation:
    """The runs show the days after `start`, which may lie inside the data or past them."""
    data, day = filtered.data, pd.Timestamp(start)
    if not data.dates[0] <= day <= data.dates[-1] + pd.Timedelta(days=MOST_DAYS_PAST_DATA):
        raise InputError(
            f"The start, {start}, must lie between {data.dates[0]:%Y-%m-%d}, when the fit begins, "
            f"and {MOST_DAYS_PAST_DATA} days after {data.dates[-1]:%Y-%m-%d}, when it ends.",
            "start",
        )
    step = int(data.dates.searchsorted(day, side="right")) - 1
    lead = (day - data.dates[step]).days
    drivers = filtered.drivers(step, lead + days, filtered.random_draws(seed, runs))
    return from_drivers(data, drivers, lead, days, seed, filtered.structure, turnover)


def from_drivers(
    place: Dataset,
    drivers: Drivers,
    lead: int,
    days: int,
    seed: int,
    ages: AgeStructure | None = None,
    turnover: Turnover = NO_TURNOVER,
) -> Simulation:
    drift, (runs, strata, _) = drivers.transmission, drivers.people.shape
    if not isinstance(drift, Drift):
        course = np.ones((1, 1, strata, COURSE_SIZE))
        course[..., TRANSMISSION] = drift
        return Simulation(place, drivers, lead, days, seed, course, course[:0], ages, turnover)
    steps, entries = len(drivers.conditions), COURSE_SIZE + len(drivers.outputs)
    course, trail = np.empty((2, runs, steps, strata, entries))
    simulation = Simulation(place, drivers, lead, days, seed, course, trail, ages, turnover)
    simulation.write_course(drift)
    return _within_the_population(simulation)


def _within_the_population(simulation: Simulation) -> Simulation:
    """No run's doubt about the share seen may infect more people than there are."""
    factor, population = simulation.drivers.infection_factor, simulation.place.population
    infections = simulation.baseline.of("infections")[..., :-1].sum(axis=1)
    most = np.maximum(1 / np.maximum((infections / population).max(axis=1) / factor, 1e-9), 1)
    if (factor <= most).all():
        return simulation
    return replace(
        simulation, drivers=replace(simulation.drivers, infection_factor=np.minimum(factor, most))
    )
