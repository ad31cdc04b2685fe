"""Channels: the streams as kernels see them, so that one kernel serves any mix of streams.

A channel takes a share of a flow, passes it through stages of delay, and reports it as a count.
Its share drifts by a log scale in the state, unless it anchors the level of infection.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.streams import STREAMS, Stream
from seird_core.errors import InputError
from seird_core.simd.compiled import Amount, inlined

# A state begins with these. Each channel's stages and scale follow, and then the outputs: sums
# over the step, which pass through the sigma points but do not carry over.
LOG_EXPOSED, LOG_INFECTIOUS, REMOVED_SHARE, LOG_RT = range(CORE_SIZE := 4)
SOURCES = ("onsets", "exits", "infectious")
NO_SCALE = -1
MOST_CHANNELS = len(STREAMS)
MOST_STAGES = max(stream.delay_stages + stream.stays for stream in STREAMS.values())
MOST_HIDDEN = CORE_SIZE + sum(s.delay_stages + s.stays + 1 for s in STREAMS.values())
MOST_POINTS, MOST_STATE = 2 * MOST_HIDDEN, MOST_HIDDEN + MOST_CHANNELS + 2

WIRING = np.dtype(
    [
        ("source", int),
        ("stages", int),
        ("first_stage", int),  # this and the next two are positions in the state
        ("scale", int),
        ("output", int),
        ("is_total", int),  # it is reported for the total alone
        ("is_prompt", int),  # it shows a change in a region's infections within the step
    ]
)
# Who is infected changes fastest while the epidemic does: the weight of (log R_t)² in the
# variance of fatality's step.
_FATALITY_GROWTH_VARIANCE = 0.3
_PER_MILLION = 1e6  # a level in units of its own is counted as the infectious in a million


class Channel(NamedTuple):
    """One channel's values in one region."""

    share: Amount
    rate: Amount = 1.0  # out of each stage, in a day
    gain: Amount = 1.0  # counts for each person who leaves the last stage
    floor: Amount = 0.0  # counts in a step when nobody is infected
    unit: Amount = 1.0  # what one count is in the stream's own units
    noise: Amount = 0.0
    step: Amount = 0.0  # of the log scale, in a week
    growth_variance: Amount = 0.0
    elasticity: Amount = 0.0
    dilution: Amount = 0.0
    testing_elasticity: Amount = 0.0
    false_positive_rate: Amount = 0.0


CHANNEL_SIZE = len(Channel._fields)


def anchor_of(data: Dataset) -> Stream:
    """The stream whose assumed share sets the level of infection."""
    regional = [name for name in data.streams if name not in data.totals]
    if not regional:
        raise InputError(f"{data.name} has no reports by region in these dates.", "start")
    return STREAMS[regional[0]]


def has_own_unit(stream: Stream) -> bool:
    return stream.kind == "level" and stream.weekly_sample is None


def report_unit(stream: Stream, data: Dataset) -> Amount:
    """What one person adds to a count or a percentage, in each region."""
    if stream.weekly_sample is None:
        return 1.0
    return 100 / (stream.weekly_sample * data.population * data.step_days / 7)


@dataclass(frozen=True, eq=False)
class Layout:
    """Where each of a data set's streams lies in the state. The anchor comes first."""

    data: Dataset
    names: tuple[str, ...]

    @cached_property
    def streams(self) -> tuple[Stream, ...]:
        anchor = next(name for name in self.names if name not in self.data.totals)
        return tuple(STREAMS[name] for name in dict.fromkeys([anchor, *self.names]))

    @cached_property
    def wiring(self) -> NDArray[np.void]:
        wiring, size = np.zeros(len(self.streams), WIRING), CORE_SIZE
        for index, stream in enumerate(self.streams):
            stages, is_total = stream.delay_stages + stream.stays, stream.name in self.data.totals
            is_prompt = index == 0 or (stream.sees != "exits" and not is_total)
            has_scale = index > 0 and not is_total
            scale = size + stages if has_scale else NO_SCALE
            wiring[index] = (
                SOURCES.index(stream.sees),
                stages,
                size,
                scale,
                0,
                is_total,
                is_prompt,
            )
            size += stages + has_scale
        wiring["output"] = size + np.arange(len(wiring))
        return wiring

    @property
    def hidden(self) -> int:
        """How many entries carry over between steps."""
        return int(self.wiring["output"][0])

    @property
    def log_onsets(self) -> int:
        """This output and the next are worked out only when a track is kept."""
        return self.hidden + len(self.streams)

    @property
    def log_rt_in_force(self) -> int:
        """At the step's end, before people react to the step."""
        return self.log_onsets + 1

    def position(self, name: str) -> int:
        return [stream.name for stream in self.streams].index(name)

    def channels(self, values: Mapping[str, Floats]) -> list[Channel]:
        return [make_channel(stream, values, self.data) for stream in self.streams]


def make_channel(stream: Stream, values: Mapping[str, Floats], data: Dataset) -> Channel:
    """`values` are the parameters, whose last axis is the regions."""
    prefix, days, unit = stream.prefix, data.step_days, report_unit(stream, data)
    channel = Channel(
        values[stream.share], unit=unit, noise=values[f"{prefix}_noise"], step=values[stream.step]
    )
    if stream.delay_stages:
        channel = channel._replace(rate=1 / (1 + values[f"{prefix}_delay"] / stream.delay_stages))
    if stream.stays:
        channel = staying(channel, values[f"{prefix}_stay"], days)
    if has_own_unit(stream):
        percent = _PER_MILLION / 100
        return channel._replace(
            share=1.0,
            gain=_PER_MILLION / (data.population * days),
            floor=values[f"{prefix}_floor"] * percent,
            unit=values[stream.share] / percent,
        )
    if stream.kind == "level":
        return channel._replace(floor=values[f"{prefix}_floor"] / unit)
    if stream.name == "cases":
        names = ("testing_elasticity", "false_positive_rate")
        return channel._replace(**{name: values[name] for name in names})
    if stream.name == "deaths":
        response = values["fatality_elasticity"], values["surge_dilution"]
        return channel._replace(
            growth_variance=_FATALITY_GROWTH_VARIANCE, elasticity=response[0], dilution=response[1]
        )
    return channel


def staying(channel: Channel, stay: Amount, days: int) -> Channel:
    """Those in hospital are those who leave in a day, times the mean stay."""
    return channel._replace(rate=1 / stay, gain=stay / days)


@inlined
def seen_share(channel: Channel, test_volume: Amount) -> Amount:
    """`test_volume` is the log of the tests over their usual level."""
    return np.minimum(channel.share * np.exp(channel.testing_elasticity * test_volume), 1.0)


@inlined
def delay(queue: Amount, stages: int, rate: Amount, entering: Amount) -> Amount:
    """Pass a day's flow through the stages in `queue`, and return what leaves the last."""
    for stage in range(stages):
        waiting = queue[stage] + entering
        entering = rate * waiting
        queue[stage] = waiting - entering
    return entering


@inlined
def background(channel: Channel, scale: Amount, tests: Amount) -> Amount:
    """A step's counts that no infection causes."""
    return channel.floor * scale + channel.false_positive_rate * tests
