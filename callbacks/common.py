"""What the pages' callbacks share."""

from collections.abc import Callable, Collection, Sequence
from functools import wraps
from itertools import count
from typing import Any

from dash import (
    ALL,
    MATCH,
    ClientsideFunction,
    Input,
    Output,
    State,
    clientside_callback,
    ctx,
    set_props,
)
from dash.exceptions import PreventUpdate
from flask import request

from layouts import ids, shell
from layouts.addresses import Query
from layouts.components import POLL_MS, Node, notice
from layouts.ids import Shell
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.publishers.bundled import BUNDLED
from seird_core.errors import InputError
from seird_core.fitting.results import Fit
from seird_core.hosting import moves
from seird_core.hosting.access import current_visitor
from seird_core.plots.fit_contents import shown_age
from seird_core.plots.wording import without_underscores
from seird_core.runs.jobs import Status
from seird_core.runs.schema import DONE, UNFINISHED
from seird_core.runs.workspace import FIRST_FIT, workspace

_PATIENCE_MS = 10_000  # after which a request is taken as lost
_LONGEST_NAME = 80  # of the data in a fit's name, so that the store does not cut off its number


class NotReadyError(Exception):
    """A page needs a fit that is still running, so the shell shows its progress instead."""

    def __init__(self, reference: str) -> None:
        self.reference = reference


def finished_fit(reference: str) -> Fit:
    if fit := workspace().fit_if_finished(reference):
        return fit
    status = workspace().watch(reference)
    if status.state in UNFINISHED:
        raise NotReadyError(reference)
    if status.state != DONE:
        raise InputError(ending(status))
    return workspace().fit(reference)


def chosen_fit(query: Query) -> str:
    """The fit in the address, or else the one last opened: it follows a visitor between pages."""
    last = query.text("last_fit")
    reference = query.text("fit", last if is_fit(last) else FIRST_FIT)
    keep_fit(reference)
    return reference


def keep_fit(reference: str) -> None:
    set_props(Shell.LAST_FIT, {"data": reference})


def is_fit(reference: str) -> bool:
    """Whether it names a bundled fit, or a finished one that still exists."""
    if not reference or reference in BUNDLED:
        return bool(reference)
    try:
        return workspace().store.item(reference, "fit").status == DONE
    except InputError:
        return False


def ending(status: Status) -> str:
    return f"The run failed. {status.error}" if status.error else f"The run was {status.state}."


def progress(status: Status) -> Node:
    return shell.progress(status, workspace().jobs.has_worker())


def own(kind: str) -> dict[str, str]:
    items = workspace().store.items_of(current_visitor(), kind)
    return {item.id: item.name for item in items if item.status == DONE}


def choices(kind: str, current: str) -> dict[str, str]:
    """The bundled ones, the visitor's own, and one that a link brought."""
    known = BUNDLED | own(kind)
    return (
        known
        if current in known
        else known | {current: workspace().store.item(current, kind, "fit").name}
    )


def unused_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name} {number}" if number > 1 else name for number in count(1))
    return next(each for each in numbered if each not in taken)


def fit_name(data: str, details: str) -> str:
    """Numbered if the visitor has one of that name, finished or not."""
    taken = [item.name for item in workspace().store.items_of(current_visitor(), "fit")]
    return unused_name(f"{' '.join(data[:_LONGEST_NAME].split())}, {details}", taken)


def fit_of_age(reference: str, age: str | None) -> Fit:
    fit = workspace().fit(reference)
    return fit.of_age(shown_age(fit, age))


def known_region(data: Dataset, region: str) -> str:
    return region if region in data.regions else TOTAL


def by_name(group: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The values of a wildcard input or state."""
    return {each["id"]["name"]: each.get("value") for each in group}


def clicked() -> Any:
    """The id behind this call, or None if components merely appeared."""
    return ctx.triggered_id if len(ctx.triggered) == 1 and ctx.triggered[0]["value"] else None


def refusal(error: InputError) -> Node:
    return notice(without_underscores(str(error)), "error")


def fault(error: InputError | None) -> dict[str, Node]:
    """For the store that `show_faults` watches."""
    return {error.field: refusal(error)} if error and error.field else {}


def show_faults(store: str, group: str) -> None:
    """Put a message beside the slider that it names.

    It has its own callback because Dash applies stale answers to one with a wildcard output.
    """
    clientside_callback(
        ClientsideFunction("controls", "showFaults"),
        Output(ids.part(group, ALL, "error"), "children"),
        Input(store, "data"),
        prevent_initial_call=True,
    )


def newest_only(live: Callable[..., Any]) -> Callable[..., Any]:
    """For a callback that a slider runs. The browser would ignore an overtaken answer anyway."""

    @wraps(live)
    def in_turn(*values: Any) -> Any:
        tab, _, number = request.headers.get("X-Move", "").partition(":")
        order = int(number) if number.isdecimal() and len(number) < 10 else None
        with moves.turn(f"{current_visitor()} {tab} {live.__name__}", order) as is_newest:
            if not is_newest:
                raise PreventUpdate
            return live(*values)

    return in_turn


def one_at_a_time(poll: str) -> list[tuple[Output, int, int]]:
    """Hold a poll back until it is answered: Dash drops an answer that the next tick overtakes."""
    return [(Output(poll, "interval"), _PATIENCE_MS, POLL_MS)]


def remember(*inputs: Input) -> None:
    """Keep these values in the address bar."""
    clientside_callback(ClientsideFunction("shell", "remember"), *inputs, prevent_initial_call=True)


def reopen_on(*controls: str, keeping: Sequence[str] = ()) -> None:
    """A change of these rebuilds the page, with their values and those that it is `keeping`."""
    clientside_callback(
        ClientsideFunction("shell", "reopen"),
        *(Input(control, "value") for control in controls),
        *(State(control, "value") for control in keeping),
        prevent_initial_call=True,
    )


def redraw_on(control: str) -> None:
    """A change of this rebuilds the page, with all else that is in the address."""
    clientside_callback(
        ClientsideFunction("shell", "redraw"), Input(control, "value"), prevent_initial_call=True
    )


def fill_charts(parts: ids.StreamCharts) -> None:
    """Which charts exist depends on the data, and a wildcard output would take stale answers."""
    clientside_callback(
        ClientsideFunction("charts", "fill"),
        Input(parts.figures, "data"),
        prevent_initial_call=True,
    )


def animate(parts: ids.Map, region: str) -> None:
    """Draw and play a map in the browser, with `region` outlined."""
    clientside_callback(
        ClientsideFunction("maps", "draw"),
        [
            Output(parts.graph, "figure"),
            Output(parts.caption, "children"),
            Output(parts.position, "max"),
        ],
        [
            Input(parts.frames, "data"),
            Input(parts.position, "value"),
            Input(region, "value"),
            Input(Shell.SCHEME, "forceColorScheme"),
        ],
    )
    play(parts)


def play(parts: ids.Map) -> None:
    clientside_callback(
        ClientsideFunction("maps", "play"),
        [
            Output(parts.position, "value"),
            Output(parts.timer, "disabled"),
            Output(parts.play, "aria-pressed"),
        ],
        [Input(parts.play, "n_clicks"), Input(parts.timer, "n_intervals")],
        [
            State(parts.timer, "disabled"),
            State(parts.position, "value"),
            State(parts.position, "max"),
        ],
        prevent_initial_call=True,
    )


def pick_on_click(parts: ids.Map, region: str) -> None:
    clientside_callback(
        ClientsideFunction("maps", "pick"),
        Output(region, "value"),
        Input(parts.graph, "clickData"),
        prevent_initial_call=True,
    )


clientside_callback(
    ClientsideFunction("maps", "whenDrawn"),
    Output(ids.part(ids.LATER, MATCH, "slot"), "children"),
    Input(ids.part(ids.LATER, MATCH, "content"), "data"),
)
# With no declared outputs, Dash does not hold a simulation back until both are in step.
clientside_callback(
    ClientsideFunction("controls", "link"),
    [Input(ids.part(ALL, ALL, kind), "value") for kind in ("slider", "number")],
    State(ids.part(ALL, ALL, "scale"), "data"),
    prevent_initial_call=True,
)
