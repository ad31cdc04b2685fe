"""The extended model for one data set: its disease's values, and the parameters of its streams."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS, Stream
from seird_core.errors import InputError
from seird_core.models.diseases.disease import FIRST_DISEASE, Disease, built_in
from seird_core.models.extended.ages import ByAge, by_age
from seird_core.models.extended.channels import anchor_of, has_own_unit, report_unit
from seird_core.models.extended.parameters import PARAMETERS
from seird_core.models.model import SHARED, Model
from seird_core.models.parameters import Parameter
from seird_core.models.reports import usable

TITLE = "Extended model"
# Of those who could be infected: the share that the reports may imply, and the share that they
# are made to imply if they pass it.
MOST_INFECTED, _PLAUSIBLE_INFECTED = 0.8, 0.35
_SAME_SCALE = 3  # regions whose wastewater differs by less than this factor share a scale


def _stream_parameters(stream: Stream) -> Iterator[Parameter]:
    def declared(name: str, label: str, unit: str, help: str, **values: object) -> Parameter:
        more = {"stream": stream.name, "log_scale": True, "listed": False}
        return Parameter(name, label, "", unit, help=help, **more | values)  # type: ignore[arg-type]

    prefix, noun = stream.prefix, stream.noun
    yield declared(
        f"{prefix}_noise", f"Noise in {noun}", "",
        f"The typical relative error of a report of {noun}, beyond chance.",
        default=0.1, bounds=(0.01, 1.5), limits=(0, 5), fitted=True, regional=True,
        prior_spread=0.6,
    )  # fmt: skip
    yield declared(
        stream.step, f"Drift in {noun}", "per week",
        f"The typical weekly step of the log of {noun} for each infection.",
        default=0.02, bounds=(0.002, 0.6), limits=(0, 2), fitted=True, prior_spread=0.8,
    )  # fmt: skip
    if has_own_unit(stream):
        yield declared(
            stream.share, f"Scale of {noun}", "",
            "The level when 1% are infectious. Unless set, that of a high week in the data.",
            default=1, bounds=(0.01, 100), limits=(1e-12, 1e15), regional=True,
        )  # fmt: skip
    elif not stream.stays:
        yield declared(
            stream.share, f"{stream.label} for each infection", "",
            f"The share of infections seen in the {noun}. Reports cannot reveal it.",
            default=math.nan, bounds=(1e-5, 1), limits=(1e-9, 1), regional=True,
        )  # fmt: skip
    if stream.delay_stages:
        yield declared(
            f"{prefix}_delay", f"Delay to {noun}", "days",
            "The mean time from becoming infectious.",
            default=2, bounds=(0.5, 21), limits=(0, 120),
        )  # fmt: skip
    if stream.stays:
        yield declared(
            f"{prefix}_stay", "Length of stay", "days", "The mean time in hospital.",
            default=math.nan, bounds=(2, 30), limits=(1, 120), fitted=True, prior_spread=0.3,
        )  # fmt: skip
    if stream.kind == "level":
        is_percent = not has_own_unit(stream)
        yield declared(
            f"{prefix}_floor", f"Floor of {noun}", "%" if is_percent else "% infectious",
            "What is reported when nobody is infected.",
            default=0.03 if is_percent else 0.003, bounds=(1e-4, 2), limits=(0, 100), fitted=True,
            prior_spread=1.0,
        )  # fmt: skip


def _all_parameters() -> tuple[Parameter, ...]:
    """A stream's parameter that `PARAMETERS` words in its own way is not declared again."""
    declared = {parameter.name: parameter for parameter in PARAMETERS}
    for stream in STREAMS.values():
        for parameter in _stream_parameters(stream):
            declared.setdefault(parameter.name, parameter)
    return tuple(declared.values())


ALL_PARAMETERS = _all_parameters()


def for_disease(disease: Disease) -> Model:
    """With the disease's defaults and priors. What it leaves out is as for the first disease."""
    blank = Model("extended", TITLE, ALL_PARAMETERS)
    given = built_in(FIRST_DISEASE).parameters | disease.parameters
    parameters = {parameter.name: parameter for parameter in ALL_PARAMETERS}
    for name, assumption in given.items():
        try:
            parameter = blank.parameter(name)
            parameters[name] = _centred(parameter, parameter.check(assumption.value))
        except InputError as error:
            raise InputError(f"The disease {disease.name}: {error}", "disease") from None
        if assumption.prior:
            parameters[name] = replace(parameters[name], prior_spread=assumption.prior, fitted=True)
    return replace(blank, parameters=tuple(parameters.values()), disease=disease)


def declare(data: Dataset, disease: Disease) -> Model:
    """Only what bears on the data's streams is fitted or listed."""
    model, anchor = for_disease(disease), anchor_of(data)
    ages, risks = by_age(data, disease), {}
    if ages:
        model = replace(model, parameters=(*model.parameters, *ages.parameters()))
        risks = ages.reported_risks()
    from_data = _wastewater_scales(data) | _plausible_shares(data, model.values(risks), ages)
    from_data |= {(name, SHARED): risk for name, risk in risks.items()}
    idle = {stream.share for stream in STREAMS.values() if not has_own_unit(stream)}
    idle = (idle | {anchor.step}) - {anchor.share}
    if data.tests is None:
        idle.add("testing_elasticity")
    # With these data a fit lists what the first release listed, whether it matters or not.
    is_first = disease.name == FIRST_DISEASE and {*data.streams} <= {*FIRST_STREAMS}

    def suited(parameter: Parameter) -> Parameter:
        if (parameter.name, SHARED) in from_data:
            parameter = _centred(parameter, from_data[parameter.name, SHARED])
        matters = parameter.stream in (None, *data.streams) and parameter.name not in idle
        listed = parameter.listed if is_first else matters
        listed |= parameter.name == anchor.share  # even if another stream declared it
        return replace(parameter, fitted=parameter.fitted and matters, listed=listed)

    return replace(
        model,
        parameters=tuple(map(suited, model.parameters)),
        streams=data.streams,
        from_data=from_data,
    )


def _centred(parameter: Parameter, value: float) -> Parameter:
    low, high = parameter.bounds
    if parameter.log_scale and value <= 0:  # no search in logs can start there
        return replace(parameter, default=value, fitted=False)
    bounds = (low, high) if low <= value <= high else (min(low, value / 2), max(high, value))
    return replace(parameter, default=value, bounds=bounds)


def implied_infected(data: Dataset, values: dict[str, Floats], anchor: Stream) -> Floats:
    """By region, the most that the anchor's reports imply were lately infected.

    It is a share of those not immune at the start, so above 1 it is impossible.
    """
    if has_own_unit(anchor):
        return np.zeros(len(data.regions))
    counts = np.nan_to_num(usable(data.by_region(anchor.name))) / report_unit(anchor, data)
    if anchor.stays:
        counts = counts * data.step_days / values[f"{anchor.prefix}_stay"]
    remaining = np.exp(-data.step_days / values["immunity_period"])
    recent = most = np.zeros(len(data.regions))
    for count in counts:
        recent = recent * remaining + count
        most = np.maximum(most, recent)
    return most / values[anchor.share] / data.population / (1 - values["immune_share"])


def most_implied(data: Dataset, values: dict[str, Floats], ages: ByAge | None) -> Floats:
    """By region: `implied_infected`, in the age group where it is highest."""
    if not ages:
        return implied_infected(data, values, anchor_of(data))
    implied = implied_infected(ages.strata, ages.by_stratum(values), anchor_of(data))
    return implied.reshape(len(data.regions), -1).max(axis=1)


def _plausible_shares(
    data: Dataset, values: dict[str, float], ages: ByAge | None
) -> dict[tuple[str, str], float]:
    """A share at which a region would run out of people is raised."""
    name, implied = anchor_of(data).share, most_implied(data, values, ages)  # type: ignore[arg-type]
    raised = np.minimum(values[name] * implied / _PLAUSIBLE_INFECTED, 1)
    regions = data.regions if len(data.regions) > 1 else (SHARED,)
    return {
        (name, regions[index]): float(f"{raised[index]:.3g}")
        for index in np.flatnonzero(implied > MOST_INFECTED)
    }


def _wastewater_scales(data: Dataset) -> dict[tuple[str, str], float]:
    """Its units are anyone's, so a high week is taken to mean that 1% are infectious."""

    def high(levels: Floats) -> float:
        return float(f"{np.quantile(levels[levels > 0], 0.95):.3g}") if (levels > 0).any() else 0

    scales = {}
    for stream in filter(has_own_unit, map(STREAMS.__getitem__, data.streams)):
        levels = data.totals.get(stream.name, data.by_region(stream.name))
        shared = scales[stream.share, SHARED] = high(levels) or 1.0
        for region, own in zip(data.regions, map(high, data.by_region(stream.name).T), strict=True):
            if own and not 1 / _SAME_SCALE < own / shared < _SAME_SCALE:
                scales[stream.share, region] = own
    return scales
