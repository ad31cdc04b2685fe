"""A simulation, and the runs that it gives under any effects."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seird_core.arrays import Floats, frozen
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.ages.structure import AgeStructure
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.streams import STREAMS
from seird_core.models.drivers import SOURCES, Drift, Drivers, pack_outputs
from seird_core.models.neighbours import neighbours
from seird_core.projection.simulator import kernel
from seird_core.projection.simulator.chance import NORMAL_QUANTILES
from seird_core.projection.simulator.effects import Effects
from seird_core.projection.simulator.inputs import (
    MEMORY_SIZE,
    OUTPUT_SIZE,
    OUTPUT_WIRING,
    Ages,
    Inputs,
    Turnover,
)
from seird_core.projection.simulator.turnover import ageing_and_frailty
from seird_core.simd.lanes import WIDTH
from seird_core.threads import in_threads, thread_count

HOSPITALIZED = "hospitalized"  # what scenarios call the stream in_hospital
NO_TURNOVER = Turnover()
_NO_DRIFT = Drift(*(np.empty((0,) * axes) for axes in (2, 2, 4, 4, 2, 3)))
_NO_RISK = np.empty((0, 0))


@dataclass(frozen=True, eq=False)
class Runs:
    simulation: "Simulation"
    outcomes: tuple[str, ...]  # infections, infectious, and each stream as expected
    daily: NDArray[np.float32]  # (outcomes, runs, days, regions and their total)
    by_age: NDArray[np.float32]  # (outcomes, runs, days, strata), with no outcomes without ages
    final: Floats  # (runs, strata, S E I R D)
    age: str = ALL_AGES  # the one that is read, unless another is named
    _kept: dict[Hashable, Floats] = field(default_factory=dict)  # shared by all its ages

    def at_age(self, age: str) -> "Runs":
        return replace(self, age=age)

    def kept(self, key: Hashable, work_out: Callable[[], Floats]) -> Floats:
        """Worked out once: a baseline outlives many moves of a slider."""
        if key not in self._kept:
            self._kept[key] = frozen(work_out())
        return self._kept[key]

    def of(self, outcome: str, age: str | None = None) -> NDArray[np.floating]:
        """(runs, days, regions and their total)."""
        name = "in_hospital" if outcome == HOSPITALIZED else outcome
        if (age or self.age) == ALL_AGES:
            return self.daily[self.outcomes.index(name)]
        return self._summed(name, self.by_age[self.outcomes.index(name)], age or self.age)

    def reported(self, name: str, age: str | None = None) -> Floats:
        """(runs, weeks, regions and their total) of a stream, with the noise of its reports."""
        by_stratum, age = self.kept(name, lambda: self._draw_reports(name)), age or self.age
        return self.kept((name, age), lambda: self._summed(name, by_stratum, age))

    def _draw_reports(self, name: str) -> Floats:
        simulation, index = self.simulation, self.outcomes.index(name)
        daily = (self.by_age if simulation.ages else self.daily)[index]
        weekly = np.ones(7, np.float32) @ daily.reshape(len(daily), -1, 7, daily.shape[-1])
        weekly = weekly[..., : simulation.population.size].astype(float)
        weekly = np.maximum(weekly, 0) / (1 if STREAMS[name].kind == "events" else 7)
        output = next(each for each in simulation.drivers.outputs if each.stream == name)
        if output.is_drawn or output.is_assumed:
            return weekly
        return simulation.drivers.report(name, weekly, simulation.lead)

    def _summed(self, name: str, by_stratum: np.ndarray, age: str) -> np.ndarray:
        simulation = self.simulation
        values = by_stratum.reshape(*by_stratum.shape[:-1], *simulation.population.shape)
        if not simulation.ages or age != ALL_AGES:
            band = simulation.ages.bands.index(age) if simulation.ages else 0
            values, population = values[..., band], simulation.population[:, band]
        else:
            within = simulation.weights(name)[0]
            values, population = np.einsum("...a,...a", values, within), simulation.place.population
        total = values @ STREAMS.get(name, STREAMS["cases"]).weights(population)
        return np.concatenate([values, total[..., None]], axis=-1, dtype=by_stratum.dtype)


@dataclass(frozen=True, eq=False)
class Simulation:
    """Its runs are paired: each flow on each day has common random numbers."""

    place: Dataset
    drivers: Drivers  # by stratum
    lead: int  # days that are simulated before the first that is shown
    days: int
    seed: int
    course: Floats  # this and the next are laid out in `inputs`
    trail: Floats
    ages: AgeStructure | None = None
    turnover: Turnover = NO_TURNOVER

    @property
    def streams(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(output.stream for output in self.drivers.outputs))

    @property
    def population(self) -> Floats:
        """(regions, ages)."""
        return self.ages.population if self.ages else self.place.population[:, None]

    @cached_property
    def mixing(self) -> Floats:
        """(regions, ages, ages, settings)."""
        if self.ages:
            return np.moveaxis(self.ages.mixing, 0, -1).copy()
        return np.ones((len(self.place.regions), 1, 1, 1))

    @cached_property
    def baseline(self) -> Runs:
        return self.run(self.no_effects())

    @cached_property
    def _neighbours(self) -> tuple[np.ndarray, ...]:
        return neighbours(self.place.coupling)

    def no_effects(self) -> Effects:
        return Effects.none(self.days, self.mixing)

    def weights(self, outcome: str) -> Floats:
        """(2, regions, ages): each stratum's in its region's value, and in the total."""
        people = self.population
        if outcome not in STREAMS or STREAMS[outcome].is_count:
            return np.ones((2, *people.shape))
        return np.array([people / people.sum(axis=1, keepdims=True), people / people.sum()])

    def write_course(self, drift: Drift = _NO_DRIFT, log_risk: Floats = _NO_RISK) -> None:
        """Run the baseline: by the drift, or with each age's risk along the trail."""
        vars(self)["baseline"] = self.run(self.no_effects(), drift, log_risk)

    def run(self, effects: Effects, drift: Drift = _NO_DRIFT, log_risk: Floats = _NO_RISK) -> Runs:
        drivers, people = self.drivers, self.drivers.people.copy()
        (runs, strata, _), ticks = people.shape, -(-(self.lead + self.days) // drivers.tick_days)
        outcomes = ("infections", "infectious", *self.streams)
        channels, states = pack_outputs(drivers.outputs, runs, strata)
        inputs = self._inputs(outcomes, channels, drift, log_risk)._replace(
            effects=effects.by_tick(self.mixing, self.lead, ticks, drivers.tick_days)
        )
        daily = np.empty((len(outcomes), runs, ticks, len(self.place.regions) + 1), np.float32)
        by_age = np.empty((len(outcomes) if self.ages else 0, runs, ticks, strata), np.float32)

        def work(first_runs: np.ndarray) -> None:
            shapes = (
                (strata, 5),
                (strata * len(drivers.outputs), OUTPUT_SIZE),
                (strata, MEMORY_SIZE),
            )
            room = tuple(np.zeros((*shape, WIDTH)) for shape in shapes)
            kernel.simulate(first_runs, inputs, people, states, room, daily, by_age)

        in_threads(work, np.array_split(np.arange(0, runs, WIDTH), thread_count()))
        return Runs(self, outcomes, self._shown(daily), self._shown(by_age), people)

    def _shown(self, by_tick: NDArray[np.float32]) -> NDArray[np.float32]:
        tick_days = self.drivers.tick_days
        daily = by_tick.repeat(tick_days, axis=2) if tick_days > 1 else by_tick
        daily = daily[:, :, self.lead : self.lead + self.days]
        daily[:2] *= np.reshape(self.drivers.infection_factor, (-1, 1, 1)).astype(np.float32)
        return daily

    def _inputs(
        self, outcomes: tuple[str, ...], channels: Floats, drift: Drift, log_risk: Floats
    ) -> Inputs:
        place, drivers, ages = self.place, self.drivers, self.population.shape[1]
        wiring = [
            (
                SOURCES.index(each.source),
                each.stages,
                index if each.follows is None else each.follows,
                outcomes.index(each.stream),
                each.is_drawn,
            )
            for index, each in enumerate(drivers.outputs)
        ]
        shares = self.ages.infection_shares.ravel() if self.ages else np.ones(len(place.regions))
        bands = self.ages.bands if self.ages else ["0+"]
        return Inputs(
            population=np.maximum(self.population.ravel().round(), 1),
            contact=place.contact.repeat(ages) if drivers.contact is None else drivers.contact,
            rates=drivers.rates,
            importation=drivers.importation,
            detected=drivers.detected,
            coupling=self._neighbours,
            ages=Ages(ages, shares, log_risk, *ageing_and_frailty(bands)),
            turnover=Turnover(*map(float, self.turnover)),
            wiring=np.array(wiring, OUTPUT_WIRING),
            channels=channels,
            conditions=drivers.conditions,
            weights=np.stack([self.weights(name).reshape(2, -1) for name in outcomes], axis=1),
            case_outcome=outcomes.index("cases") if "cases" in outcomes else -1,
            effects=None,
            course=self.course,
            trail=self.trail,
            drift=Drift(*map(np.ascontiguousarray, drift)),
            is_hazard=drivers.is_hazard,
            tick_days=drivers.tick_days,
            step_ticks=drivers.step_ticks,
            key=np.random.SeedSequence(self.seed).generate_state(1, np.uint64)[0],
            normal=NORMAL_QUANTILES,
        )
