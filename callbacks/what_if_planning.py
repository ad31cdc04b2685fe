"""What if: start, watch and cancel a search for a plan, and take up its answer."""

from typing import Any

from dash import (
    ALL,
    MATCH,
    ClientsideFunction,
    Input,
    Output,
    Patch,
    State,
    callback,
    clientside_callback,
    ctx,
    no_update,
)
from dash.exceptions import PreventUpdate

from callbacks import common
from callbacks import what_if_form as form
from layouts import effort, ids
from layouts.components import Node, notice
from layouts.controls import options
from layouts.ids import Planning, WhatIf
from layouts.scenario_editor import new_key, scenario_card, views
from seird_core.errors import InputError
from seird_core.formats import validated
from seird_core.hosting.access import current_visitor
from seird_core.projection.planning import searches
from seird_core.projection.planning.answers import Answer, CutAnswer, answer_from_bytes
from seird_core.projection.planning.questions import CutQuestion, DoseQuestion
from seird_core.projection.scenarios.plans import plan_from_link
from seird_core.projection.scenarios.setting import Setting
from seird_core.projection.simulator.runs import HOSPITALIZED
from seird_core.runs.faults import StoreError
from seird_core.runs.planning import PLAN, PlanSettings, forget_old_plans
from seird_core.runs.schema import DONE, UNFINISHED
from seird_core.runs.workspace import workspace

_ASKED = {
    "goal": Planning.GOAL, "basis": Planning.BASIS, "cut_start": WhatIf.EFFORT_START,
    "chance": WhatIf.PROBABILITY, "doses": Planning.DOSES, "outcome": Planning.OUTCOME,
    "start": Planning.START, "days": Planning.DAYS, "efficacy": Planning.EFFICACY,
}  # fmt: skip

common.remember(Input(Planning.GOAL, "value"), Input(Planning.RUN, "data"))
clientside_callback(
    ClientsideFunction("plans", "showParts"),
    Output(ids.part(Planning.GROUP, ALL, "goals"), "hidden"),
    Input(Planning.GOAL, "value"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("plans", "copy"),
    Output(Planning.BASIS, "data"),
    Input(WhatIf.SUBJECT, "data"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("plans", "showChart"),
    Input(Planning.ADDED, "data"),
    prevent_initial_call=True,
)


@callback(
    Output(Planning.RUN, "data"),
    Output(Planning.REFUSAL, "children"),
    Input(Planning.FIND, "n_clicks"),
    *form.STATES,
    *(State(id, "value") for id in _ASKED.values()),
    prevent_initial_call=True,
)
def start_search(*values: Any) -> tuple[Any, Node]:
    work, visitor = workspace(), current_visitor()
    try:
        setting = form.current_setting()
        question = _question(setting, dict(zip(_ASKED, values[-len(_ASKED) :], strict=True)))
        searches.check(question, setting)
        fit = None if setting.plan.outbreak else work.run_id(form.source_of(setting.plan))
        forget_old_plans(work.store, visitor)
        settings = PlanSettings(question=question, fit=fit)
        return work.jobs.submit(visitor, "Plan", setting.place, settings), None
    except InputError as error:
        return no_update, common.refusal(error)


def _question(setting: Setting, asked: dict[str, Any]) -> CutQuestion | DoseQuestion:
    scenarios = zip(form.scenario_names(ctx.states_list), setting.plan.scenarios, strict=True)
    basis = tuple(scenario for key, scenario in scenarios if key == asked["basis"])
    plan = setting.plan.model_copy(update={"scenarios": basis})
    if asked["goal"] != effort.DOSES:
        values = {"start": asked["cut_start"] or None, "chance": float(asked["chance"] or 0) / 100}
        return validated(CutQuestion, {"plan": plan, **values})
    if not 0 < (efficacy := float(asked["efficacy"] or 0) / 100) <= 1:
        raise InputError("The protection must be above 0% and at most 100%.")
    values = {name: asked[name] for name in ("doses", "outcome", "days")}
    values |= {"start": asked["start"] or None, "efficacy": efficacy}
    return validated(DoseQuestion, {"plan": plan, **values})


@callback(
    Output(Planning.REFUSAL, "children", allow_duplicate=True),
    Input(Planning.CANCEL, "n_clicks"),
    State(Planning.RUN, "data"),
    prevent_initial_call=True,
)
def cancel_search(_: int, run: str) -> Node:
    try:
        workspace().jobs.cancel(current_visitor(), run)
    except InputError as error:
        return common.refusal(error)
    return None


@callback(
    Output(Planning.STATUS, "children"),
    Output(Planning.RESULT, "children"),
    Output(Planning.POLL, "disabled"),
    Output(Planning.STOP, "hidden"),
    Output(Planning.FIND, "disabled"),
    Input(Planning.RUN, "data"),
    Input(Planning.POLL, "n_intervals"),
    running=common.one_at_a_time(Planning.POLL),
)
def watch_search(run: str | None, _: int) -> tuple[Node, Node, bool, bool, bool]:
    work, at_rest = workspace(), (True, True, False)
    if not run:
        raise PreventUpdate
    try:
        status = work.watch(work.store.item(run, PLAN).id)
    except StoreError:
        raise
    except InputError:  # an old link's search may be gone, and its scenarios still open
        return None, None, *at_rest
    if status.state in UNFINISHED:
        return common.progress(status), None, False, False, True
    if status.state != DONE:
        return notice(common.ending(status), "error" if status.error else ""), None, *at_rest
    return None, effort.result(run, _answer(run), work.jobs.inputs(run)[0]), *at_rest


def _answer(run: str) -> Answer:
    return answer_from_bytes(workspace().store.content(run, PLAN))


@callback(
    Output(ids.part(Planning.GROUP, MATCH, "outdated"), "hidden"),
    Input(WhatIf.LINK, "data"),
    State(ids.part(Planning.GROUP, MATCH, "outdated"), "id"),
)
def is_current(link: str | None, id: dict[str, str]) -> bool:
    return not link or _answer(id["name"]).question.is_about(plan_from_link(link))


@callback(
    Output(WhatIf.EDITOR, "children", allow_duplicate=True),
    Output(WhatIf.VIEW, "data", allow_duplicate=True),
    Output(WhatIf.VIEW, "value", allow_duplicate=True),
    Output(WhatIf.OUTCOME, "value"),
    Output(Planning.ADDED, "data"),
    Output(Planning.MESSAGE, "children"),
    Input(ids.part(Planning.GROUP, ALL, "add"), "n_clicks"),
    *form.STATES,
    prevent_initial_call=True,
)
def add_answer(*_: Any) -> tuple[Any, ...]:
    """The map and the chart turn to it."""
    if not (pressed := common.clicked()):
        return *[no_update] * 5, None
    names, cards, keys = form.scenario_names(ctx.states_list), Patch(), (new_key(), new_key())
    try:
        answer, place = _answer(pressed["name"]), form.bare_setting().place
        form.check_room(names, len(keys))
        for key, scenario in zip(keys, searches.scenarios_of(answer), strict=True):
            names[key] = common.unused_name(scenario.name, names.values())
            cards.append(
                scenario_card(scenario.model_copy(update={"name": names[key]}), place, key)
            )
    except InputError as error:
        return *[no_update] * 5, common.refusal(error)
    outcome = HOSPITALIZED if isinstance(answer, CutAnswer) else answer.question.outcome
    return cards, options(views(names)), keys[0], outcome, keys[0], None
