"""A run's course: its transmission, its level of infection and its scales, step by step.

A baseline run works out its course as it goes, and writes it down: by following a history, by the
extended model's drift, or by age along the trail of the same run without ages. A scenario's run
then replays that course, with its interventions.
"""

import numpy as np

from seird_core.models.extended import equations
from seird_core.models.extended.channels import background, seen_share
from seird_core.models.extended.drift import (
    level_rise,
    next_log_rt,
    pooling_weight,
    reaction,
    scale_response,
    scale_variance,
    shock_variances,
)
from seird_core.models.extended.equations import VALUES_SIZE, Values
from seird_core.projection.simulator.chance import round_by_chance
from seird_core.projection.simulator.inputs import (
    ARRIVALS,
    BACKGROUND,
    COURSE_SIZE,
    EXPOSED_GAIN,
    FIRST_I,
    FIRST_S,
    INFECTIOUS_GAIN,
    LOG_RT,
    LOG_SCALE,
    PREVALENCE,
    RATE,
    SHARE,
    SPREAD,
    TRANSMISSION,
    Cell,
    E,
    I,
    Inputs,
    S,
    State,
    channel_of,
    output_of,
    rates_of,
    slots_of,
    to_fixed_tuple,
)
from seird_core.simd.compiled import Amount, inlined
from seird_core.simd.lane_moves import put_lanes, take_lanes

_FEW_INFECTIOUS = 100.0  # below about this many, their ages are chance and say little


@inlined
def _read(by_run: Amount, cell: Cell, entry: int) -> Amount:
    """From an array of (runs, steps, strata, entries). A constant one has one run and one step."""
    (run, step, stratum), (runs, steps, _, _) = cell, by_run.shape
    return take_lanes(by_run[min(run, runs - 1) :, min(step, steps - 1), stratum, entry])


@inlined
def _write(by_run: Amount, cell: Cell, entry: int, value: Amount) -> None:
    run, step, stratum = cell
    put_lanes(by_run[run:, step, stratum, entry], value)


@inlined
def _values(inputs: Inputs, stratum: int) -> Values:
    return Values(*to_fixed_tuple(inputs.drift.values[stratum], VALUES_SIZE))


@inlined
def _steer(inputs: Inputs, state: State, cell: Cell) -> None:
    """Set a step's course so that it starts where the history does."""
    history, stratum = inputs.drift.history, cell[2]
    one = inputs.ages.infection_shares[stratum]
    for stage in (E, I):
        gain = (_read(history, cell, stage - E) + one) / (state.people[stratum, stage] + one)
        _write(inputs.course, cell, stage, gain)
    state.memory[stratum, LOG_RT] = _read(history, cell, 2)
    for output in range(inputs.course.shape[3] - COURSE_SIZE):
        now = output_of(inputs, state, stratum, output)[LOG_SCALE]
        _write(inputs.course, cell, COURSE_SIZE + output, _read(history, cell, 3 + output) - now)


@inlined
def _react(inputs: Inputs, state: State, run: int, step: int) -> Amount:
    """Every log R_t after people's reaction to the last step. Returns the common one."""
    all_weight = total = 0.0
    for stratum, population in enumerate(inputs.population):
        values, people, memory = (
            _values(inputs, stratum),
            state.people[stratum],
            state.memory[stratum],
        )
        if step == 0:
            memory[LOG_RT] = take_lanes(inputs.drift.log_rt[run:, stratum])
        else:
            least = equations.least_susceptible(values, population)
            first, now = np.maximum(memory[FIRST_S], least), np.maximum(people[S], least)
            memory[LOG_RT] += np.log(now / first) - reaction(values, first - now, population)
        weight = pooling_weight(people[I])
        all_weight, total = all_weight + weight, total + weight * memory[LOG_RT]
    return total / all_weight


@inlined
def _drift(inputs: Inputs, memory: Amount, common: Amount, cell: Cell) -> None:
    """Set a step's course by the drift, whose shocks are already drawn."""
    (run, step, stratum), days, drift = cell, inputs.step_ticks, inputs.drift
    values, conditions = _values(inputs, stratum), inputs.conditions[step, stratum]
    later = step - drift.history.shape[1]
    shocked, volatility = (run, later, stratum), drift.volatility[later, stratum]
    faded = next_log_rt(values, memory[LOG_RT], common, conditions, days)
    expected = drift.expected_log_rt[later, stratum]
    transmission, level = shock_variances(values, expected, volatility[len(volatility) - 1], days)
    memory[LOG_RT] = np.minimum(
        faded + np.sqrt(transmission) * _read(drift.shocks, shocked, 0), 3.0
    )
    gain = np.exp(level_rise(values, conditions) + np.sqrt(level) * _read(drift.shocks, shocked, 1))
    _write(inputs.course, cell, EXPOSED_GAIN, gain)
    _write(inputs.course, cell, INFECTIOUS_GAIN, gain)
    for output in range(inputs.course.shape[3] - COURSE_SIZE):
        channel = channel_of(inputs, stratum, output)
        scale = np.sqrt(scale_variance(channel, expected, volatility[output], days))
        shock = _read(drift.shocks, shocked, 2 + output)
        _write(inputs.course, cell, COURSE_SIZE + output, scale * shock)


@inlined
def _lead(inputs: Inputs, state: State, common: Amount, cell: Cell) -> None:
    """Work out the baseline's course for a step."""
    _, step, stratum = cell
    if step < inputs.drift.history.shape[1]:
        _steer(inputs, state, cell)
    else:
        _drift(inputs, state.memory[stratum], common, cell)
    population = inputs.population[stratum]
    least = equations.least_susceptible(_values(inputs, stratum), population)
    rate = equations.transmission_rate(
        state.memory[stratum, LOG_RT],
        np.maximum(state.people[stratum, S], least) / population,
        inputs.contact[stratum],
        rates_of(inputs, stratum),
    )
    _write(inputs.course, cell, TRANSMISSION, rate)


@inlined
def _leave_trail(inputs: Inputs, state: State, cell: Cell) -> None:
    trail, stratum = inputs.trail, cell[2]
    susceptible = (state.people[stratum, S] + 1) / inputs.population[stratum]
    _write(trail, cell, SPREAD, state.memory[stratum, RATE] * susceptible)
    for stage in (E, I):
        _write(trail, cell, stage, state.people[stratum, stage])
    for output in range(trail.shape[3] - COURSE_SIZE):
        scale = output_of(inputs, state, stratum, output)[LOG_SCALE]
        _write(trail, cell, COURSE_SIZE + output, scale)


@inlined
def _keep_to_trail(inputs: Inputs, state: State, cell: Cell) -> None:
    """Set the course of a region's ages, so that together they do as it did without ages."""
    (run, step, region), ages, (people, _, memory) = cell, inputs.ages, state
    strata = range(region * ages.bands, (region + 1) * ages.bands)
    exposed = infectious = reach = 0.0
    for stratum in strata:
        exposed, infectious = exposed + people[stratum, E], infectious + people[stratum, I]
    for stratum in strata:  # each age's share of the infectious, per head
        steadied = people[stratum, I] + _FEW_INFECTIOUS * ages.infection_shares[stratum]
        share = steadied / (infectious + _FEW_INFECTIOUS)
        memory[stratum, PREVALENCE] = share / inputs.population[stratum]
    for stratum in strata:  # the reach is what S/N is without ages
        for age, other in enumerate(strata):
            meets = inputs.effects.mixing[0, stratum, age] * memory[other, PREVALENCE]
            reach += (people[stratum, S] + ages.infection_shares[stratum]) * meets
    for stratum in strata:
        own = run, step, stratum
        _write(inputs.course, own, TRANSMISSION, _read(inputs.trail, cell, SPREAD) / reach)
        for stage, now in ((E, exposed), (I, infectious)):
            _write(inputs.course, own, stage, (_read(inputs.trail, cell, stage) + 1) / (now + 1))
    for output in range(len(inputs.wiring)):
        mean_risk = 0.0
        for stratum in strata:
            share = memory[stratum, PREVALENCE] * inputs.population[stratum]
            mean_risk += share * np.exp(ages.log_risk[stratum, output])
        wanted = _read(inputs.trail, cell, COURSE_SIZE + output) - np.log(mean_risk)
        for stratum in strata:
            now = output_of(inputs, state, stratum, output)[LOG_SCALE]
            shift = wanted + ages.log_risk[stratum, output] - now
            _write(inputs.course, (run, step, stratum), COURSE_SIZE + output, shift)


@inlined
def _respond(inputs: Inputs, state: State, stratum: int) -> None:
    """The scales respond to the run's own last step, so fatality answers an intervention too."""
    now, before = state.people[stratum, I], state.memory[stratum, FIRST_I]
    one = inputs.ages.infection_shares[stratum]
    growth, rise = np.log((now + one) / (before + one)), (now - before) / inputs.population[stratum]
    for output in range(len(inputs.wiring)):
        response = scale_response(channel_of(inputs, stratum, output), growth, rise)
        output_of(inputs, state, stratum, output)[LOG_SCALE] -= response


@inlined
def _follow(inputs: Inputs, state: State, cell: Cell) -> None:
    """Follow the course: move the level of infection and the scales, and set the transmission."""
    _, step, stratum = cell
    people, memory, course = state.people[stratum], state.memory[stratum], inputs.course
    slots, memory[ARRIVALS] = slots_of(inputs, cell, 2), 0.0
    one = inputs.ages.infection_shares[stratum]
    for stage in (E, I):  # with one person added to a region, so that a gain can restart it
        wanted = round_by_chance(
            (people[stage] + one) * _read(course, cell, stage) - one, slots[stage]
        )
        moved = np.minimum(np.maximum(wanted, 0.0) - people[stage], people[S])
        people[stage] += moved
        people[S] -= moved
        memory[ARRIVALS] += moved / inputs.step_ticks
    for output in range(course.shape[3] - COURSE_SIZE):
        shift = _read(course, cell, COURSE_SIZE + output)
        output_of(inputs, state, stratum, output)[LOG_SCALE] += shift
    memory[FIRST_S], memory[FIRST_I] = people[S], people[I]
    memory[RATE], conditions = _read(course, cell, TRANSMISSION), inputs.conditions[step, stratum]
    for output, wire in enumerate(inputs.wiring):
        channel, own = (
            channel_of(inputs, stratum, output),
            output_of(inputs, state, stratum, output),
        )
        scale = np.exp(np.minimum(output_of(inputs, state, stratum, wire.scale)[LOG_SCALE], 50.0))
        own[SHARE] = seen_share(channel, conditions.test_volume) * scale
        own[BACKGROUND] = background(channel, scale, conditions.tests) / inputs.step_ticks


@inlined
def begin_step(inputs: Inputs, state: State, run: int, step: int) -> None:
    is_baseline, strata = len(inputs.drift.log_rt) > 0, len(inputs.population)
    common = _react(inputs, state, run, step) if is_baseline else 0.0
    for stratum in range(strata if step > 0 else 0):
        _respond(inputs, state, stratum)
    for region in range(inputs.trail.shape[2] if len(inputs.ages.log_risk) else 0):
        _keep_to_trail(inputs, state, (run, step, region))
    for stratum in range(strata):
        cell = run, step, stratum
        if is_baseline:
            _lead(inputs, state, common, cell)
        _follow(inputs, state, cell)
        if is_baseline:
            _leave_trail(inputs, state, cell)
