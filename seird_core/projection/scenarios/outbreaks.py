"""A new outbreak at constant rates: the paper's, or one of any disease."""

from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field, field_validator

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.selection import find_regions
from seird_core.errors import InputError
from seird_core.models.diseases.disease import FIRST_DISEASE, Disease, built_in
from seird_core.models.drivers import CONDITIONS, Drivers, Output
from seird_core.models.extended.channels import Channel
from seird_core.models.extended.declaration import ALL_PARAMETERS
from seird_core.models.flows import Rates
from seird_core.models.model import SHARED, Model
from seird_core.models.parameters import Parameter
from seird_core.models.published import equations as published
from seird_core.models.published.runs import Reported, constant_drivers
from seird_core.models.random_draws import RandomDraws
from seird_core.projection.scenarios.interventions import Strict
from seird_core.projection.simulator.inputs import I
from seird_core.projection.synthetic import FIRST_INFECTIOUS, first_state, origin_in

LARGE_OUTBREAK = 100  # infections
FOR_LIFE = 1e6  # days of immunity, or more
_R0 = Parameter(
    "r0",
    "Basic reproduction number",
    "R₀",
    "",
    default=2,
    bounds=(0.5, 20),
    limits=(0, 100),
    help="People infected by one infectious person when nobody is immune.",
    log_scale=True,
)
_OF_THE_DISEASE = (
    "latent_period", "infectious_period", "immunity_period", "reported_share", "fatality"
)  # fmt: skip


class Outbreak(Strict):
    """Without a disease it is the paper's, and `parameters` are the published model's."""

    place: str = Field(default="texas-fall-2020", max_length=80)  # a data set, for its regions
    origin: str | None = None
    parameters: dict[str, float] = Field(default_factory=dict)
    disease: str | None = Field(default=None, min_length=1, max_length=4096)
    # One share, or one for each region: in order, or by name with "all" for the rest.
    immune: float | dict[str, float] | tuple[float, ...] | None = None
    infectious: int | None = Field(default=None, ge=1, le=10**9)  # at the start, in the origin
    size: int | None = Field(default=None, ge=1, le=10**10)  # whose chance is given

    @field_validator("immune", mode="before")
    @classmethod
    def _check_shares(cls, given: Any) -> Any:
        listed = list(given.values()) if isinstance(given, dict) else given
        for share in listed if isinstance(listed, list | tuple) else [listed or 0]:
            if not isinstance(share, int | float) or not 0 <= share <= 1:
                raise InputError(
                    f"immune must be a share from 0 to 1, not {str(share)[:60]!r}.", "immune"
                )
        return given

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    @property
    def is_the_papers(self) -> bool:
        return self.disease is None and self.immune is None and self.infectious is None

    @property
    def first_infectious(self) -> int:
        return self.infectious or (1 if self.disease else FIRST_INFECTIOUS)

    @property
    def watched_size(self) -> int:
        return self.size or LARGE_OUTBREAK

    @property
    def has_place(self) -> bool:
        """A file that names none is for whichever regions it is opened on."""
        return "place" in self.model_fields_set

    def declared(self, disease: Disease) -> Model:
        return _declare(disease) if self.disease else published.MODEL

    def values(self, disease: Disease) -> dict[str, float]:
        given = _from_rates(self.parameters, disease) if self.disease else self.parameters
        return self.declared(disease).values(given)

    def immune_shares(self, place: Dataset, disease: Disease) -> Floats:
        usual = (disease.value("immune_share") or 0.0) if self.disease else 0.0
        if isinstance(self.immune, tuple):
            if len(self.immune) != len(place.regions):
                raise InputError(
                    f"immune lists {len(self.immune)} shares, for {len(place.regions)} regions.",
                    "immune",
                )
            return np.array(self.immune)
        named = dict(self.immune) if isinstance(self.immune, dict) else {SHARED: self.immune}
        rest = named.pop(SHARED, None)
        shares = np.full(len(place.regions), usual if rest is None else rest)
        for region, share in named.items():
            shares[find_regions(place, [region])] = share
        return shares


def outbreak_drivers(
    outbreak: Outbreak, disease: Disease, place: Dataset, random_draws: RandomDraws
) -> Drivers:
    origin, immune = origin_in(place, outbreak.origin), outbreak.immune_shares(place, disease)
    people = first_state(place, origin, outbreak.first_infectious, immune).T.astype(float)
    if (first := people[origin, I]) < (outbreak.infectious or 0):
        problem = f"infectious is more than the {first:,.0f} people of {place.labels[origin]}."
        raise InputError(problem, "infectious")
    note = (
        f"The outbreak starts with {first:,.0f} infectious {'person' if first == 1 else 'people'} "
        f"in {place.labels[origin]}."
    )
    people, values = np.tile(people, (random_draws.runs, 1, 1)), outbreak.values(disease)
    if outbreak.disease:
        return _disease_drivers(people, values, place, note)
    return constant_drivers(people, published.Values(**values), 1, random_draws, Reported(), note)


def _declare(disease: Disease) -> Model:
    """A share that the disease does not give is 0, and its outcome is left out."""
    known = {parameter.name: parameter for parameter in ALL_PARAMETERS}
    for share, fate in (("reported_share", "are reported as cases"), ("fatality", "are fatal")):
        known[share] = replace(known[share], limits=(0, 1), help=f"The share that {fate}.")
    defaults = {name: disease.value(name) or 0.0 for name in _OF_THE_DISEASE}
    defaults["immunity_period"] = defaults["immunity_period"] or float(
        built_in(FIRST_DISEASE).parameters["immunity_period"].value
    )
    parameters = (
        replace(_R0, default=disease.r0.value) if disease.r0 else _R0,
        *(replace(known[name], default=default) for name, default in defaults.items()),
        replace(known["importation"], default=0.0, bounds=(0, 1), log_scale=False),
    )
    return Model("outbreak", disease.title, parameters)


def _from_rates(given: dict[str, float], disease: Disease) -> dict[str, float]:
    """The paper's four rates may stand in for R₀ and the periods."""
    values = dict(given)
    rates = {
        parameter.name: parameter.check(values.pop(parameter.name))
        for parameter in published.MODEL.parameters[:4]
        if parameter.name in values
    }
    if "incubation_rate" in rates:
        values["latent_period"] = 1 / max(rates["incubation_rate"], 1e-9)
    if leaving := rates.get("recovery_rate"):
        values["infectious_period"] = 1 / (leaving + rates.get("mortality_rate", 0))
    period = values.get("infectious_period", disease.parameters["infectious_period"].value)
    if rates.get("mortality_rate"):
        values["fatality"] = rates["mortality_rate"] * period
    if "infection_rate" in rates:
        values["r0"] = rates["infection_rate"] * period
    return values


def _disease_drivers(
    people: Floats, values: dict[str, float], place: Dataset, note: str
) -> Drivers:
    regions, periods = len(place.regions), (values[name] for name in _OF_THE_DISEASE[:3])
    incubation, leaving, waning = (1 / period for period in periods)
    outputs = {
        "reported_share": Output("cases", "onsets", Channel(values["reported_share"])),
        "fatality": Output("deaths", "deaths", Channel(1.0)),
    }
    return Drivers(
        people,
        np.tile(Rates(incubation, leaving, values["fatality"], waning), (regions, 1)),
        importation=np.full(regions, float(values["importation"])),
        transmission=values["r0"] * leaving / place.contact,
        outputs=tuple(replace(each, is_drawn=True) for k, each in outputs.items() if values[k]),
        conditions=np.zeros((1, regions), CONDITIONS),
        detected=np.full(regions, float(values["reported_share"])),
        tick_days=1,
        step_ticks=1,
        report=lambda stream, expected, lead: expected,
        is_hazard=True,
        assumptions=(
            note,
            "Rates are constant: nobody changes their ways, and no contacts are traced.",
            "Each region is well mixed. A pocket of unvaccinated people can sustain an outbreak "
            "that its region's average immunity rules out.",
        ),
    )
