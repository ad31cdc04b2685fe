"""The extended model in the simulator: states drawn from the filter, and its shocks and reports."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from seird_core.arrays import Floats
from seird_core.filtering import smoother
from seird_core.models.drivers import Drift, Drivers, Output, whole_people
from seird_core.models.extended import drift, equations, history, totals
from seird_core.models.extended.channels import (
    LOG_INFECTIOUS,
    LOG_RT,
    NO_SCALE,
    has_own_unit,
    seen_share,
)
from seird_core.models.extended.equations import VOLATILITY_MEMORY
from seird_core.models.extended.filter import conditions_of
from seird_core.models.flows import expected, infection_chance, one_day
from seird_core.models.random_draws import RandomDraws

if TYPE_CHECKING:
    from seird_core.models.extended.predictions import ExtendedPass

# A log's variance above which its draws lose their heavy tails: its own spread is wide enough.
_WIDE = 0.25
_DAYS_ON = 18
_FEW_REPORTS = 5  # in a week: below this, the ages of the infectious are mostly chance
_ASSUMPTIONS = (
    "Inside the data, each run follows a history drawn from the fit.",
    "Past the data, R_t wanders as it did before, fades toward 1, and falls as infections rise.",
    "Interventions multiply the baseline's transmission: nobody relaxes because they work.",
)


def draw_drivers(
    filtered: "ExtendedPass", step: int, days: int, random_draws: RandomDraws
) -> Drivers:
    data, values = filtered.strata, filtered.values
    steps, last = -(-days // data.step_days), len(data.dates) - 1
    known = range(step, min(step + steps, last) + 1)
    mixing = random_draws.mixing("tails", filtered.freedom, filtered.correlation)
    states = (
        _draw_history(filtered, known, random_draws, mixing)
        if step < last
        else _draw_last(filtered, random_draws, mixing)
    )
    scales = _log_scales(filtered, states, known, random_draws)
    later = steps + 1 - len(known)
    people = equations.people_in(np.moveaxis(states[0], -1, 0), values, data.population)
    counts = np.stack(people[1:], axis=-1)
    counts[..., 2] = np.minimum(counts[..., 2], data.population - people.susceptible)
    if step == last:
        counts[random_draws.uniform("silence")[..., 0] >= filtered.persistence(), :2] = 0
    kept = drift.fading(values, data.step_days)
    targets = _history_targets(filtered, states, scales)
    contact = _contact_by_age(filtered, states)
    if contact is not None:  # the simulator has one for all steps, so earlier R_t make up for it
        contact, targets[..., 2] = contact[-1], targets[..., 2] + np.log(contact[-1] / contact[1:])
    course = Drift(
        np.column_stack(values),
        np.clip(states[0, ..., LOG_RT], -5, 3),
        targets,
        _draw_shocks(filtered, later, random_draws, mixing),
        filtered.track.filtered.mean[0, -1, :, LOG_RT] * kept ** np.arange(1, later + 1)[:, None],
        _volatility(filtered, last + 1 + np.arange(later)),
    )
    rates = [np.broadcast_to(rate, len(data.regions)) for rate in equations.daily_rates(values)]
    return Drivers(
        whole_people(counts, data.population, random_draws.uniform("whole", 4)),
        np.column_stack(rates),
        importation=np.array(values.importation),
        transmission=course,
        outputs=tuple(_output(filtered, i, states[0], scales[0]) for i in range(scales.shape[-1])),
        conditions=conditions_of(filtered.data, filtered.method.ages, later)[
            step + 1 : step + 1 + steps
        ],
        detected=np.array(filtered.named["reported_share"]),
        tick_days=1,
        step_ticks=data.step_days,
        report=partial(_report, filtered, step, random_draws, mixing),
        infection_factor=_infection_factor(filtered, random_draws),
        assumptions=_ASSUMPTIONS,
        contact=contact,
    )


def _contact_by_age(filtered: "ExtendedPass", states: Floats) -> Floats | None:
    """(steps, strata), at the ages of the infectious in each step."""
    if not (ages := filtered.method.ages):
        return None
    logs = np.minimum(states[..., LOG_INFECTIOUS].mean(axis=1), np.log(filtered.strata.population))
    few = _FEW_REPORTS / filtered.channels[0].share * filtered.values.infectious_period / 7
    return ages.contact(np.exp(logs), ages.risk(filtered.named_by_region), few)


def _heavy(mixing: Floats, variance: Floats) -> Floats:
    """The mixing factors, tempered where `variance` is wide."""
    return np.sqrt(1 + (mixing**2 - 1) / (1 + variance / _WIDE))


def _of_level(filtered: "ExtendedPass", rt_variance: Floats) -> Floats:
    """What a variance of log R_t, (..., regions), adds to that of the log level some weeks on."""
    generation = filtered.values.latent_period + filtered.values.infectious_period
    return (rt_variance * (_DAYS_ON / generation) ** 2)[..., None]


def _draw_last(filtered: "ExtendedPass", random_draws: RandomDraws, mixing: Floats) -> Floats:
    """(1, runs, regions, state), from either hypothesis of the last report."""
    track, output = filtered.track, filtered.layout.hidden
    moments = track.filtered.at(np.s_[:, -1, None])
    shocks = random_draws.normal("start", moments.mean.shape[-1], filtered.correlation)
    deviations = np.matvec(smoother.matrix_root(moments.covariance), shocks)
    variance = moments.variance[..., [output]] + _of_level(filtered, moments.variance[..., LOG_RT])
    first, second = moments.mean + deviations * _heavy(mixing, variance)
    # The text seeds the draws, so another would change every released forecast.
    jumped = random_draws.uniform("account") < track.jump_chance[-1, :, None]
    return np.where(jumped, second, first)[None]


def _draw_history(
    filtered: "ExtendedPass", steps: range, random_draws: RandomDraws, mixing: Floats
) -> Floats:
    """(steps, runs, regions, state), from the smoother."""
    moments = filtered.smoothed.moments.at(np.s_[steps.start : steps.stop, None])
    size, output = moments.mean.shape[-1], filtered.layout.hidden
    shocks = np.array(
        [random_draws.normal(f"history {step}", size, filtered.correlation) for step in steps]
    )
    deviations = smoother.draw_deviations(filtered.smoothed, steps, shocks)
    return moments.mean + deviations * _heavy(mixing, moments.variance[..., [output]])


def _log_scales(
    filtered: "ExtendedPass", states: Floats, steps: range, random_draws: RandomDraws
) -> Floats:
    """(steps, runs, regions, channels)."""
    scales = np.zeros((*states.shape[:-1], len(filtered.channels)))
    for index, wire in enumerate(filtered.layout.wiring):
        if wire["is_total"]:
            shared = history.smooth_total(filtered.track, index).moments.at(np.s_[steps, None, :])
            draws = np.sqrt(shared.variance) * random_draws.normal(f"total {index}", 1, 1.0)
            scales[..., index] = (shared.mean + draws)[..., 0]
        elif wire["scale"] != NO_SCALE:
            scales[..., index] = np.minimum(states[..., wire["scale"]], 50)
    return scales


def _history_targets(filtered: "ExtendedPass", states: Floats, scales: Floats) -> Floats:
    """Where each step inside the data starts, so that its onsets are the history's.

    The smoother's states are means of logs, and do not quite follow from one another.
    """
    data, values, layout = filtered.strata, filtered.values, filtered.layout
    people = equations.people_in(np.moveaxis(states[:-1], -1, 0), values, data.population)
    rates, log_rt = (
        equations.daily_rates(values),
        np.clip(states[1:, ..., layout.log_rt_in_force], -5, 3),
    )
    transmission = equations.transmission_rate(
        log_rt, people.susceptible / data.population, data.contact, rates
    )
    wanted = np.exp(np.minimum(states[1:, ..., layout.log_onsets], np.log(data.population / 2)))
    exposed, infectious = people.exposed, people.infectious
    for _ in range(3):  # regions infect each other, so one round is not exact
        trial, onsets = people._replace(exposed=exposed, infectious=infectious), 1e-9
        for _ in range(data.step_days):
            prevalence = (trial.infectious / data.population).reshape(-1, len(data.regions))
            pressure = (prevalence @ data.coupling.T).reshape(exposed.shape)
            chance = (
                infection_chance(transmission, pressure, 0) + values.importation / data.population
            )
            trial, flows = one_day(trial, chance, rates, expected, 0)
            onsets = onsets + flows.onsets
        exposed, infectious = (
            np.minimum(count * wanted / onsets, data.population / 4)
            for count in (exposed, infectious)
        )
    targets = np.stack([exposed, infectious, log_rt], axis=-1)
    return np.concatenate([targets, (scales[1:] + scales[:-1]) / 2], axis=-1).swapaxes(0, 1).copy()


def _draw_shocks(
    filtered: "ExtendedPass", steps: int, random_draws: RandomDraws, mixing: Floats
) -> Floats:
    """Trends are shared more than a week's errors are. A total's scale is shared wholly."""
    shared = np.r_[0, 0, filtered.layout.wiring["is_total"]] > 0
    correlation = np.where(shared, 1.0, np.sqrt(filtered.correlation))
    shocks = np.empty((random_draws.runs, steps, random_draws.regions, len(shared)))
    for step in range(steps):
        shocks[:, step] = random_draws.normal(f"shock {step}", len(shared), correlation)
    volatility, log_rt = (
        _volatility(filtered, np.array([len(filtered.strata.dates)]))[0, :, -1],
        filtered.track.filtered.mean[0, -1, :, LOG_RT],
    )
    rt_variance, _ = drift.shock_variances(filtered.values, log_rt, volatility, 7)
    mixing = _heavy(mixing, _of_level(filtered, rt_variance))
    return shocks * np.where(shared, mixing[:, :1], mixing)[:, None]


def _volatility(filtered: "ExtendedPass", steps: np.ndarray) -> Floats:
    """Each channel's and then the epidemic's, at each of `steps`. Past the data it fades to 1."""
    track, last = filtered.track, len(filtered.strata.dates) - 1
    known = track.volatility.copy()
    for index in np.flatnonzero(filtered.layout.wiring["is_total"]):
        known[..., index] = np.exp(track.totals[:, index, totals.LOG_VOLATILITY, None])
    prompt = known[..., filtered.layout.wiring["is_prompt"] > 0]
    known = np.dstack([known, np.exp(np.log(prompt).mean(axis=-1))])
    memory = VOLATILITY_MEMORY ** (filtered.strata.step_days / 7 * np.maximum(steps - 1 - last, 0))
    return known[np.minimum(steps - 1, last)] ** memory[:, None, None]


def _output(filtered: "ExtendedPass", index: int, state: Floats, scales: Floats) -> Output:
    stream, channel = filtered.layout.streams[index], filtered.channels[index]
    wire, days = filtered.layout.wiring[index], filtered.strata.step_days
    queue = np.exp(np.minimum(state[..., wire["first_stage"] :][..., : wire["stages"]], 20))
    if wire["is_total"]:
        queue = queue * np.exp(scales[..., [index]])
    if wire["scale"] == NO_SCALE:
        channel = channel._replace(
            step=channel.step * wire["is_total"], growth_variance=0, elasticity=0, dilution=0
        )
    channel = channel._replace(unit=channel.unit * (1 if stream.kind == "events" else days))
    return Output(stream.name, stream.sees, channel, wire["stages"], queue, scales[..., index])


def _infection_factor(filtered: "ExtendedPass", random_draws: RandomDraws) -> Floats:
    """A run with a smaller share seen has more infections. No share is above 1."""
    error = (
        filtered.named["reported_share_doubt"][0] * random_draws.normal("share", 1, 1.0)[:, 0, 0]
    )
    is_share = not has_own_unit(filtered.layout.streams[0])
    return np.maximum(np.exp(error), np.max(seen_share(filtered.channels[0], 0)) * is_share)


def _report(
    filtered: "ExtendedPass",
    step: int,
    random_draws: RandomDraws,
    mixing: Floats,
    name: str,
    expected: Floats,
    lead: int,
) -> Floats:
    """A week's reports, with the filter's own noise. A daily fit's seven errors average out."""
    data, index = filtered.strata, filtered.layout.position(name)
    stream, channel = filtered.layout.streams[index], filtered.channels[index]
    unit = channel.unit * (1 if stream.kind == "events" else data.step_days / 7)
    steps = step + 1 + (lead + 7 * np.arange(expected.shape[1])) // data.step_days
    noise = equations.noise_variance(channel, _volatility(filtered, steps)[..., index])
    # In single precision, whose exp and log are several times quicker.
    mean = (expected / unit + 1e-12).astype(np.float32)
    noise = (noise * data.step_days / 7).astype(np.float32)
    report = equations.predict_report(np.log(mean), noise, filtered.freedom)
    is_total, errors = name in data.totals, np.empty_like(mean)
    for week in range(expected.shape[1]):
        # A total's noise is shared by its regions, but the chance in their counts is their own.
        correlation = report.slope[:, week, :, None] if is_total else filtered.correlation
        errors[:, week] = random_draws.normal(f"{name} {week}", 1, correlation)[..., 0]
    errors *= _heavy((mixing[:, :1] if is_total else mixing).mT.astype(np.float32), report.variance)
    # The filter's variance allows for rounding, which is done here in earnest.
    rounding = stream.is_count / (12 * (mean + report.offset) ** 2)
    spread = np.sqrt(np.maximum(report.variance - rounding, 0))
    drawn = np.exp(np.minimum(report.centre + spread * errors, 80))
    counts = np.maximum(drawn - report.offset, 0).astype(float)
    if stream.is_count:
        return np.minimum(np.round(counts * unit), np.ceil(data.population))
    return np.minimum(counts * unit, stream.most)
