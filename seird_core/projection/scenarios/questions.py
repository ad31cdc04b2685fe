"""Two questions that take many simulations: how much effort is needed, and what matters most."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial

import numpy as np
import pandas as pd

from seird_core.errors import InputError
from seird_core.models.flows import Rates
from seird_core.projection.scenarios.comparison import total_by_run
from seird_core.projection.scenarios.grids import as_grids
from seird_core.projection.scenarios.interventions import Intervention, Transmission
from seird_core.projection.scenarios.setting import Setting
from seird_core.projection.simulator.inputs import TRANSMISSION

Variation = Callable[[Setting, Sequence[Intervention], int], tuple[Setting, Sequence[Intervention]]]


@dataclass(frozen=True)
class Effort:
    start: date
    reduction: float | None  # None if even a full stop is too late
    chance: float  # of staying under capacity, with that cut or with a full stop


def check_effort(setting: Setting, start: date, probability: float) -> float:
    """Refuse a question of effort that has no answer. Returns the capacity."""
    capacity, dates = setting.plan.hospital.capacity, setting.dates
    if "peak_hospitalized" not in setting.totals:
        raise InputError("Neither the data nor the disease says how many are admitted.", "capacity")
    if capacity is None:
        raise InputError("Set the number of beds available first.", "capacity")
    if not 0 < probability <= 1:
        raise InputError("The probability must be above 0% and at most 100%.", "probability")
    if not setting.start <= start <= dates[-1].date():
        raise InputError(
            f"The cut must start between {setting.start} and {dates[-1]:%Y-%m-%d}.", "start"
        )
    return capacity


def least_cut(setting: Setting, start: date, probability: float) -> Effort:
    """To the nearest percent, in all regions, lasting from `start` to the end of the horizon."""
    capacity = check_effort(setting, start, probability)

    def chance(percent: int) -> float:
        runs = setting.run([Transmission(reduction=percent / 100, start=start)])
        return float(np.mean(total_by_run(runs, "peak_hospitalized") <= capacity))

    percent = bisect_left(range(101), probability, key=chance)
    return Effort(start, percent / 100 if percent <= 100 else None, chance(min(percent, 100)))


def sensitivity(
    setting: Setting, interventions: Sequence[Intervention], outcome: str
) -> pd.DataFrame:
    """The median outcome with each assumption lowered and raised alone, the widest swing first."""

    def median(varied: Setting, changed: Sequence[Intervention]) -> float:
        return float(np.median(total_by_run(varied.run(changed), outcome)))

    variations = {
        "Transmission ±10%": _varying(_scale_transmission, 0.1),
        "Rate of leaving the infectious stage ±10%": _varying(partial(_scale_rate, "exit"), 0.1),
        "Incubation rate ±25%": _varying(partial(_scale_rate, "incubation"), 0.25),
    }
    if "deaths" in setting.totals:
        variations["Fatality ±25%"] = _varying(_scale_fatality, 0.25)
    for name, label in (("admission_share", "Share admitted"), ("stay_days", "Length of stay")):
        if getattr(setting.plan.hospital, name) is not None:
            variations[f"{label} ±25%"] = _varying(partial(_scale_hospital, name), 0.25)
    if interventions:
        variations |= {
            "Interventions' strength ±25%": _scale_strength,
            "Interventions' start ±7 days": _shift_start,
        }
    rows = [
        (name, *(median(*vary(setting, interventions, sign)) for sign in (-1, 1)))
        for name, vary in variations.items()
    ]
    table = pd.DataFrame(rows, columns=["assumption", "lowered", "raised"])
    order = (table["raised"] - table["lowered"]).abs().sort_values(ascending=False).index
    return table.loc[order].assign(central=median(setting, interventions)).reset_index(drop=True)


def _varying(scale: Callable[[Setting, float], Setting], change: float) -> Variation:
    return lambda setting, interventions, sign: (scale(setting, 1 + sign * change), interventions)


def _scale_transmission(setting: Setting, factor: float) -> Setting:
    course = setting.simulation.course.copy()
    course[..., TRANSMISSION] *= factor
    return replace(setting, simulation=replace(setting.simulation, course=course))


def _scale_rate(name: str, setting: Setting, factor: float) -> Setting:
    drivers = setting.simulation.drivers
    rates = np.minimum(drivers.rates * [factor if each == name else 1 for each in Rates._fields], 1)
    return replace(
        setting, simulation=replace(setting.simulation, drivers=replace(drivers, rates=rates))
    )


def _scale_fatality(setting: Setting, factor: float) -> Setting:
    """The published model's dead are a compartment, and the extended model's a share of exits."""
    drivers = setting.simulation.drivers
    outputs = tuple(
        replace(each, channel=each.channel._replace(share=each.channel.share * factor))
        if (each.stream, each.source) == ("deaths", "exits")
        else each
        for each in drivers.outputs
    )
    simulation = replace(setting.simulation, drivers=replace(drivers, outputs=outputs))
    return _scale_rate("fatality", replace(setting, simulation=simulation), factor)


def _scale_hospital(name: str, setting: Setting, factor: float) -> Setting:
    hospital = setting.plan.hospital
    value = getattr(hospital, name) * factor
    return setting.with_hospital(hospital.model_copy(update={name: value}))


def _scale_strength(
    setting: Setting, interventions: Sequence[Intervention], sign: int
) -> tuple[Setting, Sequence[Intervention]]:
    def scaled(each: Intervention) -> Intervention:
        value = getattr(each, each.strength) * (1 + sign * 0.25)
        return each.model_copy(
            update={each.strength: value if each.kind == "vaccination" else min(value, 1)}
        )

    return setting, [scaled(each) for each in interventions]


def _shift_start(
    setting: Setting, interventions: Sequence[Intervention], sign: int
) -> tuple[Setting, Sequence[Intervention]]:
    def shifted(each: Intervention) -> Intervention:
        start = min(max(each.start or setting.start, setting.start), setting.last_day)
        return each.model_copy(update={"start": start + timedelta(7 * sign)})

    def moved(each: Intervention) -> Intervention:
        """A grid's periods move whole, or they would overlap."""
        end = each.end and each.end + timedelta(7 * sign)
        return shifted(each).model_copy(update={"end": end})

    grids, rest = as_grids(interventions, setting.place)
    gridded = [moved(each) for grid in grids for each in grid.interventions()]
    return setting, [*map(shifted, rest), *gridded]
