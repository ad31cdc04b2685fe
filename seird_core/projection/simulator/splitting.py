"""Ages for a simulation that has none: its start is split by the leading eigenvector."""

from dataclasses import replace
from functools import partial

import numpy as np

from seird_core.arrays import Floats
from seird_core.datasets.ages.structure import AgeStructure
from seird_core.datasets.streams import STREAMS
from seird_core.models.diseases.severity import Severity
from seird_core.models.drivers import Drift, Drivers, Output
from seird_core.models.extended.channels import Channel
from seird_core.models.flows import Rates
from seird_core.models.random_draws import RandomDraws
from seird_core.projection.simulator.inputs import COURSE_SIZE, D, E, I, R, S
from seird_core.projection.simulator.runs import Simulation
from seird_core.simd.compiled import Amount

_FATALITY = Rates._fields.index("fatality")


def split_by_age(plain: Simulation, ages: AgeStructure, severity: Severity) -> Simulation:
    """A fitted baseline keeps each run's course. Constant rates keep each region's R₀."""
    drivers, count = plain.drivers, len(ages.bands)
    runs, regions, _ = drivers.people.shape
    random_draws = RandomDraws(plain.seed, runs, regions)
    risks = [
        risk_by_age(ages, severity, each.stream if each.source != "deaths" else "cases")
        for each in drivers.outputs  # the published model's dead get theirs from the fatality
    ]
    rates, conditions = drivers.rates.repeat(count, axis=0), drivers.conditions.repeat(count, 1)
    rates[:, _FATALITY] = np.minimum(rates[:, _FATALITY] * risk_by_age(ages, severity, "deaths"), 1)
    conditions["tests"] *= _shares(ages)
    drivers = replace(
        drivers,
        people=_split_people(drivers.people, ages, random_draws),
        rates=rates,
        importation=drivers.importation.repeat(count) * _shares(ages),
        outputs=tuple(map(partial(_split_output, ages, runs), drivers.outputs, risks)),
        conditions=conditions,
        detected=drivers.detected.repeat(count),
        report=partial(_share_out_reports, plain.drivers, ages, random_draws),
    )
    if not isinstance(drivers.transmission, Drift):
        return replace(plain, drivers=drivers, course=plain.course.repeat(count, 2), ages=ages)
    trail = np.zeros((*plain.trail.shape[:-1], COURSE_SIZE + len(risks)))
    trail[..., : plain.trail.shape[-1]] = plain.trail  # what is only assumed has no scale
    course = np.empty_like(trail).repeat(count, axis=2)
    split = replace(plain, drivers=drivers, course=course, trail=trail, ages=ages)
    split.write_course(log_risk=np.log(np.column_stack(risks)))
    return split


def risk_by_age(ages: AgeStructure, severity: Severity, stream: str) -> Floats:
    """(strata,): the chance that an infection is seen in a stream, over its region's mean."""
    risk = severity.relative_risk(stream, ages.bands, ages.pyramid)
    return (risk / (ages.infection_shares @ risk)[:, None]).ravel()


def _shares(ages: AgeStructure) -> Floats:
    """(strata,): of its region's people."""
    return (ages.population / ages.population.sum(axis=1, keepdims=True)).ravel()


def _split_people(people: Floats, ages: AgeStructure, random_draws: RandomDraws) -> Floats:
    """The immune are spread evenly over the ages, since nothing says otherwise."""
    shares, uniform = _shares(ages).reshape(ages.population.shape), random_draws.uniform("ages", 5)
    room = np.diff(np.round(people.sum(axis=-1, keepdims=True) * shares.cumsum(-1)), prepend=0)
    split = np.empty((*room.shape, 5))
    for compartment in (R, D, E, I):
        weights = ages.infection_shares if compartment in (E, I) else shares
        dealt = _deal(people[..., [compartment]], weights, room, uniform[..., [compartment]])
        split[..., compartment], room = dealt, room - dealt
    split[..., S] = room
    return split.reshape(len(people), -1, 5)


def _whole_shares(count: Floats, shares: Floats, uniform: Floats) -> Floats:
    """Rounded by chance, so that they add up."""
    running = np.floor(count * shares[..., :-1].cumsum(axis=-1) + uniform)
    return np.diff(running, prepend=0, append=count)


def _deal(count: Floats, shares: Floats, room: Floats, uniform: Floats) -> Floats:
    """Whole people in these shares. Those for whom an age has no room go where there is some."""
    dealt = np.minimum(_whole_shares(count, shares, uniform), room)
    left = count - dealt.sum(axis=-1, keepdims=True)
    return dealt + np.diff(np.minimum((room - dealt).cumsum(axis=-1), left), prepend=0)


def _split_output(ages: AgeStructure, runs: int, output: Output, risk: Floats) -> Output:
    (regions, count), shares = ages.population.shape, _shares(ages)

    def for_each_age(values: Amount, *shape: int) -> Floats:
        return np.broadcast_to(values, shape).repeat(count, axis=min(len(shape) - 1, 1))

    channel = Channel(*(for_each_age(value, regions) for value in output.channel))
    is_level = not STREAMS[output.stream].is_count  # and so of the age's own people
    channel = channel._replace(floor=channel.floor * shares, unit=channel.unit / shares**is_level)
    queue = for_each_age(output.queue, runs, regions, output.stages)
    return replace(
        output,
        channel=channel,
        queue=queue * (ages.infection_shares.ravel() * risk)[:, None],
        log_scale=for_each_age(output.log_scale, runs, regions) + np.log(risk),
    )


def _share_out_reports(
    plain: Drivers,
    ages: AgeStructure,
    random_draws: RandomDraws,
    name: str,
    expected: Floats,
    lead: int,
) -> Floats:
    """A region's reports are drawn as without ages, and shared in proportion."""
    by_age = expected.reshape(*expected.shape[:2], *ages.population.shape) + 1e-12
    is_count = STREAMS[name].is_count
    weights = _shares(ages).reshape(ages.population.shape) ** (not is_count)
    regional = np.einsum("...a,...a", by_age, weights)[..., None]
    drawn, shares = plain.report(name, regional[..., 0], lead)[..., None], by_age / regional
    if not is_count:
        return (drawn * shares).reshape(expected.shape)
    uniform = random_draws.uniform(f"{name} by age", expected.shape[1]).mT[..., None]
    return _whole_shares(drawn, shares, uniform).reshape(expected.shape)
