"""What the simulator's kernel is given, and where things lie in its arrays.

A stratum is a region and an age group, numbered region by region. Without ages it is a region.
"""

from typing import NamedTuple

import numpy as np
from numba.np.unsafe import ndarray

from seird_core.arrays import Floats
from seird_core.datasets.streams import STREAMS
from seird_core.models.drivers import Drift
from seird_core.models.extended.channels import CHANNEL_SIZE, MOST_STAGES, Channel
from seird_core.models.flows import Rates
from seird_core.projection.simulator.chance import RUN_SHIFT, four_slots
from seird_core.simd.compiled import Amount, inlined

to_fixed_tuple: Amount = ndarray.to_fixed_tuple  # its stubs count a hidden first argument
Cell = tuple[int, int, int]  # the first of the lanes' runs, a step or tick, and a stratum
S, E, I, R, D = range(5)  # noqa: E741 (the compartments' own names)
INFECTIONS, INFECTIOUS = range(2)  # the first two outcomes
MOST_OUTCOMES = 2 + len(STREAMS)
# A course has these for each step, and then a shift of each output's log scale. A gain lies where
# its compartment does.
TRANSMISSION, EXPOSED_GAIN, INFECTIOUS_GAIN = range(COURSE_SIZE := 3)
# A trail has the baseline's λ_S S/N, E and I at the start of each step, and then its log scales.
SPREAD = 0
# An output's state is its queue, and then these.
LOG_SCALE, SHARE, BACKGROUND = range(MOST_STAGES, OUTPUT_SIZE := MOST_STAGES + 3)
# What a run remembers of a stratum within a step.
FIRST_S, FIRST_I, LOG_RT, ARRIVALS, RATE, PREVALENCE, MET = range(MEMORY_SIZE := 7)
OUTPUT_WIRING = np.dtype(
    [("source", int), ("stages", int), ("scale", int), ("outcome", int), ("is_drawn", int)]
)


class Turnover(NamedTuple):
    """Births and deaths from other causes, for each person in a year."""

    births: float = 0.0
    deaths: float = 0.0
    vaccinated: float = 0.0  # the share of the newborn who are made immune


class Ages(NamedTuple):
    bands: int  # how many
    infection_shares: Floats  # (strata,): of its region's
    log_risk: Floats  # (strata, outputs), while a baseline is being split; otherwise empty
    ageing: Floats  # (ages,): the share who leave each band in a year
    frailty: Floats  # (ages,): the relative chance of dying of other causes


class Inputs(NamedTuple):
    population: Floats  # this and the next four are by stratum
    contact: Floats
    rates: Floats
    importation: Floats
    detected: Floats
    coupling: Amount  # between regions
    ages: Ages
    turnover: Turnover
    wiring: np.ndarray
    channels: Floats
    conditions: np.ndarray
    weights: Floats  # (2, outcomes, strata): in its region's value, and in the total
    case_outcome: int  # -1 if there is none
    effects: Amount  # see effects.ByTick
    course: Floats  # (runs, steps, strata, entries), or (1, 1, ...) if it is constant
    trail: Floats  # (runs, steps, regions, entries)
    drift: Drift  # with no runs, unless the course is to be worked out
    is_hazard: bool
    tick_days: int
    step_ticks: int
    key: np.uint64
    normal: Amount


class State(NamedTuple):
    """Of eight runs, as arrays of lanes."""

    people: Amount  # (strata, S E I R D)
    outputs: Amount  # (strata × outputs, OUTPUT_SIZE): see `output_of`
    memory: Amount  # (strata, MEMORY_SIZE)


@inlined
def output_of(inputs: Inputs, state: State, stratum: int, output: int) -> Amount:
    return state.outputs[stratum * len(inputs.wiring) + output]


@inlined
def channel_of(inputs: Inputs, stratum: int, output: int) -> Channel:
    return Channel(*to_fixed_tuple(inputs.channels[stratum, output], CHANNEL_SIZE))


@inlined
def rates_of(inputs: Inputs, stratum: int) -> Rates:
    return Rates(*to_fixed_tuple(inputs.rates[stratum], 4))


@inlined
def slots_of(inputs: Inputs, cell: Cell, purpose: int) -> Amount:
    """Four draws. Each purpose, from -1 to 7, has random numbers of its own."""
    run, tick, stratum = cell
    key = inputs.key + np.uint64((run << RUN_SHIFT) + (tick << 20) + stratum)
    flips = np.uint64(purpose) << np.uint64(61) if purpose >= 0 else ~np.uint64(0)
    return four_slots(key, flips)
