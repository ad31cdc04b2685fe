"""The published model in the simulator: constant rates, and reports from imperfect tests."""

from typing import NamedTuple

import numpy as np

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.models.drivers import CONDITIONS, Drivers, Output
from seird_core.models.extended.channels import Channel
from seird_core.models.published import equations, testing
from seird_core.models.random_draws import RandomDraws
from seird_core.models.reports import known_daily_tests
from seird_core.simd.compiled import Amount


class Reported(NamedTuple):
    """What was known of each region at the start."""

    streams: tuple[str, ...] = ("cases", "deaths")
    tested: testing.Tested | None = None  # (steps, regions) each, if the data count tests
    deaths: Amount = 0.0  # cumulative, or NaN
    may_fall: Amount = True  # whether the cumulative deaths have ever fallen


def constant_drivers(
    people: Floats,
    values: Amount,
    step_days: int,
    random_draws: RandomDraws,
    known: Reported,
    note: str,
) -> Drivers:
    """From `people`, (runs, regions, 5). It steps as the filter did, by day or by week."""
    regions, population = people.shape[1], people[0].sum(axis=-1)
    rates = equations.step_rates(values, step_days)
    flow = equations.flow_rates(rates)
    tested = testing.tested_shares(
        values, values.asymptomatic_testing_rate, values.symptomatic_testing_rate
    )
    conditions = np.zeros((1, regions), CONDITIONS)
    if known.tested:  # all groups are tested more or less together, as with a volume of tests
        tested = testing.Tested(*(share[0] for share in known.tested))
        conditions = np.zeros(known.tested.exposed.shape, CONDITIONS)
        conditions["test_volume"] = np.log(
            (known.tested.exposed + 1e-12) / (tested.exposed + 1e-12)
        )
    slopes = testing.case_slopes(values, tested)
    outputs = [
        Output(
            "cases", source, Channel(slope, testing_elasticity=1)
        )  # a mean day's cases, at the step's end
        for source, slope in zip(("living", "exposed", "infectious"), slopes, strict=True)
    ]
    outputs.append(Output("deaths", "deaths", Channel(values.sensitivity, unit=1 / step_days)))
    tests_each = tested.exposed / np.maximum(flow.incubation, 1e-12)
    tests_each = (tests_each + tested.infectious / np.maximum(flow.exit, 1e-12)) * step_days

    def report(stream: str, expected: Floats, lead: int) -> Floats:
        noise = np.stack(
            [random_draws.normal(f"{stream} {w}")[..., 0] for w in range(expected.shape[1])], 1
        )
        if stream == "deaths":
            return _report_deaths(expected, noise, people[..., -1], values.sensitivity, known, lead)
        false = np.minimum(7 * slopes[0] * population, expected)
        variance = false * (1 - values.false_positive_rate)
        variance += (expected - false) * (1 - values.sensitivity)
        return np.maximum(np.round(expected + np.sqrt(np.abs(variance) * step_days) * noise), 0)

    return Drivers(
        people,
        np.column_stack([np.broadcast_to(rate, regions) for rate in flow]),
        importation=np.zeros(regions),
        transmission=np.full(regions, rates.infection, float),
        outputs=tuple(output for output in outputs if output.stream in known.streams),
        conditions=conditions,
        detected=np.full(regions, 1 - np.exp(-values.sensitivity * tests_each)),
        tick_days=step_days,
        step_ticks=1,
        report=report,
        assumptions=(
            note,
            "Rates are constant, immunity lasts, and cases include false positives.",
        ),
    )


def tested_ahead(
    data: Dataset, values: Amount, mean: Floats, step: int, steps: int
) -> testing.Tested | None:
    """The shares tested after `step`, along the expected course from `mean`, (4, regions)."""
    tests = known_daily_tests(data, steps)[step + 1 : step + 1 + steps]
    if np.isnan(tests).all():
        return None
    rates, course = (
        equations.step_rates(values, data.step_days),
        np.empty((len(mean), *tests.shape)),
    )
    for ahead in range(steps):
        prevalence = np.maximum(mean[equations.INFECTIOUS], 0) / data.population
        imported = data.coupling @ prevalence - prevalence
        equations.advance(mean, rates, data.population, imported, course[:, ahead])
        mean = course[:, ahead]
    usual = testing.tested_shares(
        values, values.asymptomatic_testing_rate, values.symptomatic_testing_rate
    )
    pairs = zip(usual, testing.share_out_tests(course, values, data.population, tests), strict=True)
    return testing.Tested(*(np.where(np.isnan(tests), *pair) for pair in pairs))


def _report_deaths(
    expected: Floats, noise: Floats, dead: Floats, sensitivity: Amount, known: Reported, lead: int
) -> Floats:
    """The cumulative count is drawn afresh each time, so a week's deaths are a difference."""
    first = sensitivity * dead[:, None]
    mean = first + expected.cumsum(axis=1)
    cumulative = np.round(mean + np.sqrt(mean * (1 - sensitivity)) * noise)
    before = np.where(np.isnan(known.deaths) | (lead > 0), np.round(first), known.deaths)
    new = np.diff(cumulative, axis=1, prepend=before)
    return np.where(known.may_fall, new, np.maximum(new, 0))
