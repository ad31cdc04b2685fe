"""Forecast."""

import base64
from functools import lru_cache
from typing import Any

from dash import Input, Output, State, callback, dcc, no_update

from callbacks import common
from layouts import forecast as layout
from layouts.addresses import Query, map_address
from layouts.components import Node, notice, table
from layouts.ids import Forecast
from seird_core.datasets.plain_table import to_csv
from seird_core.datasets.reading.files import File
from seird_core.errors import InputError
from seird_core.fitting.results import Fit
from seird_core.formats import validated
from seird_core.hosting.access import current_visitor
from seird_core.plots import forecast_charts, maps, season_tables
from seird_core.plots.fit_contents import shown_age, streams_of
from seird_core.projection import forecasts
from seird_core.projection.backtests import BacktestSettings
from seird_core.projection.hubs.submission import forecast_for, hub_file
from seird_core.projection.hubs.tasks import read_hub
from seird_core.runs.schema import DONE, UNFINISHED
from seird_core.runs.workspace import workspace

_FIT, _REGION = State(Forecast.FIT, "value"), Input(Forecast.REGION, "value")
_AGE = State(Forecast.AGE, "value")
_WHEN = Input(Forecast.ORIGIN, "value"), Input(Forecast.WEEKS, "value")
_LEVEL = Input(Forecast.LEVEL, "value"), Input(Forecast.LEVEL_OF, "value")

common.reopen_on(Forecast.FIT)
common.redraw_on(Forecast.AGE)
common.remember(
    Input(Forecast.FIT, "value"),
    *_WHEN,
    _REGION,
    Input(Forecast.TARGET, "value"),
    *_LEVEL,
    Input(Forecast.MAP.position, "value"),
    Input(Forecast.BACKTEST, "data"),
)
common.animate(Forecast.MAP, Forecast.REGION)
common.fill_charts(Forecast.STREAMS)
common.pick_on_click(Forecast.MAP, Forecast.REGION)


@lru_cache(maxsize=4)
def _forecast(fit: Fit, weeks: int, origin: str) -> forecasts.Forecast:
    return forecasts.forecast(fit, weeks, origin=_unless_last(fit, origin))


def _of_age(
    reference: str, age: str | None, weeks: int, origin: str
) -> tuple[Fit, forecasts.Forecast]:
    """Every age is cut from the same runs."""
    fit = workspace().fit(reference)
    age = shown_age(fit, age)
    return fit.of_age(age), _forecast(fit, weeks, origin=origin).of_age(age)


def _unless_last(fit: Fit, origin: str) -> str | None:
    """From the last report, the newest vintage counts, not the one that followed that week."""
    return None if origin == f"{forecasts.last_date(fit):%Y-%m-%d}" else origin


def open_page(query: Query) -> Node:
    reference = common.chosen_fit(query)
    return layout.page(
        reference, common.finished_fit(reference), common.choices("fit", reference), query
    )


@callback(
    Output(Forecast.TITLE, "children"),
    Output(Forecast.STREAMS.figures, "data"),
    Output(Forecast.TABLE, "children"),
    Output(Forecast.MAP.frames, "data"),
    *_WHEN,
    _REGION,
    Input(Forecast.TARGET, "value"),
    _FIT,
    _AGE,
)
def show_forecast(
    origin: str, weeks: str, region: str, target: str, reference: str, age: str | None
) -> list[Any]:
    fit, result = _of_age(reference, age, int(weeks), origin)
    data, region = fit.data, common.known_region(fit.data, region)
    fans = {
        name: forecast_charts.fan_chart(result, data, region, name, fit.nowcast)
        for name in streams_of(fit)
    }
    return [
        f"{data.label(region)}: the weeks ahead",
        Forecast.STREAMS.by_chart(fans),
        table(forecast_charts.forecast_table(result, data, region), "Forecast by week"),
        maps.animation(
            data, forecast_charts.growth_measure(result, data, target), map_address(reference)
        ),
    ]


@callback(
    Output(Forecast.PEAK, "children"),
    Output(Forecast.CHANCE, "children"),
    Input(Forecast.ORIGIN, "value"),
    _REGION,
    *_LEVEL,
    _FIT,
    _AGE,
)
def show_season(
    origin: str,
    region: str,
    level: float | str | None,
    target: str,
    reference: str,
    age: str | None,
) -> tuple[Node, Node]:
    """Apart from the charts, which need not wait for it."""
    fit, result = _of_age(reference, age, 4, origin)
    region = common.known_region(fit.data, region)
    try:
        peak = layout.peak(result, fit.data, region)
    except InputError as error:
        return notice(str(error)), None
    if not isinstance(level, int | float):
        return peak, None
    try:
        return peak, notice(season_tables.describe_chance(result, region, target, level))
    except InputError as error:
        return peak, notice(str(error), "error")


@callback(
    Output(Forecast.DOWNLOAD, "data"),
    Input(Forecast.HUBVERSE, "n_clicks"),
    State(Forecast.ORIGIN, "value"),
    State(Forecast.WEEKS, "value"),
    _FIT,
    prevent_initial_call=True,
)
def download(_: int, origin: str, weeks: str, reference: str) -> Any:
    result = _forecast(workspace().fit(reference), int(weeks), origin=origin)
    return dcc.send_string(to_csv(result.to_hubverse()), f"forecast-{result.origin}.csv")


@callback(
    Output(Forecast.HUB_NAME, "children"),
    Input(Forecast.HUB_TASKS, "filename"),
    prevent_initial_call=True,
)
def name_hub_tasks(name: str) -> str:
    return name


@callback(
    Output(Forecast.HUB_DOWNLOAD, "data"),
    Output(Forecast.HUB_MESSAGE, "children"),
    Input(Forecast.HUB_WRITE, "n_clicks"),
    State(Forecast.HUB_TASKS, "filename"),
    State(Forecast.HUB_TASKS, "contents"),
    State(Forecast.HUB_MODEL, "value"),
    State(Forecast.ORIGIN, "value"),
    _FIT,
    prevent_initial_call=True,
    running=[(Output(Forecast.HUB_WRITE, "loading"), True, False)],
)
def download_for_hub(
    _: int, name: str, contents: str | None, model_id: str, origin: str, reference: str
) -> tuple[Any, Node]:
    fit = workspace().fit(reference)
    if not contents:
        return no_update, notice("Open the hub's tasks.json first.", "error")
    try:
        hub = read_hub(File(name, base64.b64decode(contents.partition(",")[2])))
        file = hub_file(
            forecast_for(hub, fit, origin=_unless_last(fit, origin)), fit, hub, model_id.strip()
        )
    except InputError as error:
        return no_update, notice(str(error), "error")
    return dcc.send_string(file.csv, file.name), layout.hub_outcome(file)


@callback(
    Output(Forecast.BACKTEST, "data"),
    Output(Forecast.MESSAGE, "children"),
    Input(Forecast.START, "n_clicks"),
    State(Forecast.EVERY, "value"),
    State(Forecast.WEEKS, "value"),
    _FIT,
    prevent_initial_call=True,
)
def start_backtest(_: int, every: str, weeks: str, reference: str) -> tuple[Any, Node]:
    fit = workspace().fit(reference)
    try:
        settings = validated(
            BacktestSettings, {"fit": fit.settings, "weeks": weeks, "every": every}
        )
        return workspace().jobs.submit(
            current_visitor(), f"{fit.data.name}, {fit.settings.model}", fit.data, settings
        ), None
    except InputError as error:
        return no_update, notice(str(error), "error")


@callback(
    Input(Forecast.CANCEL, "n_clicks"), State(Forecast.BACKTEST, "data"), prevent_initial_call=True
)
def cancel_backtest(_: int, run: str) -> None:
    workspace().jobs.cancel(current_visitor(), run)


@callback(
    Output(Forecast.STATUS, "children"),
    Output(Forecast.SCORES, "children"),
    Output(Forecast.POLL, "disabled"),
    Output(Forecast.CANCEL, "disabled"),
    Input(Forecast.BACKTEST, "data"),
    Input(Forecast.POLL, "n_intervals"),
    _AGE,
    running=common.one_at_a_time(Forecast.POLL),
)
def watch_backtest(run: str | None, _: int, age: str | None) -> tuple[Node, Node, bool, bool]:
    if not run:
        return None, None, True, True
    work = workspace()
    status = work.watch(run)
    if status.state in UNFINISHED:
        return common.progress(status), None, False, False
    if status.state != DONE:
        return notice(common.ending(status), "error" if status.error else ""), None, True, True
    return (
        None,
        layout.scores(run, work.store.item(run, "backtest").name, work.backtest(run), age),
        True,
        True,
    )
