"""The Estimate page's controls, read as a data set and settings."""

from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from dash import ALL, Input, State, ctx
from scipy import sparse

from callbacks.common import by_name
from layouts import ids
from layouts.addresses import address
from layouts.estimate_parameters import control_values
from layouts.ids import Estimate
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.diseases import DISEASE_LABELS
from seird_core.datasets.names import listing
from seird_core.datasets.publishers.bundled import BUNDLED, load_bundled
from seird_core.datasets.selection import select
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS
from seird_core.errors import InputError
from seird_core.fitting.settings import FitSettings, parse_settings
from seird_core.models.catalog import find_model
from seird_core.models.diseases.disease import FIRST_DISEASE, Disease, built_in
from seird_core.models.parameters import Parameter
from seird_core.plots.fit_contents import bears_on
from seird_core.plots.wording import day
from seird_core.projection.synthetic import simulate
from seird_core.runs.workspace import workspace

SYNTHETIC = "synthetic"
_PLAIN = (
    "data",
    "disease",
    "model",
    "start",
    "end",
    "regions",
    "step",
    "coupling",
    "fish",
    "iterations",
    "seed",
)
_REPEATED = {
    "value": (Estimate.AMOUNTS, "number"),
    **{side: (ids.SEARCH, side) for side in ("mode", "low", "high")},
}
_CONTROLS: dict[str, tuple[Any, str]] = {
    **{name: (getattr(Estimate, name.upper()), "value") for name in _PLAIN},
    **{name: (ids.part(group, ALL, kind), "value") for name, (group, kind) in _REPEATED.items()},
    "basis": (Estimate.BASIS, "data"),
}
_REFILTERING = ("start", "end", "regions", "step", "coupling", "value", "basis")
LIVE = [Input(*_CONTROLS[name]) for name in _REFILTERING]
AT_REST = [State(*each) for name, each in _CONTROLS.items() if name not in _REFILTERING]
STATES = [State(*each) for each in _CONTROLS.values()]


def read_form() -> dict[str, Any]:
    """The values of `STATES`, or of `LIVE` and `AT_REST`, as JSON."""
    given = [*ctx.inputs_list, *ctx.states_list]
    plain = {each["id"]: each.get("value") for each in given if isinstance(each, dict)}
    repeated = {
        (each[0]["id"]["group"], each[0]["id"]["part"]): by_name(each)
        for each in given
        if each and isinstance(each, list)
    }
    return {
        name: repeated.get(_REPEATED[name], {}) if name in _REPEATED else plain[id]
        for name, (id, _) in _CONTROLS.items()
    }


def moved(form: dict[str, Any]) -> list[str]:
    """The parameters that no longer have the fit's value, or without a fit their default."""
    return [
        name for name, value in form["value"].items() if value != form["basis"]["values"].get(name)
    ]


def form_address(
    form: dict[str, Any], region: str, age: str | None, running: str | None, is_kept: bool
) -> str:
    """An address that brings these controls back. A run has its own values and bounds."""
    query = {name: form[name] for name in _PLAIN if form[name] not in (None, "")}
    query |= {"region": region, "age": age or [], "run": running or form["basis"]["run"] or []}
    if not running and not is_kept:
        defaults = _defaults(form)
        for part in ("mode", "low", "high"):
            query[part] = [f"{n}:{v}" for n, v in form[part].items() if v != defaults[n][part]]
        query |= {"value": [f"{name}:{form['value'][name]}" for name in moved(form)], "filter": 1}
    return address("/estimate", **query)


def own_disease(data: Dataset) -> str | None:
    """Only a built-in name counts: the server opens no file that data or a request names."""
    if data.disease in DISEASE_LABELS:
        return data.disease
    return None if data.disease or {*data.streams} - {*FIRST_STREAMS} else FIRST_DISEASE


@lru_cache(maxsize=4)
def controlled_parameters(data: Dataset, model: str, disease: str | None) -> list[Parameter]:
    """Those that have a control. The error says what must be chosen first."""
    declared = find_model(model).declare(data, _disease(data, disease))
    return [
        p
        for p in declared.parameters
        if p.listed and bears_on(p, data) and (p.in_likelihood or not p.fitted)
    ]


def _disease(data: Dataset, name: str | None) -> Disease:
    if not name:
        nouns = listing([STREAMS[stream].noun for stream in data.streams], len(STREAMS))
        raise InputError(
            f"Which disease are these {nouns} of? Choose it under Disease, in the settings.",
            "disease",
        )
    return built_in(name)


def _defaults(form: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """What each parameter's controls hold until they are touched."""
    parameters = controlled_parameters(whole_dataset(form["data"]), form["model"], form["disease"])
    return {p.name: control_values(p, FitSettings()) for p in parameters}


def whole_dataset(reference: str) -> Dataset:
    return _synthetic() if reference == SYNTHETIC else workspace().dataset(reference)


def couplings(reference: str, data: Dataset) -> dict[str, str]:
    names = ["gravity", "commuting"] if reference in BUNDLED else [data.coupling_name]
    return {name: name.capitalize() for name in [*names, "none"]}


def chosen_data(form: dict[str, Any]) -> Dataset:
    is_commuting = form["coupling"] == "commuting" and form["data"] in BUNDLED
    whole = load_bundled(form["data"], "commuting") if is_commuting else whole_dataset(form["data"])
    regions = tuple(form["regions"] or ())
    return _part(
        whole, form["coupling"] != "none", form["start"], form["end"], regions, form["step"]
    )


@lru_cache(maxsize=2)  # a slider does not change it
def _part(
    data: Dataset, is_coupled: bool, start: str, end: str, regions: tuple[str, ...], step: Any
) -> Dataset:
    if not is_coupled:
        alone = sparse.eye_array(len(data.regions), format="csr")
        data = replace(data, coupling=alone, coupling_name="none")
    part = select(data, start, end, list(regions) or None, step)
    return replace(part, name=_name_of(part, data))


def _name_of(part: Dataset, whole: Dataset) -> str:
    """So that fits of different regions or dates can be told apart."""
    details = [listing(list(part.labels), 2)] if len(part.regions) < len(whole.regions) else []
    if len(part.dates) < len(select(whole, step=part.step).dates):
        details.append(f"{day(part.dates[0])} to {day(part.dates[-1])}")
    return f"{whole.name} ({'; '.join(details)})" if details else whole.name


def chosen_settings(form: dict[str, Any], data: Dataset, hold_all: bool) -> FitSettings:
    """`data` is the chosen part, which may have lost a stream and its parameters."""

    def number(name: str, part: str) -> float:
        if not isinstance(form[part][name], int | float):
            raise InputError(f"{name} needs a number in every box.", name)
        return form[part][name]

    def is_untouched_assumption(name: str) -> bool:
        """It is left to the model, which may set it from the data."""
        return defaults[name]["mode"] == "fixed" and form["value"][name] == defaults[name]["value"]

    defaults = _defaults(form)
    relevant = {p.name for p in controlled_parameters(data, form["model"], form["disease"])}
    names = [name for name in form["value"] if name in relevant and name in defaults]
    typed = names if hold_all else moved(form)  # the page shows these as held, a moment later
    free = [name for name in names if form["mode"][name] != "fixed" and name not in typed]
    held = [name for name in names if name not in free and not is_untouched_assumption(name)]
    return parse_settings(
        {
            "disease": _disease(data, form["disease"]),
            "fixed": {name: number(name, "value") for name in held},
            "bounds": {name: (number(name, "low"), number(name, "high")) for name in free},
            "per_region": [name for name in free if form["mode"][name] == "regional"],
            "model": form["model"],
            **{name: form[name] for name in ("fish", "iterations", "seed") if not hold_all},
        }
    )


@cache
def _synthetic() -> Dataset:
    return simulate().reports
