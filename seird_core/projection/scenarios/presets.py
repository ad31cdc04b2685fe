"""Ready-made scenarios to start from."""

import math
from datetime import date, timedelta

from seird_core.datasets.ages.structure import population_by_age
from seird_core.datasets.dataset import Dataset
from seird_core.projection.scenarios.interventions import (
    Intervention,
    Testing,
    Transmission,
    Travel,
    Vaccination,
)
from seird_core.projection.scenarios.plans import Scenario

LEAD_DAYS = 8  # a new intervention begins a week after the first simulated day
PRESETS = {
    "masks": "Masks everywhere",
    "lockdown": "Early lockdown of one region",
    "breaker": "Four-week circuit breaker",
    "vaccination": "Vaccination drive",
    "schools": "Close schools",
    "old first": "Vaccinate 65+ first",
    "children first": "Vaccinate children first",
    "testing": "Test and isolate",
    "empty": "New scenario",
}
# What a fit opens with. It has no dates or regions, so it suits any fit.
FIRST_SCENARIO = Scenario(name="Less contact", interventions=(Transmission(reduction=0.2),))


def make_preset(key: str, place: Dataset, start: date, origin: str | None) -> Scenario:
    """The lockdown falls on a new outbreak's origin, or else on the largest region."""
    soon, region = (
        start + timedelta(LEAD_DAYS),
        (origin or place.regions[place.population.argmax()],),
    )
    interventions: dict[str, tuple[Intervention, ...]] = {
        "masks": (Transmission(reduction=0.2, start=soon),),
        "lockdown": (
            Transmission(reduction=0.85, start=soon, regions=region),
            Travel(reduction=0.9, start=soon, regions=region),
        ),
        "breaker": (Transmission(reduction=0.5, start=soon, end=soon + timedelta(27)),),
        "vaccination": (Vaccination(doses_per_day=_daily_doses(place), start=soon),),
        "schools": (Transmission(reduction=1, setting="school", start=soon),),
        "old first": _first_and_then(place, soon, "65+", "0-64"),
        "children first": _first_and_then(place, soon, "0-17", "18+"),
        "testing": (Testing(start=soon),),
        "empty": (),
    }
    name = f"Lockdown of {place.label(region[0])}"[:70] if key == "lockdown" else PRESETS[key]
    return Scenario(name=name, interventions=interventions[key])


def _daily_doses(place: Dataset) -> int:
    return max(round(0.005 * place.population.sum()), 1)


def _first_and_then(place: Dataset, start: date, first: str, rest: str) -> tuple[Vaccination, ...]:
    """The vaccination drive's doses, which go on to the rest once the first have theirs."""
    doses = _daily_doses(place)
    turn = start + timedelta(math.ceil(population_by_age(place, [first]).sum() / doses))
    return (
        Vaccination(doses_per_day=doses, ages=(first,), start=start, end=turn - timedelta(1)),
        Vaccination(doses_per_day=doses, ages=(rest,), start=turn),
    )
