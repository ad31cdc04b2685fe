"""What if: adding and removing scenarios and interventions.

A card is appended or emptied, and the others are never redrawn: that would wipe out whatever was
being typed in them.
"""

from datetime import timedelta
from typing import Any

from dash import (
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

from callbacks import what_if_form as form
from callbacks.common import unused_name
from layouts import ids
from layouts.components import Node
from layouts.controls import options
from layouts.ids import WhatIf
from layouts.outbreak import immunity_card
from layouts.scenario_editor import intervention_card, new_key, scenario_card, views
from seird_core.errors import InputError
from seird_core.projection.scenarios.interventions import KINDS
from seird_core.projection.scenarios.presets import LEAD_DAYS, make_preset
from seird_core.runs.workspace import workspace

_ADD = ids.part(ids.EDITOR, MATCH, "add")
_GAP_IN_IMMUNITY = 0.8  # where a new slider for some regions starts

clientside_callback(
    ClientsideFunction("controls", "empty"),
    Output(ids.part(ids.EDITOR, MATCH, "card"), "children"),
    Input(ids.part(ids.EDITOR, MATCH, "remove"), "n_clicks"),
    prevent_initial_call=True,
)


@callback(
    Output(WhatIf.EDITOR, "children"),
    Output(WhatIf.PRESET, "value"),
    Output(WhatIf.PRESET, "error"),
    Output(WhatIf.VIEW, "data", allow_duplicate=True),
    Output(WhatIf.VIEW, "value"),
    Input(WhatIf.PRESET, "value"),
    *form.STATES,
    prevent_initial_call=True,
)
def add_scenario(preset: str | None, *_: Any) -> tuple[Any, ...]:
    """The map turns to the new scenario."""
    if not preset:
        raise PreventUpdate
    try:
        taken, setting = form.scenario_names(ctx.states_list), form.bare_setting()
        form.check_room(taken, 1)
    except InputError as error:
        return no_update, None, str(error), no_update, no_update
    origin = setting.plan.outbreak.origin if setting.plan.outbreak else None
    scenario = make_preset(preset, setting.place, setting.start, origin)
    scenario = scenario.model_copy(update={"name": unused_name(scenario.name, taken.values())})
    key = new_key()
    choices = options(views(taken | {key: scenario.name}))
    return _appending(scenario_card(scenario, setting.place, key)), None, None, choices, key


@callback(
    Output(ids.part(ids.EDITOR, MATCH, "interventions"), "children"),
    Output(_ADD, "value"),
    Output(_ADD, "error"),
    Input(_ADD, "value"),
    *form.STATES,
    prevent_initial_call=True,
)
def add_intervention(kind: str | None, *_: Any) -> tuple[Any, None, str | None]:
    if kind not in KINDS:
        raise PreventUpdate
    try:
        setting = form.bare_setting()
    except InputError as error:
        return no_update, None, str(error)
    intervention = KINDS[kind](start=setting.start + timedelta(LEAD_DAYS))
    card = intervention_card(ctx.inputs_list[0]["id"]["name"], intervention, setting.place)
    return _appending(card), None, None


@callback(
    Output(WhatIf.IMMUNITY, "children"),
    Input(WhatIf.ADD_IMMUNITY, "n_clicks"),
    State(WhatIf.SOURCE, "value"),
    State(WhatIf.ORIGIN, "value"),
    prevent_initial_call=True,
)
def add_immunity(_: int, source: str, origin: str) -> Patch:
    """It begins with the first region, where a gap in immunity matters most."""
    place = workspace().dataset(source.removeprefix(form.OUTBREAK))
    return _appending(immunity_card(place, _GAP_IN_IMMUNITY, [origin]))


def _appending(card: Node) -> Patch:
    patch = Patch()
    patch.append(card)
    return patch
