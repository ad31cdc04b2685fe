"""Many stochastic runs of the model's day, compiled. Eight runs share each vector operation."""

import numpy as np

from seird_core.models.extended.channels import MOST_STAGES, delay
from seird_core.models.flows import People, infection_chance, one_day
from seird_core.projection.simulator.chance import binomial, drawn, round_by_chance
from seird_core.projection.simulator.course import begin_step
from seird_core.projection.simulator.inputs import (
    ARRIVALS,
    BACKGROUND,
    INFECTIONS,
    INFECTIOUS,
    LOG_SCALE,
    MEMORY_SIZE,
    MET,
    MOST_OUTCOMES,
    OUTPUT_SIZE,
    PREVALENCE,
    RATE,
    SHARE,
    Cell,
    D,
    E,
    I,
    Inputs,
    R,
    S,
    State,
    channel_of,
    output_of,
    rates_of,
    slots_of,
)
from seird_core.projection.simulator.turnover import living, turn_over
from seird_core.simd.compiled import Amount, inlined, kernel
from seird_core.simd.lane_arrays import as_lanes, as_tuple, scratch
from seird_core.simd.lane_moves import put_lanes, take_lanes


@inlined
def _meet(inputs: Inputs, state: State, tick: int, turns_over: bool) -> None:
    """The prevalence among the people of each age whom a region meets: Σ_j c_ij I_j/N_j.

    Travel between two regions is as low as the stricter of them allows.
    """
    ages, travel, (people, _, memory) = inputs.ages.bands, inputs.effects.travel[tick], state
    for stratum, population in enumerate(inputs.population):
        found = inputs.detected[stratum]
        spreading = found + (1 - found) * inputs.effects.unisolated[tick, stratum]
        size = living(people[stratum]) if turns_over else population
        memory[stratum, PREVALENCE] = people[stratum, I] * spreading / size
    starts, others, weights = inputs.coupling
    for region in range(len(starts) - 1):
        for age in range(ages):
            stratum = region * ages + age
            met = memory[stratum, PREVALENCE]
            for entry in range(starts[region], starts[region + 1]):
                other = np.int64(others[entry]) * ages + age
                allowed = min(travel[stratum], travel[other])
                met += memory[other, PREVALENCE] * (weights[entry] * allowed)
            memory[stratum, MET] = met


@inlined
def _infection_chance(inputs: Inputs, state: State, tick: int, region: int, stratum: int) -> Amount:
    ages, effects, met = inputs.ages.bands, inputs.effects, 0.0
    for age in range(ages):
        met += effects.mixing[tick, stratum, age] * state.memory[region * ages + age, MET]
    rate = state.memory[stratum, RATE]
    chance = 1.0 - np.exp(-rate * met) if inputs.is_hazard else infection_chance(rate, met, 0.0)
    outside = inputs.importation[stratum] / inputs.population[stratum]
    return chance + outside * effects.travel[tick, stratum]


@inlined
def _draw_tick(inputs: Inputs, people: Amount, chance: Amount, cell: Cell) -> Amount:
    """Move one stratum's people, and return the flows."""
    _, tick, stratum = cell
    slots, before = (
        slots_of(inputs, cell, 0) + slots_of(inputs, cell, -1),
        People(*as_tuple(people)),
    )
    after, flows = one_day(before, chance, rates_of(inputs, stratum), drawn, (slots, inputs.normal))
    protected = after.susceptible * inputs.effects.protected[tick, stratum]
    protected = round_by_chance(protected, slots[5])
    people[S], people[E], people[I], people[R], people[D] = after
    people[S] -= protected
    people[R] += protected
    return flows


@inlined
def _draw_output(
    inputs: Inputs, cell: Cell, source: Amount, own: Amount, stages: int, rate: Amount
) -> Amount:
    """`delay` for whole people. Outputs share their draws, so the admitted fill the beds."""
    slots = slots_of(inputs, cell, 1)
    present = binomial(source, own[SHARE], slots[0], inputs.normal)
    if stages == 0:
        return present
    present += own[0]
    own[0] = present - binomial(present, rate + 0.0 * present, slots[1], inputs.normal)
    return rate * present


@inlined
def _observe(inputs: Inputs, state: State, flows: Amount, cell: Cell, seen: Amount) -> None:
    """Write a tick's outcomes, each as its value on one day."""
    (_, tick, stratum), per_day = cell, 1 / inputs.tick_days
    people = state.people[stratum]
    for outcome in range(MOST_OUTCOMES):
        seen[outcome] = 0.0
    seen[INFECTIONS] = np.maximum(flows.infections + state.memory[stratum, ARRIVALS], 0.0) * per_day
    seen[INFECTIOUS], alive = people[I], inputs.population[stratum] - people[D]
    sources = flows.onsets, flows.exits, people[I], people[E], alive, flows.deaths
    for output, wire in enumerate(inputs.wiring):
        channel, own = (
            channel_of(inputs, stratum, output),
            output_of(inputs, state, stratum, output),
        )
        if wire.is_drawn:
            leaving = _draw_output(
                inputs, cell, sources[wire.source], own, wire.stages, channel.rate
            )
        else:
            leaving = delay(own, wire.stages, channel.rate, sources[wire.source] * own[SHARE])
        seen[wire.outcome] += (channel.gain * leaving + own[BACKGROUND]) * channel.unit
    if inputs.case_outcome >= 0:
        found = (1 - inputs.detected[stratum]) * (1 - inputs.effects.undetected[tick, stratum])
        seen[inputs.case_outcome] += flows.onsets * (found * per_day)


@inlined
def _run_tick(
    inputs: Inputs, state: State, run: int, tick: int, daily: Amount, by_age: Amount
) -> None:
    (outcomes, _, _, columns), ages, weights = daily.shape, inputs.ages.bands, inputs.weights
    turns_over = inputs.turnover.births + inputs.turnover.deaths > 0
    seen, in_region, in_all = scratch(MOST_OUTCOMES), scratch(MOST_OUTCOMES), scratch(MOST_OUTCOMES)
    for outcome in range(outcomes):
        in_region[outcome] = in_all[outcome] = 0.0
    _meet(inputs, state, tick, turns_over)
    for region in range(columns - 1):
        for stratum in range(region * ages, (region + 1) * ages):
            cell, chance = (
                (run, tick, stratum),
                _infection_chance(inputs, state, tick, region, stratum),
            )
            _observe(
                inputs, state, _draw_tick(inputs, state.people[stratum], chance, cell), cell, seen
            )
            for outcome in range(outcomes):
                in_region[outcome] += seen[outcome] * weights[0, outcome, stratum]
                in_all[outcome] += seen[outcome] * weights[1, outcome, stratum]
            for outcome in range(len(by_age)):
                put_lanes(by_age[outcome, run:, tick, stratum], seen[outcome])
        for outcome in range(outcomes):
            put_lanes(daily[outcome, run:, tick, region], in_region[outcome])
            in_region[outcome] = 0.0
        if turns_over:
            turn_over(inputs, state.people, run, tick, region)
    for outcome in range(outcomes):
        put_lanes(daily[outcome, run:, tick, columns - 1], in_all[outcome])


@inlined
def _start(inputs: Inputs, state: State, people: Amount, outputs: Amount) -> None:
    for stratum in range(len(inputs.population)):
        for compartment in range(5):
            state.people[stratum, compartment] = take_lanes(people[:, stratum, compartment])
        for output in range(len(inputs.wiring)):
            own = output_of(inputs, state, stratum, output)
            own[LOG_SCALE] = take_lanes(outputs[:, stratum, output, 0])
            for stage in range(MOST_STAGES):
                own[stage] = take_lanes(outputs[:, stratum, output, 1 + stage])


@kernel
def simulate(
    first_runs: Amount,
    inputs: Inputs,
    people: Amount,
    outputs: Amount,
    room: Amount,
    daily: Amount,
    by_age: Amount,
) -> None:
    """Eight runs from each of `first_runs`. `people` and `outputs` are where they start.

    `people` is left as they end. `room` holds a `State`. The last two are as in `Runs`, by tick.
    """
    state = State(
        as_lanes(room[0], 5), as_lanes(room[1], OUTPUT_SIZE), as_lanes(room[2], MEMORY_SIZE)
    )
    for run in first_runs:
        _start(inputs, state, people[run:], outputs[run:])
        for tick in range(daily.shape[2]):
            # With conditions for one step alone, nothing changes after it.
            step, within = divmod(tick, inputs.step_ticks)
            if within == 0 and step < len(inputs.conditions):
                begin_step(inputs, state, run, step)
            _run_tick(inputs, state, run, tick, daily, by_age)
        for stratum in range(len(inputs.population)):
            for compartment in range(5):
                put_lanes(people[run:, stratum, compartment], state.people[stratum, compartment])
