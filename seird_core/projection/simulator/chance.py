"""Common random numbers: a draw depends only on where it is made, so scenarios share them.

They are made for eight runs at once, as `Lanes`. A comparison there gives 1.0 or 0.0.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from scipy import special

from seird_core.arrays import Floats
from seird_core.simd.compiled import Amount, inlined
from seird_core.simd.lane_moves import look_up
from seird_core.simd.lanes import LANES, VECTOR, WIDTH, any_lane, intrinsic

_SLOT_BITS = 16
_SLOTS = 2**_SLOT_BITS  # a draw is one of this many equally likely quantiles
NORMAL_QUANTILES = special.ndtri((np.arange(_SLOTS) + 0.5) / _SLOTS).astype(np.float32)
RUN_SHIFT = 40  # the keys of neighbouring runs are 2^40 apart
_EXACT_BELOW = 12.0  # the mean under which a binomial is inverted exactly
_SPLITMIX = ((0x9E3779B97F4A7C15, 30), (0xBF58476D1CE4E5B9, 27), (0x94D049BB133111EB, 31))
_KEYS, _SMALL = (ir.VectorType(ir.IntType(bits), WIDTH) for bits in (64, 32))


@intrinsic
def four_slots(typingctx: Any, first_key: Any, flips: Any) -> Any:
    """Four independent draws for each run, by the SplitMix64 hash of its key xor `flips`."""
    result = types.UniTuple(LANES, 4)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def each(value: Any) -> Any:
            first = builder.insert_element(_KEYS(None), value, ir.IntType(32)(0))
            return builder.shuffle_vector(first, first, _SMALL(None))

        keys = builder.add(each(args[0]), _KEYS([lane << RUN_SHIFT for lane in range(WIDTH)]))
        bits, slots = builder.xor(keys, each(args[1])), []
        for factor, shift in _SPLITMIX:
            bits = builder.mul(bits, _KEYS([factor] * WIDTH))
            bits = builder.xor(bits, builder.lshr(bits, _KEYS([shift] * WIDTH)))
        for shift in range(0, 64, _SLOT_BITS):
            low = builder.trunc(builder.lshr(bits, _KEYS([shift] * WIDTH)), _SMALL)
            slots.append(builder.sitofp(builder.and_(low, _SMALL([_SLOTS - 1] * WIDTH)), VECTOR))
        return context.make_tuple(builder, result, slots)

    return result(types.uint64, types.uint64), emit


@inlined
def binomial(trials: Amount, chance: Amount, slot: Amount, normal: Floats) -> Amount:
    """A quantile of the binomial, which never falls as the trials or the chance rise."""
    mean, count = trials * chance, 0.0 * trials
    if not any_lane(mean):
        return count
    is_small = (mean < _EXACT_BELOW) * (chance + count < 1.0)
    if any_lane(1.0 - is_small):
        spread = np.sqrt(mean * np.maximum(1.0 - chance, 0.0)) * look_up(normal, slot)
        count = np.minimum(np.maximum(np.floor(mean + spread + 0.5), 0.0), trials) * (1 - is_small)
    remaining = (slot + 0.5) * (1 / _SLOTS)
    rising = is_small * (remaining > 1.0 - mean)  # the rest are surely below the chance of none
    if any_lane(rising):
        count += _inverted(trials, chance * rising, remaining, rising)
    return count


@inlined
def _inverted(trials: Amount, chance: Amount, remaining: Amount, rising: Amount) -> Amount:
    """Climb the distribution, in the lanes that are `rising`, until `remaining` is used up."""
    mass, odds = np.exp(trials * np.log(1.0 - chance)), chance / (1.0 - chance)
    count, step = 0.0 * trials, 0.0
    while True:
        rising *= (remaining > mass) * (mass > 0.0) * (trials > step)
        if not any_lane(rising):
            return count
        remaining -= mass
        mass *= odds * (trials - step) * (1 / (step + 1))
        count, step = count + rising, step + 1


@inlined
def round_by_chance(value: Amount, slot: Amount) -> Amount:
    return np.floor(value + (slot + 0.5) * (1 / _SLOTS))


@inlined
def drawn(people: Amount, chance: Amount, random_draws: Amount, flow: int) -> Amount:
    """The `take` of the simulator. Its draws are a slot for each flow, and normal quantiles."""
    slots, normal = random_draws
    return binomial(people, chance, slots[flow], normal)
