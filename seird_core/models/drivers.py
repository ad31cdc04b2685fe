"""What a model hands to the simulator: where its runs start, what drives them, and what is seen."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seird_core.arrays import Floats
from seird_core.models.extended.channels import CHANNEL_SIZE, MOST_STAGES, Channel
from seird_core.simd.compiled import Amount

# What a channel may see of a day. The extended filter needs only the first three.
SOURCES = ("onsets", "exits", "infectious", "exposed", "living", "deaths")
CONDITIONS = np.dtype(
    [
        ("tests", float),
        ("test_volume", float),  # the log of the tests over their usual level
        ("usual_growth", float),  # this and the next three are of `seasons`
        ("last_growth", float),  # the step before's
        ("usual_rise", float),
        ("holiday_rise", float),
        ("earlier", float),  # cases before the step
        ("is_first", int),  # whether it has the region's first report
    ]
)


@dataclass(frozen=True, eq=False)
class Output:
    """A channel in the simulator. Those of one stream are added up."""

    stream: str
    source: str
    channel: Channel  # its `unit` turns a tick's counts into the stream's value on a day
    stages: int = 0
    queue: Amount = 0.0  # (runs, regions, stages) at the start
    log_scale: Amount = 0.0  # (runs, regions) at the start
    follows: int | None = None  # another output, whose scale it shares
    is_drawn: bool = False  # it takes whole people by chance, so its reports need no other noise
    is_assumed: bool = False  # nothing reports it, so it has no noise of reports either


class Drift(NamedTuple):
    """How the extended model's baseline moves. Its first steps follow a history."""

    values: Floats  # (regions, Values' fields)
    log_rt: Floats  # (runs, regions) at the start
    history: Floats  # (runs, steps, regions, 3 + outputs): E, I, log R_t and the log scales
    shocks: (
        Floats  # (runs, later steps, regions, 2 + outputs): to log R_t, the level and the scales
    )
    expected_log_rt: Floats  # (later steps, regions): it sizes the shocks, as in the filter
    volatility: Floats  # (later steps, regions, outputs and then the epidemic)


@dataclass(frozen=True, eq=False)
class Drivers:
    """Everything but the chance in who infects whom, and interventions.

    With ages, each "region" here is a stratum.
    """

    people: Floats  # (runs, regions, People's fields), in whole people
    rates: Floats  # (regions, Rates' fields), for a tick
    importation: Floats  # (regions,), in a tick
    transmission: Floats | Drift  # (regions,) if it is constant
    outputs: tuple[Output, ...]
    conditions: np.ndarray  # (steps, regions) of CONDITIONS
    detected: Floats  # (regions,): the share of infections that is found without extra testing
    tick_days: int  # 7 for the published model's weekly step, and otherwise 1
    step_ticks: int
    # Draws the reports of a stream from its expected values, both (runs, weeks, regions). The last
    # argument is how many days lie before the first week.
    report: Callable[[str, Floats, int], Floats]
    infection_factor: Amount = 1.0  # (runs,): each run's infections over those assumed
    is_hazard: bool = False  # the chance of infection is 1 - exp(-force), and not the force
    assumptions: tuple[str, ...] = ()
    contact: Floats | None = None  # the sum that turns R_t into λ_S, if it is not Σ_j c_ij


def whole_people(people: Floats, population: Floats, uniform: Floats) -> Floats:
    """(runs, regions, 5) from E, I, R and D, which are rounded by chance. The rest are S."""
    everyone = np.maximum(np.round(population), 1)
    counts = np.maximum(people, 0)
    counts = counts / np.maximum(counts.sum(axis=-1, keepdims=True) / everyone[:, None], 1)
    running = np.minimum(np.floor(counts + uniform).cumsum(axis=-1), everyone[:, None])
    return np.concatenate([everyone[:, None] - running[..., -1:], np.diff(running, prepend=0)], -1)


def pack_outputs(outputs: tuple[Output, ...], runs: int, regions: int) -> tuple[Floats, Floats]:
    """Channels as (regions, outputs, fields), and (runs, regions, outputs, log scale and queue)."""
    channels = np.empty((regions, len(outputs), CHANNEL_SIZE))
    states = np.zeros((runs, regions, len(outputs), 1 + MOST_STAGES))
    for index, output in enumerate(outputs):
        for field, value in enumerate(output.channel):
            channels[:, index, field] = value
        states[:, :, index, 0] = output.log_scale
        states[:, :, index, 1 : 1 + output.stages] = output.queue
    return channels, states
