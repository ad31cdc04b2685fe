"""What if: the slower questions, and keeping and sharing a plan."""

import base64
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
    dcc,
    no_update,
    set_props,
)

from callbacks import what_if_form as form
from callbacks.common import NotReadyError
from layouts import ids
from layouts.addresses import address
from layouts.components import Node, link, notice
from layouts.ids import Shell, WhatIf
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.dates import parse_day
from seird_core.datasets.plain_table import to_csv
from seird_core.errors import InputError
from seird_core.fitting.summaries import warning_notes
from seird_core.hosting.access import current_visitor
from seird_core.plots import scenario_charts
from seird_core.plots.figures import Figure, empty
from seird_core.plots.outcomes import outcome_title
from seird_core.plots.scenario_report import scenario_report
from seird_core.plots.scenario_tables import describe_effort
from seird_core.projection.scenarios import questions
from seird_core.projection.scenarios.comparison import Comparison, compare
from seird_core.projection.scenarios.plans import (
    Plan,
    Scenario,
    plan_from_json,
    plan_to_json,
    plan_to_link,
)
from seird_core.projection.scenarios.setting import Setting
from seird_core.runs.workspace import workspace

_LONGEST_LINK = 3500  # so that the address is within the 4,094 characters of a bare gunicorn
_EFFORT = State(WhatIf.EFFORT_START, "value"), State(WhatIf.PROBABILITY, "value")
_VARIED = State(WhatIf.SUBJECT, "value"), State(WhatIf.RESULT, "value")

for _result, _button in (
    (WhatIf.EFFORT, WhatIf.FIND_EFFORT),
    (WhatIf.SENSITIVITY, WhatIf.FIND_SENSITIVITY),
):
    clientside_callback(
        ClientsideFunction("controls", "isCurrent"),
        Output(ids.outdated(_result), "hidden"),
        [Input(_button, "n_clicks"), Input(WhatIf.LINK, "data")],
        prevent_initial_call=True,
    )


@callback(
    Output(WhatIf.EFFORT, "children"),
    Input(WhatIf.FIND_EFFORT, "n_clicks"),
    *form.STATES,
    *_EFFORT,
    running=[(Output(WhatIf.FIND_EFFORT, "loading"), True, False)],
    prevent_initial_call=True,
)
def find_effort(*values: Any) -> Node:
    try:
        setting = form.current_setting()
        effort = _effort(setting, *values[-2:])
    except InputError as error:
        return notice(str(error), "error")
    return notice(describe_effort(setting, effort), "caution" if effort.reduction is None else "")


def _effort(setting: Setting, start: str, percent: float | str) -> questions.Effort:
    first = parse_day(start, "The start") if start else setting.start
    return questions.least_cut(setting, first, float(percent or 0) / 100)


@callback(
    Output(WhatIf.SENSITIVITY, "figure"),
    Input(WhatIf.FIND_SENSITIVITY, "n_clicks"),
    *form.STATES,
    *_VARIED,
    running=[(Output(WhatIf.FIND_SENSITIVITY, "loading"), True, False)],
    prevent_initial_call=True,
)
def find_sensitivity(*values: Any) -> Figure:
    try:
        return _sensitivity(form.current_setting(), *values[-2:])[1]
    except InputError as error:
        return empty(str(error))


def _sensitivity(setting: Setting, subject: str, outcome: str) -> tuple[str, Figure]:
    """The name of the run that was varied, and its chart."""
    scenarios = dict(zip(form.scenario_names(ctx.states_list), setting.plan.scenarios, strict=True))
    scenario = scenarios.get(subject, Scenario(name="Baseline"))
    table = questions.sensitivity(setting, scenario.interventions, outcome)
    return scenario.name, scenario_charts.sensitivity_chart(table, outcome_title(setting, outcome))


clientside_callback(
    ClientsideFunction("controls", "copyPlan"),
    Input(WhatIf.COPIED, "data"),
    State(WhatIf.COPY, "id"),
    prevent_initial_call=True,
)


@callback(
    Output(WhatIf.COPIED, "data"),
    Input(WhatIf.COPY, "n_clicks"),
    *form.STATES,
    *(State(id, "value") for id in (WhatIf.OUTCOME, WhatIf.REGION, WhatIf.AGE, WhatIf.VIEW)),
    prevent_initial_call=True,
)
def copy_link(clicks: int, *values: Any) -> Any:
    """From the controls: the address bar waits for the simulation."""
    outcome, region, age, view = values[-4:]
    try:
        opening = _query_that_opens(form.current_setting().plan)
    except InputError as error:
        set_props(WhatIf.KEPT, {"children": notice(f"Not copied. {error}", "error")})
        return no_update
    kept = notice("This plan is too long for a link, so the link opens a copy in your saved work.")
    set_props(WhatIf.KEPT, {"children": kept if opening["saved"] else None})
    shown = form.view_position(view, form.scenario_names(ctx.states_list))
    query = opening | {"outcome": outcome, "region": region, "shown": shown}
    query["age"] = None if age == ALL_AGES else age
    return {"query": query, "clicks": clicks}  # so that a second press is a change too


def _query_that_opens(plan: Plan) -> dict[str, str | None]:
    """A link holds the plan itself if it can, and otherwise the id of a saved copy."""
    if len(text := plan_to_link(plan)) <= _LONGEST_LINK:
        return {"link": text, "saved": None}
    content = plan_to_json(plan, indent=None).encode()
    plan_from_json(content)  # refuse now what the reader of the link would be refused
    name = f"Shared: {', '.join(scenario.name for scenario in plan.scenarios)}"
    id = workspace().store.save_once(current_visitor(), "scenario", name, content)
    return {"link": None, "source": None, "saved": id}


@callback(
    Output(WhatIf.DOWNLOAD, "data"),
    *(Input(id, "n_clicks") for id in (WhatIf.FILE, WhatIf.CSV, WhatIf.REPORT)),
    *form.STATES,
    *_EFFORT,
    *_VARIED,
    State(WhatIf.FIND_SENSITIVITY, "n_clicks"),
    prevent_initial_call=True,
)
def download(*values: Any) -> Any:
    start, percent, subject, outcome, was_varied = values[-5:]
    try:
        setting, effort = form.current_setting(), None
    except InputError as error:
        set_props(WhatIf.KEPT, {"children": notice(f"Not downloaded. {error}", "error")})
        return no_update
    set_props(WhatIf.KEPT, {"children": None})
    if ctx.triggered_id == WhatIf.FILE:
        return dcc.send_string(plan_to_json(setting.plan), "scenario.json")
    if ctx.triggered_id == WhatIf.CSV:
        return dcc.send_string(
            to_csv(compare(setting).for_each_age(Comparison.curves), digits=8), "scenarios.csv"
        )
    with suppress(InputError):  # it needs the beds available
        effort = _effort(setting, start, percent)
    varied = _sensitivity(setting, subject, outcome) if was_varied else None
    report = scenario_report(compare(setting), effort, varied, _warnings(setting))
    return dcc.send_string(report, "scenario-report.html")


def _warnings(setting: Setting) -> list[str]:
    plan = setting.plan
    return [] if plan.outbreak else warning_notes(workspace().fit(form.source_of(plan)))


@callback(
    Output(WhatIf.KEPT, "children"),
    Input(WhatIf.SAVE, "n_clicks"),
    *form.STATES,
    prevent_initial_call=True,
)
def save(*_: Any) -> Node:
    try:
        plan = form.current_setting().plan
    except InputError as error:
        return notice(f"Not saved. {error}", "error")
    name = ", ".join(scenario.name for scenario in plan.scenarios) or "Baseline"
    workspace().store.save(current_visitor(), "scenario", name, plan_to_json(plan).encode())
    return notice([f"Saved as “{name}”. See ", link("your saved work", address("/saved")), "."])


@callback(
    Output(WhatIf.KEPT, "children", allow_duplicate=True),
    Output(WhatIf.LOAD, "contents"),
    Input(WhatIf.LOAD, "contents"),
    State(WhatIf.SOURCE, "value"),
    prevent_initial_call=True,
)
def load(contents: str | None, source: str) -> tuple[Node, None]:
    """A file that names no fit or place applies to the one on the page."""
    if contents is None:
        return no_update, None
    try:
        plan = form.on_source(plan_from_json(base64.b64decode(contents.partition(",")[2])), source)
        with suppress(NotReadyError):
            form.setting_of(plan)
    except InputError as error:
        return notice(f"{error} Your work is unchanged.", "error"), None
    set_props(Shell.GOTO, {"data": address("/what-if", link=plan_to_link(plan))})
    return None, None
