"""Many stochastic runs of the model's day, compiled."""

import math

import numpy as np

from seird_core.models.extended.channels import delay
from seird_core.models.flows import People, infection_chance, one_day
from seird_core.projection.simulator.chance import binomial, drawn, four_slots, round_by_chance
from seird_core.projection.simulator.course import begin_step
from seird_core.projection.simulator.inputs import (
    ARRIVALS,
    INFECTIONS,
    INFECTIOUS,
    MEMORY_SIZE,
    MET,
    PREVALENCE,
    RATE,
    Cell,
    D,
    E,
    I,
    Inputs,
    R,
    S,
    channel_of,
    key_of,
    rates_of,
    to_fixed_tuple,
)
from seird_core.projection.simulator.turnover import living, turn_over
from seird_core.simd.compiled import Amount, inlined, kernel


@inlined
def _meet(inputs: Inputs, people: Amount, memories: Amount, tick: int, turns_over: bool) -> None:
    """The prevalence among the people of each age whom a region meets: Σ_j c_ij I_j/N_j.

    Travel between two regions is as low as the stricter of them allows.
    """
    ages, travel = inputs.ages.bands, inputs.effects.travel[tick]
    for stratum in range(len(people)):
        found = inputs.detected[stratum]
        spreading = found + (1 - found) * inputs.effects.unisolated[tick, stratum]
        size = max(living(people[stratum]), 1.0) if turns_over else inputs.population[stratum]
        memories[stratum, PREVALENCE] = people[stratum, I] * spreading / size
    starts, others, weights = inputs.coupling
    for region in range(len(starts) - 1):
        for age in range(ages):
            stratum, imported = region * ages + age, 0.0
            for entry in range(starts[region], starts[region + 1]):
                other = np.int64(others[entry]) * ages + age
                allowed = min(travel[stratum], travel[other])
                imported += weights[entry] * memories[other, PREVALENCE] * allowed
            memories[stratum, MET] = memories[stratum, PREVALENCE] + imported


@inlined
def _infection_chance(
    inputs: Inputs, memories: Amount, tick: int, region: int, stratum: int
) -> float:
    ages, effects, met = inputs.ages.bands, inputs.effects, 0.0
    for age in range(ages):
        met += effects.mixing[tick, stratum, age] * memories[region * ages + age, MET]
    rate = memories[stratum, RATE]
    chance = -math.expm1(-rate * met) if inputs.is_hazard else infection_chance(rate, met, 0.0)
    outside = inputs.importation[stratum] / inputs.population[stratum]
    return chance + outside * effects.travel[tick, stratum]


@inlined
def _draw_tick(inputs: Inputs, people: Amount, chance: float, cell: Cell) -> Amount:
    """Move one stratum's people, and return the flows."""
    run, tick, stratum = cell
    key = key_of(inputs, run, tick, stratum, 0)
    slots, before = four_slots(key) + four_slots(~key), People(*to_fixed_tuple(people, 5))
    after, flows = one_day(before, chance, rates_of(inputs, stratum), drawn, (slots, inputs.normal))
    protected = after.susceptible * inputs.effects.protected[tick, stratum]
    protected = round_by_chance(protected, slots[5])
    people[S], people[E], people[I], people[R], people[D] = after
    people[S] -= protected
    people[R] += protected
    return flows


@inlined
def _observe(
    inputs: Inputs,
    people: Amount,
    outputs: Amount,
    memory: Amount,
    flows: Amount,
    cell: Cell,
    seen: Amount,
) -> None:
    """Write a tick's outcomes, each as its value on one day."""
    run, tick, stratum = cell
    seen[:] = 0.0
    seen[INFECTIONS] = max(flows.infections + memory[ARRIVALS], 0.0) / inputs.tick_days
    seen[INFECTIOUS], alive = people[I], inputs.population[stratum] - people[D]
    sources = flows.onsets, flows.exits, people[I], people[E], alive, flows.deaths
    for output, wire in enumerate(inputs.wiring):
        channel, share = channel_of(inputs, stratum, output), memory[MEMORY_SIZE + 2 * output]
        entering = sources[wire.source] * share
        if wire.is_drawn:
            slot = four_slots(key_of(inputs, run, tick, stratum, 1))[output & 3]
            entering = binomial(sources[wire.source], share, slot, inputs.normal)
        leaving = delay(outputs[output, 1:], wire.stages, channel.rate, entering)
        seen[wire.outcome] += (
            channel.gain * leaving + memory[MEMORY_SIZE + 2 * output + 1]
        ) * channel.unit
    if inputs.case_outcome >= 0:
        missed = flows.onsets * (1 - inputs.detected[stratum]) / inputs.tick_days
        seen[inputs.case_outcome] += missed * (1 - inputs.effects.undetected[tick, stratum])


@kernel
def simulate(
    runs: Amount,
    inputs: Inputs,
    people: Amount,
    outputs: Amount,
    memories: Amount,
    seen: Amount,
    daily: Amount,
    by_age: Amount,
) -> None:
    """`people` and `outputs` are the runs' states. The last two are as in `Runs`, but by tick."""
    (outcomes, _, ticks, columns), ages, weights = daily.shape, inputs.ages.bands, inputs.weights
    regions, turns_over = columns - 1, inputs.turnover.births + inputs.turnover.deaths > 0
    for run in runs:
        for tick in range(ticks):
            # With conditions for one step alone, nothing changes after it.
            step, within = divmod(tick, inputs.step_ticks)
            if within == 0 and step < len(inputs.conditions):
                begin_step(inputs, people[run], outputs[run], memories, run, step)
            _meet(inputs, people[run], memories, tick, turns_over)
            for region in range(regions):
                for stratum in range(region * ages, (region + 1) * ages):
                    own, cell = people[run, stratum], (run, tick, stratum)
                    chance = _infection_chance(inputs, memories, tick, region, stratum)
                    flows, memory = _draw_tick(inputs, own, chance, cell), memories[stratum]
                    _observe(inputs, own, outputs[run, stratum], memory, flows, cell, seen)
                    for outcome in range(outcomes):
                        value = seen[outcome]
                        daily[outcome, run, tick, region] += value * weights[0, outcome, stratum]
                        daily[outcome, run, tick, regions] += value * weights[1, outcome, stratum]
                        if len(by_age):
                            by_age[outcome, run, tick, stratum] = value
                if turns_over:
                    turn_over(inputs, people[run], run, tick, region)
