"""Two questions that take many simulations: how much effort is needed, and what matters most."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from seird_core.errors import InputError
from seird_core.projection.scenarios.comparison import TOTALS, total_by_run
from seird_core.projection.scenarios.interventions import Intervention, Transmission
from seird_core.projection.scenarios.setting import Setting

Variation = Callable[[Setting, Sequence[Intervention], int], tuple[Setting, Sequence[Intervention]]]


@dataclass(frozen=True)
class Effort:
    start: date
    reduction: float | None  # None if even a full stop is too late
    chance: float  # of staying under capacity, with that cut or with a full stop


def least_cut(setting: Setting, start: date, probability: float) -> Effort:
    """To the nearest percent, in all regions, lasting from `start` to the end of the horizon."""
    capacity, dates = setting.plan.hospital.capacity, setting.dates
    if capacity is None:
        raise InputError("Set the number of beds available first.", "capacity")
    if not 0 < probability <= 1:
        raise InputError("The probability must be above 0% and at most 100%.", "probability")
    if not setting.start <= start <= dates[-1].date():
        raise InputError(
            f"The cut must start between {setting.start} and {dates[-1]:%Y-%m-%d}.", "start"
        )

    def chance(percent: int) -> float:
        runs = setting.run([Transmission(reduction=percent / 100, start=start)])
        return float(np.mean(runs.of("hospitalized")[..., -1].max(axis=1) <= capacity))

    percent = bisect_left(range(101), probability, key=chance)
    return Effort(start, percent / 100 if percent <= 100 else None, chance(min(percent, 100)))


def sensitivity(
    setting: Setting, interventions: Sequence[Intervention], outcome: str
) -> pd.DataFrame:
    """The median outcome with each assumption lowered and raised alone, the widest swing first."""

    def median(varied: Setting, changed: Sequence[Intervention]) -> float:
        return float(np.median(total_by_run(varied.run(changed))[:, TOTALS.index(outcome)]))

    variations = {
        "Transmission ±10%": _scale_driver("transmission", 0.1, np.inf),
        "Rate of leaving the infectious stage ±10%": _scale_driver("exit_rate", 0.1),
        "Incubation rate ±25%": _scale_driver("incubation_rate", 0.25),
        "Fatality ±25%": _scale_driver("fatality", 0.25),
        "Share admitted ±25%": _scale_hospital("admission_share", 0.25),
        "Length of stay ±25%": _scale_hospital("stay_days", 0.25),
    }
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


def _scale_driver(name: str, change: float, most: float = 1) -> Variation:
    def vary(
        setting: Setting, interventions: Sequence[Intervention], sign: int
    ) -> tuple[Setting, Sequence[Intervention]]:
        scaled = np.minimum(getattr(setting.drivers, name) * (1 + sign * change), most)
        return replace(setting, drivers=replace(setting.drivers, **{name: scaled})), interventions

    return vary


def _scale_hospital(name: str, change: float) -> Variation:
    def vary(
        setting: Setting, interventions: Sequence[Intervention], sign: int
    ) -> tuple[Setting, Sequence[Intervention]]:
        hospital = setting.plan.hospital
        hospital = hospital.model_copy(update={name: getattr(hospital, name) * (1 + sign * change)})
        return replace(
            setting, plan=setting.plan.model_copy(update={"hospital": hospital})
        ), interventions

    return vary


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
        start = min(max(each.start or setting.start, setting.start), setting.dates[-1].date())
        return each.model_copy(update={"start": start + timedelta(7 * sign)})

    return setting, [shifted(each) for each in interventions]
