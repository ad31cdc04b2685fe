"""What if: the results of the plan on the page, kept live."""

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

from callbacks import (  # noqa: F401 (for their callbacks)
    common,
    what_if_editor,
    what_if_planning,
    what_if_sharing,
)
from callbacks import what_if_form as form
from layouts.addresses import map_address
from layouts.components import notes, notice, table
from layouts.controls import options
from layouts.fit_views import age_choices
from layouts.ids import WhatIf
from layouts.scenario_editor import views
from seird_core.errors import InputError
from seird_core.formats import validated
from seird_core.plots import maps, outbreak_charts, scenario_charts, scenario_tables
from seird_core.plots.wording import without_underscores
from seird_core.projection.scenarios.cautions import age_notes, cautions
from seird_core.projection.scenarios.comparison import Comparison, compare
from seird_core.projection.scenarios.plans import (
    Plan,
    plan_to_link,
)

_VIEW = [Input(id, "value") for id in (WhatIf.OUTCOME, WhatIf.REGION, WhatIf.AGE, WhatIf.VIEW)]
_CHECKED = ("start", "weeks", "runs", "seed", "capacity", "infectious", "size")

common.reopen_on(WhatIf.SOURCE, WhatIf.DISEASE)
common.remember(
    *_VIEW[:3],
    Input(WhatIf.SHOWN, "data"),
    Input(WhatIf.MAP.position, "value"),
)
common.animate(WhatIf.MAP, WhatIf.REGION)
common.show_faults(WhatIf.FAULTS, WhatIf.AMOUNTS)
clientside_callback(
    ClientsideFunction("controls", "settlePlan"),
    Input(WhatIf.DETAILS, "data"),
    prevent_initial_call=True,
)


@callback(
    Output(WhatIf.STATUS, "data"),
    Output(WhatIf.CURVES, "figure"),
    Output(WhatIf.MAP.frames, "data"),
    Output(WhatIf.DETAILS, "data"),
    State(WhatIf.SOURCE, "value"),
    *(Input(id, "value") for id in form.CONTROLS[1:]),
    *_VIEW,
    State(WhatIf.STATUS, "data"),
)
@common.newest_only
def simulate(*values: Any) -> list[Any]:
    """What seldom changes goes through one store, since every output costs the browser time."""
    outcome, region, age, view, before = values[-5:]
    controls = [ctx.states_list[0], *ctx.inputs_list]
    try:
        plan = validated(Plan, form.read_values(controls))
        comparison = compare(form.setting_of(plan)).at_age(age)
    except InputError as error:
        return [
            (before or {}) | {"error": [str(error), error.field, error.is_nested]},
            *[no_update] * 3,
        ]
    names = form.scenario_names(controls)
    index = form.view_position(view, names)
    setting, measure = comparison.setting, _measure(comparison, outcome, index)
    region = common.known_region(setting.place, region)
    status = {
        "names": [list(each) for each in names.items()],
        "shown": index,
        "legend": measure.title,
        "cautions": cautions(setting),
        "bands": list(setting.ages.bands) if setting.ages else [],
    }
    boundaries = map_address(form.source_of(plan).removeprefix(form.OUTBREAK))
    return [
        no_update if status == before else status,
        scenario_charts.curves_chart(comparison, outcome, region),
        maps.animation(setting.place, measure, boundaries),
        {
            "link": plan_to_link(setting.plan),
            "changes": _details(comparison, list(comparison.runs)[abs(index)], outcome, region),
        },
    ]


def _details(comparison: Comparison, name: str, outcome: str, region: str) -> dict[str, Any]:
    """The new properties of what lies below the first screen, by id."""
    setting, figures = comparison.setting, {}
    totals = scenario_tables.comparison_table(comparison, region)
    children = {
        WhatIf.TABLE: table(totals, "Scenarios compared"),
        WhatIf.ASSUMPTIONS: notes(scenario_tables.assumptions(setting)),
    }
    if setting.ages:
        by_age = scenario_tables.age_table(comparison, outcome, region)
        children[WhatIf.AGE_TABLE] = table(by_age, "Scenarios compared by age")
        children[WhatIf.AGE_BASIS] = age_notes(setting)[0]
    if outbreak := setting.plan.own_outbreak:
        children[WhatIf.CHANCES] = outbreak_charts.describe_chances(comparison, name)
        figures[WhatIf.SINGLE_RUNS] = outbreak_charts.single_runs_chart(comparison, name)
        figures[WhatIf.PASSING] = outbreak_charts.passing_chart(comparison, outbreak.watched_size)
    changes = {id: {"children": each} for id, each in children.items()}
    return changes | {id: {"figure": each} for id, each in figures.items()}


def _measure(comparison: Comparison, outcome: str, index: int) -> maps.Measure:
    names = list(comparison.runs)
    measure = scenario_charts.averted_measure if index < 0 else scenario_charts.spread_measure
    return measure(comparison, names[abs(index)], outcome)


@callback(
    Output(WhatIf.MESSAGE, "children"),
    Output(WhatIf.FAULTS, "data"),
    Output(WhatIf.LEGEND, "children"),
    Output(WhatIf.VIEW, "data"),
    Output(WhatIf.SUBJECT, "data"),
    Output(WhatIf.SHOWN, "data"),
    Output(WhatIf.AGE, "data"),
    Output(WhatIf.AGE_CHOOSER, "hidden"),
    Output(WhatIf.BY_AGE, "hidden"),
    *(Output(form.PLAIN[name], "error") for name in _CHECKED),
    Input(WhatIf.STATUS, "data"),
    prevent_initial_call=True,
)
def show_status(status: dict[str, Any]) -> list[Any]:
    error = InputError(*status["error"]) if "error" in status else None
    warned, choices = " ".join(status.get("cautions", [])), views(dict(status.get("names", [])))
    message = notice(warned, "caution") if warned else None
    bands = status.get("bands", [])
    field = error.field if error and not error.is_nested else None
    return [
        notice(f"{without_underscores(str(error))} The last valid result is shown.", "error")
        if error
        else message,
        common.fault(error),
        status.get("legend", "Map"),
        options(choices),
        options({key: name for key, name in choices.items() if not key.startswith("-")}),
        status.get("shown") or None,
        options(age_choices(bands)),
        *[not bands] * 2,
        *(str(error) if field == name else None for name in _CHECKED),
    ]


@callback(
    Input(WhatIf.MAP.graph, "clickData"), State(WhatIf.SOURCE, "value"), prevent_initial_call=True
)
def pick_region(click: dict[str, Any], source: str) -> None:
    control = WhatIf.ORIGIN if source.startswith(form.OUTBREAK) else WhatIf.REGION
    set_props(control, {"value": click["points"][0]["customdata"]})
