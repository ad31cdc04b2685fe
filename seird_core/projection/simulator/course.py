"""A run's course: its transmission, its level of infection and its scales, step by step.

A baseline run works out its course as it goes, and writes it down: by following a history, by the
extended model's drift, or by age along the trail of the same run without ages. A scenario's run
then replays that course, with its interventions.
"""

import math

from seird_core.models.extended import equations
from seird_core.models.extended.channels import background, seen_share
from seird_core.models.extended.drift import (
    level_rise,
    next_log_rt,
    reaction,
    say_in_common,
    scale_response,
    scale_variance,
    shock_variances,
)
from seird_core.models.extended.equations import VALUES_SIZE, Values
from seird_core.projection.simulator.chance import four_slots, round_by_chance
from seird_core.projection.simulator.inputs import (
    ARRIVALS,
    COURSE_SIZE,
    EXPOSED_GAIN,
    FIRST_I,
    FIRST_S,
    INFECTIOUS_GAIN,
    LOG_RT,
    MEMORY_SIZE,
    PREVALENCE,
    RATE,
    SPREAD,
    TRANSMISSION,
    Cell,
    E,
    I,
    Inputs,
    S,
    channel_of,
    key_of,
    rates_of,
    to_fixed_tuple,
)
from seird_core.simd.compiled import Amount, inlined

_FEW_INFECTIOUS = 100.0  # below about this many, their ages are chance and say little


@inlined
def _values(inputs: Inputs, stratum: int) -> Values:
    return Values(*to_fixed_tuple(inputs.drift.values[stratum], VALUES_SIZE))


@inlined
def _steer(
    people: Amount, outputs: Amount, memory: Amount, target: Amount, course: Amount, one: float
) -> None:
    """Set a step's course so that it starts where the history does."""
    course[EXPOSED_GAIN] = (target[0] + one) / (people[E] + one)
    course[INFECTIOUS_GAIN] = (target[1] + one) / (people[I] + one)
    memory[LOG_RT] = target[2]
    for output in range(len(course) - COURSE_SIZE):
        course[COURSE_SIZE + output] = target[3 + output] - outputs[output, 0]


@inlined
def _react(inputs: Inputs, people: Amount, memories: Amount, run: int, step: int) -> float:
    """Every log R_t after people's reaction to the last step. Returns the common one."""
    all_say = total = 0.0
    for stratum, population in enumerate(inputs.population):
        values, memory = _values(inputs, stratum), memories[stratum]
        if step == 0:
            memory[LOG_RT] = inputs.drift.log_rt[run, stratum]
        else:
            least = equations.least_susceptible(values, population)
            first, now = max(memory[FIRST_S], least), max(people[stratum, S], least)
            memory[LOG_RT] += math.log(now / first) - reaction(values, first - now, population)
        say = say_in_common(people[stratum, I])
        all_say, total = all_say + say, total + say * memory[LOG_RT]
    return total / all_say


@inlined
def _drift(inputs: Inputs, memory: Amount, common: float, cell: Cell, course: Amount) -> None:
    """Set a step's course by the drift, whose shocks are already drawn."""
    (run, step, stratum), days = cell, inputs.step_ticks
    values, conditions = _values(inputs, stratum), inputs.conditions[step, stratum]
    later = step - inputs.drift.history.shape[1]
    shocks = inputs.drift.shocks[run, later, stratum]
    volatility = inputs.drift.volatility[later, stratum]
    faded = next_log_rt(values, memory[LOG_RT], common, conditions, days)
    expected = inputs.drift.expected_log_rt[later, stratum]
    transmission, level = shock_variances(values, expected, volatility[len(volatility) - 1], days)
    memory[LOG_RT] = min(faded + math.sqrt(transmission) * shocks[0], 3.0)
    course[EXPOSED_GAIN] = course[INFECTIOUS_GAIN] = math.exp(
        level_rise(values, conditions) + math.sqrt(level) * shocks[1]
    )
    for output in range(len(course) - COURSE_SIZE):
        channel = channel_of(inputs, stratum, output)
        variance = scale_variance(channel, expected, volatility[output], days)
        course[COURSE_SIZE + output] = math.sqrt(variance) * shocks[2 + output]


@inlined
def _lead(
    inputs: Inputs, people: Amount, outputs: Amount, memory: Amount, common: float, cell: Cell
) -> None:
    """Work out the baseline's course for a step."""
    (_, step, stratum), course = cell, inputs.course[cell]
    if step < inputs.drift.history.shape[1]:
        one = inputs.ages.infection_shares[stratum]
        _steer(people, outputs, memory, inputs.drift.history[cell], course, one)
    else:
        _drift(inputs, memory, common, cell, course)
    population = inputs.population[stratum]
    susceptible = max(people[S], equations.least_susceptible(_values(inputs, stratum), population))
    course[TRANSMISSION] = equations.transmission_rate(
        memory[LOG_RT], susceptible / population, inputs.contact[stratum], rates_of(inputs, stratum)
    )


@inlined
def _leave_trail(
    inputs: Inputs, people: Amount, outputs: Amount, memory: Amount, cell: Cell
) -> None:
    trail = inputs.trail[cell]
    trail[SPREAD] = memory[RATE] * (people[S] + 1) / inputs.population[cell[2]]
    trail[E], trail[I] = people[E], people[I]
    for output in range(len(trail) - COURSE_SIZE):
        trail[COURSE_SIZE + output] = outputs[output, 0]


@inlined
def _keep_to_trail(
    inputs: Inputs, people: Amount, outputs: Amount, memories: Amount, cell: Cell
) -> None:
    """Set the course of a region's ages, so that together they do as it did without ages."""
    (run, step, region), ages, trail = cell, inputs.ages, inputs.trail[cell]
    strata = range(region * ages.bands, (region + 1) * ages.bands)
    exposed = infectious = 0.0
    for stratum in strata:
        exposed, infectious = exposed + people[stratum, E], infectious + people[stratum, I]
    for stratum in strata:  # each age's share of the infectious, per head
        steadied = people[stratum, I] + _FEW_INFECTIOUS * ages.infection_shares[stratum]
        share = steadied / (infectious + _FEW_INFECTIOUS)
        memories[stratum, PREVALENCE] = share / inputs.population[stratum]
    reach = 0.0  # what S/N is without ages
    for stratum in strata:
        for age, other in enumerate(strata):
            meets = inputs.effects.mixing[0, stratum, age] * memories[other, PREVALENCE]
            reach += (people[stratum, S] + ages.infection_shares[stratum]) * meets
    for stratum in strata:
        course = inputs.course[run, step, stratum]
        course[TRANSMISSION] = trail[SPREAD] / reach
        course[EXPOSED_GAIN] = (trail[E] + 1) / (exposed + 1)
        course[INFECTIOUS_GAIN] = (trail[I] + 1) / (infectious + 1)
    for output in range(outputs.shape[1]):
        mean_risk = 0.0
        for stratum in strata:
            share = memories[stratum, PREVALENCE] * inputs.population[stratum]
            mean_risk += share * math.exp(ages.log_risk[stratum, output])
        wanted = trail[COURSE_SIZE + output] - math.log(mean_risk)
        for stratum in strata:
            shift = wanted + ages.log_risk[stratum, output] - outputs[stratum, output, 0]
            inputs.course[run, step, stratum, COURSE_SIZE + output] = shift


@inlined
def _respond(inputs: Inputs, people: Amount, outputs: Amount, memory: Amount, stratum: int) -> None:
    """The scales respond to the run's own last step, so fatality answers an intervention too."""
    one = inputs.ages.infection_shares[stratum]
    growth = math.log((people[I] + one) / (memory[FIRST_I] + one))
    rise = (people[I] - memory[FIRST_I]) / inputs.population[stratum]
    for output in range(len(outputs)):
        outputs[output, 0] -= scale_response(channel_of(inputs, stratum, output), growth, rise)


@inlined
def _follow(inputs: Inputs, people: Amount, outputs: Amount, memory: Amount, cell: Cell) -> None:
    """Follow the course: move the level of infection and the scales, and set the transmission."""
    run, step, stratum = cell
    course = inputs.course[0, 0, stratum] if inputs.is_constant else inputs.course[cell]
    slots, memory[ARRIVALS] = four_slots(key_of(inputs, run, step, stratum, 2)), 0.0
    one = inputs.ages.infection_shares[stratum]
    for stage in (E, I):  # with one person added to a region, so that a gain can restart it
        wanted = round_by_chance((people[stage] + one) * course[stage] - one, slots[stage])
        moved = min(max(wanted, 0.0) - people[stage], people[S])
        people[stage] += moved
        people[S] -= moved
        memory[ARRIVALS] += moved / inputs.step_ticks
    for output in range(len(course) - COURSE_SIZE):
        outputs[output, 0] += course[COURSE_SIZE + output]
    memory[FIRST_S], memory[FIRST_I], memory[RATE] = people[S], people[I], course[TRANSMISSION]
    conditions = inputs.conditions[step, stratum]
    for output, wire in enumerate(inputs.wiring):
        channel = channel_of(inputs, stratum, output)
        scale = math.exp(min(outputs[wire.scale, 0], 50.0))
        memory[MEMORY_SIZE + 2 * output] = seen_share(channel, conditions.test_volume) * scale
        memory[MEMORY_SIZE + 2 * output + 1] = (
            background(channel, scale, conditions.tests) / inputs.step_ticks
        )


@inlined
def begin_step(
    inputs: Inputs, people: Amount, outputs: Amount, memories: Amount, run: int, step: int
) -> None:
    is_baseline = len(inputs.drift.log_rt) > 0
    common = _react(inputs, people, memories, run, step) if is_baseline else 0.0
    for stratum in range(len(people) if step > 0 else 0):
        _respond(inputs, people[stratum], outputs[stratum], memories[stratum], stratum)
    for region in range(inputs.trail.shape[2] if len(inputs.ages.log_risk) else 0):
        _keep_to_trail(inputs, people, outputs, memories, (run, step, region))
    for stratum in range(len(people)):
        own, cell = (people[stratum], outputs[stratum], memories[stratum]), (run, step, stratum)
        if is_baseline:
            _lead(inputs, own[0], own[1], own[2], common, cell)
        _follow(inputs, own[0], own[1], own[2], cell)
        if is_baseline:
            _leave_trail(inputs, own[0], own[1], own[2], cell)
