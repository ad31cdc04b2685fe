"""What if: open a plan, edit it, and show its results live."""

from contextlib import suppress
from typing import Any

from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    no_update,
    set_props,
)

from callbacks import common, what_if_editor, what_if_sharing  # noqa: F401 (for their callbacks)
from callbacks import what_if_form as form
from layouts import what_if
from layouts.addresses import Query, map_address
from layouts.components import Node, notes, notice, table
from layouts.controls import options
from layouts.ids import WhatIf
from seird_core.errors import InputError
from seird_core.formats import validated
from seird_core.plots import maps, scenario_charts, scenario_tables
from seird_core.projection.scenarios.comparison import Comparison, compare
from seird_core.projection.scenarios.plans import (
    Plan,
    plan_from_json,
    plan_from_link,
    plan_to_link,
)
from seird_core.projection.scenarios.setting import Setting
from seird_core.runs.workspace import FIRST_FIT, workspace

_VIEW = [Input(id, "value") for id in (WhatIf.OUTCOME, WhatIf.REGION, WhatIf.VIEW)]
_CHECKED = ("start", "weeks", "runs", "seed", "capacity")

common.reopen_on(WhatIf.SOURCE)
common.remember(Input(WhatIf.LINK, "data"), *_VIEW[:2], Input(WhatIf.MAP.position, "value"))
common.animate(WhatIf.MAP, WhatIf.REGION)
common.show_faults(WhatIf.FAULTS, WhatIf.AMOUNTS)
clientside_callback(
    ClientsideFunction("controls", "keepDraft"),
    Input(WhatIf.LINK, "data"),
    prevent_initial_call=True,
)


def open_page(query: Query) -> Node:
    """A link that cannot be opened leaves the visitor's draft in place, with the reason."""
    problem = ""
    try:
        setting = _asked_for(query) or _draft(query)
    except InputError as error:
        setting, problem = _draft(query), f"{error} Your last work is shown instead."
    source = form.source_of(setting.plan)
    is_outbreak, reference = bool(setting.plan.outbreak), source.removeprefix(form.OUTBREAK)
    places = common.choices("dataset", reference if is_outbreak else FIRST_FIT) | {
        FIRST_FIT: "Texas"
    }
    sources = {
        f"{form.OUTBREAK}{id}": f"New outbreak in {name}"
        for id, name in places.items()
        if id != "texas" or id == reference
    }
    sources |= {
        id: f"Fit: {name}"
        for id, name in common.choices("fit", FIRST_FIT if is_outbreak else reference).items()
    }
    return what_if.page(setting.plan, setting.place, setting.start, source, sources, query, problem)


def _asked_for(query: Query) -> Setting | None:
    if query.text("link"):
        return form.setting_of(plan_from_link(query.text("link")))
    if query.text("saved"):
        return form.setting_of(
            plan_from_json(workspace().store.content(query.text("saved"), "scenario"))
        )
    if not query.text("source"):
        return None
    plan = form.fresh_plan(query.text("source"))
    with suppress(InputError):  # between two fits, the scenarios come along if they can
        draft = plan_from_link(query.text("draft"))
        if not plan.outbreak and not draft.outbreak:
            return form.setting_of(draft.model_copy(update={"fit": plan.fit}))
    return form.setting_of(plan)


def _draft(query: Query) -> Setting:
    try:
        return form.setting_of(plan_from_link(query.text("draft")))
    except InputError:
        fit = common.chosen_fit(query)
        return form.setting_of(form.fresh_plan(form.OUTBREAK + fit if fit == FIRST_FIT else fit))


@callback(
    Output(WhatIf.STATUS, "data"),
    Output(WhatIf.CURVES, "figure"),
    Output(WhatIf.MAP.frames, "data"),
    Output(WhatIf.TABLE, "children"),
    Output(WhatIf.ASSUMPTIONS, "children"),
    Output(WhatIf.LINK, "data"),
    State(WhatIf.SOURCE, "value"),
    *(Input(id, "value") for id in form.CONTROLS[1:]),
    *_VIEW,
    State(WhatIf.STATUS, "data"),
)
def simulate(*values: Any) -> list[Any]:
    """What seldom changes goes through one store, since every output costs the browser time."""
    outcome, region, view, before = values[-4:]
    try:
        plan = validated(Plan, form.read_values([ctx.states_list[0], *ctx.inputs_list]))
        comparison = compare(form.setting_of(plan))
    except InputError as error:
        return [
            (before or {}) | {"error": [str(error), error.field, error.is_nested]},
            *[no_update] * 5,
        ]
    setting, measure = comparison.setting, _measure(comparison, outcome, view)
    region = common.known_region(setting.place, region)
    status = {
        "names": list(comparison.runs),
        "legend": measure.title,
        "cautions": scenario_tables.cautions(setting),
    }
    boundaries = map_address(form.source_of(plan).removeprefix(form.OUTBREAK))
    return [
        no_update if status == before else status,
        scenario_charts.curves_chart(comparison, outcome, region),
        maps.animation(setting.place, measure, boundaries),
        table(scenario_tables.comparison_table(comparison, region), "Scenarios compared"),
        notes(scenario_tables.assumptions(setting)),
        plan_to_link(setting.plan),
    ]


def _views(names: list[str]) -> dict[str, str]:
    """A run's position, with a minus for what it averts."""
    views = {str(index): scenario_charts.display_name(name) for index, name in enumerate(names)}
    return views | {f"-{index}": f"Averted: {name}" for index, name in enumerate(names) if index}


def _measure(comparison: Comparison, outcome: str, view: str) -> maps.Measure:
    names = list(comparison.runs)
    index = int(view) if view in _views(names) else 0
    measure = scenario_charts.averted_measure if index < 0 else scenario_charts.spread_measure
    return measure(comparison, names[abs(index)], outcome)


@callback(
    Output(WhatIf.MESSAGE, "children"),
    Output(WhatIf.FAULTS, "data"),
    Output(WhatIf.LEGEND, "children"),
    Output(WhatIf.VIEW, "data"),
    Output(WhatIf.SUBJECT, "data"),
    *(Output(form.PLAIN[name], "error") for name in _CHECKED),
    Input(WhatIf.STATUS, "data"),
    prevent_initial_call=True,
)
def show_status(status: dict[str, Any]) -> list[Any]:
    error = InputError(*status["error"]) if "error" in status else None
    cautions, views = " ".join(status.get("cautions", [])), _views(status.get("names", []))
    message = notice(cautions, "caution") if cautions else None
    field = error.field if error and not error.is_nested else None
    return [
        notice(f"{error} The last valid result is shown.", "error") if error else message,
        common.fault(error),
        status.get("legend", "Map"),
        options(views),
        options({key: name for key, name in views.items() if int(key) >= 0}),
        *(str(error) if field == name else None for name in _CHECKED),
    ]


@callback(
    Input(WhatIf.MAP.graph, "clickData"), State(WhatIf.SOURCE, "value"), prevent_initial_call=True
)
def pick_region(click: dict[str, Any], source: str) -> None:
    control = WhatIf.ORIGIN if source.startswith(form.OUTBREAK) else WhatIf.REGION
    set_props(control, {"value": click["points"][0]["customdata"]})
