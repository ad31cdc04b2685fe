"""Overview."""

from typing import Any

from dash import Input, Output, State, callback, no_update

from callbacks import common
from callbacks.fit_views import state_charts
from layouts import overview
from layouts.addresses import Query, map_address
from layouts.components import Node, headline_cards
from layouts.ids import Overview
from seird_core.plots import fit_charts, fit_tables, maps
from seird_core.plots.answers import answers
from seird_core.plots.fit_contents import streams_of
from seird_core.plots.outlook_charts import has_seasons, outlook_chart, seasons_chart
from seird_core.plots.wording import day

_FIT = State(Overview.FIT, "value"), State(Overview.AGE, "value")
_REGION = Input(Overview.REGION, "value")
_TIME, _SPAN = Input(Overview.MAP.position, "value"), Input(Overview.SPAN, "value")

common.reopen_on(Overview.FIT)
common.redraw_on(Overview.AGE)
common.remember(
    _REGION,
    _TIME,
    _SPAN,
    Input(Overview.MEASURE, "value"),
    Input(Overview.QUANTITY, "value"),
    Input(Overview.FIT, "value"),
    Input(Overview.TITLE, "children"),  # only a trigger, so that the address names the fit at once
)
common.animate(Overview.MAP, Overview.REGION)
common.fill_charts(Overview.STREAMS)
common.pick_on_click(Overview.MAP, Overview.REGION)


def open_page(query: Query) -> Node:
    reference = common.chosen_fit(query)
    return overview.page(
        reference, common.finished_fit(reference), common.choices("fit", reference), query
    )


@callback(Output(Overview.MAP.frames, "data"), Input(Overview.MEASURE, "value"), *_FIT)
def show_map(measure: str, reference: str, age: str | None) -> dict[str, Any]:
    fit = common.fit_of_age(reference, age)
    return maps.animation(fit.data, fit_charts.map_measure(fit, measure), map_address(reference))


@callback(
    Output(Overview.ANSWERS, "children"),
    Output(Overview.TITLE, "children"),
    Output(Overview.STREAMS.figures, "data"),
    _REGION,
    _SPAN,
    *_FIT,
)
def show_answers(region: str, span: str, reference: str, age: str | None) -> list[Any]:
    fit = common.fit_of_age(reference, age)
    region, is_whole = common.known_region(fit.data, region), span == overview.WHOLE
    figures = {name: outlook_chart(fit, region, name, is_whole) for name in streams_of(fit)}
    return [
        overview.answer_cards(answers(fit, region)),
        f"{fit.data.label(region)}: reports and forecast",
        Overview.STREAMS.by_chart(figures),
    ]


@callback(Output(Overview.SEASONS, "children"), Output(Overview.BRIEF, "href"), _REGION, *_FIT)
def show_region(region: str, reference: str, age: str | None) -> tuple[Node, str]:
    fit = common.fit_of_age(reference, age)
    region = common.known_region(fit.data, region)
    seasons = (
        overview.seasons_card(seasons_chart(fit, region)) if has_seasons(fit, region) else None
    )
    return seasons, overview.brief_address(reference, region, age)


@callback(
    Output(Overview.RT, "figure"),
    Output(Overview.STATES, "figure"),
    _REGION,
    Input(Overview.QUANTITY, "value"),
    *_FIT,
)
def show_states(region: str, quantity: str, reference: str, age: str | None) -> list[Any]:
    fit = common.fit_of_age(reference, age)
    return state_charts(fit, common.known_region(fit.data, region), quantity)


@callback(
    Output(Overview.HEADLINES, "children"),
    Output(Overview.WHEN, "children"),
    _REGION,
    _TIME,
    *_FIT,
)
def show_figures(region: str, step: int, reference: str, age: str | None) -> tuple[Node, str]:
    fit = common.fit_of_age(reference, age)
    region, step = common.known_region(fit.data, region), min(step, len(fit.data.dates) - 1)
    when = f"Showing {fit.data.label(region)} on {day(fit.data.dates[step])}."
    return headline_cards(fit_tables.headlines(fit, region, step)), when


@callback(Output(Overview.TABLE, "rowData"), _TIME, Input(Overview.MAP.timer, "disabled"), *_FIT)
def show_table(step: int, is_stopped: bool, reference: str, age: str | None) -> Any:
    if not is_stopped:
        return no_update
    fit = common.fit_of_age(reference, age)
    return fit_tables.regions_table(fit, min(step, len(fit.data.dates) - 1)).to_dict("records")
