"""Estimate: the result of the controls, kept live."""

from typing import Any

from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    callback,
    clientside_callback,
    no_update,
)

from callbacks import common, estimate_form, estimate_search  # noqa: F401 (for its callbacks)
from callbacks.estimate_filter import shown_fit
from callbacks.estimate_opening import open_page
from callbacks.fit_views import state_charts
from layouts import estimate_results, fit_views, ids
from layouts.components import Node, stack, table
from layouts.controls import options, region_choices
from layouts.ids import Estimate
from seird_core.datasets.publishers.bundled import BUNDLED
from seird_core.errors import InputError
from seird_core.fitting.passes import filter_ready
from seird_core.plots import figures, fit_charts, fit_tables
from seird_core.plots.fit_contents import shown_age
from seird_core.runs.workspace import workspace

__all__ = ["open_page"]

_CHECKED = {"start": Estimate.START, "end": Estimate.END, "regions": Estimate.REGIONS}

common.show_faults(Estimate.FAULTS, Estimate.AMOUNTS)
common.reopen_on(Estimate.DATA, keeping=[Estimate.MODEL])  # other data bring their own disease
common.reopen_on(Estimate.DISEASE, Estimate.MODEL, keeping=[Estimate.DATA])
clientside_callback(
    ClientsideFunction("estimate", "show"),
    Input(Estimate.LIVE, "data"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("estimate", "release"),
    Input(ids.part(ids.SEARCH, ALL, "mode"), "value"),
    prevent_initial_call=True,
)


@callback(
    Output(Estimate.LIVE, "data"),
    *estimate_form.LIVE,
    Input(Estimate.REGION, "value"),
    Input(Estimate.AGE, "value"),
    Input(Estimate.RUN, "data"),
    *estimate_form.AT_REST,
)
@common.newest_only
def refilter(*values: Any) -> Any:
    """Only the charts in sight. The rest follows once the slider rests, in `show_details`."""
    form, (region, age, running) = estimate_form.read_form(), values[len(estimate_form.LIVE) :][:3]
    if not form["value"] or (running and not filter_ready(form["model"])):
        return no_update  # a choice is missing, or the worker is compiling
    try:
        fit, is_kept = shown_fit(form)
    except InputError as error:
        return {"error": [str(error), error.field]}
    region = common.known_region(fit.data, region)
    address = estimate_form.form_address(form, region, age, running, is_kept)
    absent = {
        name: figures.no_data("such reports here")
        for name in estimate_form.whole_dataset(form["data"]).streams
    }
    drawn = fit_charts.stream_charts(fit.of_age(shown_age(fit, age)), region)
    charts = Estimate.STREAMS.by_chart(absent | drawn)
    return {
        "charts": charts,
        "address": address,
        "shown": {"form": form, "region": region, "age": age},
    }


@callback(
    Output(Estimate.FAULTS, "data", allow_duplicate=True),
    Output(Estimate.MESSAGE, "children", allow_duplicate=True),
    *(Output(id, "error", allow_duplicate=True) for id in _CHECKED.values()),
    Input(Estimate.PROBLEM, "data"),
    prevent_initial_call=True,
)
def show_problem(problem: list[Any] | None) -> list[Any]:
    error = InputError(*problem) if problem else None
    return [
        common.fault(error),
        error and common.refusal(InputError(f"{error} The charts are unchanged.")),
        *(str(error) if error and error.field == name else None for name in _CHECKED),
    ]


@callback(
    Output(Estimate.VERDICT, "children"),
    Output(Estimate.ONWARD, "children"),
    Output(Estimate.WARNINGS, "children"),
    Output(Estimate.REGION, "data"),
    Output(Estimate.PARAMETERS, "children"),
    *(Output(chart, "figure") for chart in (Estimate.RT, Estimate.STATES, Estimate.RESIDUALS)),
    Output(Estimate.CLOSING, "children"),
    Input(Estimate.SHOWN, "data"),
    Input(Estimate.QUANTITY, "value"),
    prevent_initial_call=True,
)
def show_details(shown: dict[str, Any] | None, quantity: str) -> Any:
    if not shown:
        return no_update
    (fit, is_kept), run = shown_fit(shown["form"]), shown["form"]["basis"]["run"]
    region, basis = shown["region"], workspace().fit(run) if run else None
    data, model = shown["form"]["data"], fit.settings.model
    is_bundled = data in BUNDLED and bool(run) and workspace().run_id(data, model) == run
    # The other pages know a bundled set's default fit by the set's name.
    kept = (data if is_bundled and model == "extended" else run) if is_kept else None
    back = {"data": data, "model": model} if is_bundled else {"run": run}
    of_age = fit.of_age(shown_age(fit, shown.get("age")))
    return [
        estimate_results.verdict(fit, basis),
        estimate_results.onward(kept) if kept else run and estimate_results.way_back(**back),
        fit_views.warnings(fit),
        options(region_choices(fit.data)),
        table(fit_tables.parameters_table(fit), "Parameters"),
        *state_charts(of_age, region, quantity),
        fit_charts.residuals_chart(of_age, region),
        [fit_views.closing_cards(fit, kept), estimate_results.testing_card(fit, region)],
    ]


@callback(
    Output(Estimate.COMPARED, "children"),
    Input(Estimate.OTHER, "value"),
    Input(Estimate.SHOWN, "data"),
    prevent_initial_call=True,
)
def compare_runs(other: str | None, shown: dict[str, Any] | None) -> Node:
    if not shown:
        return no_update
    fits = {"This": shown_fit(shown["form"])[0]}
    fits |= {"Other": workspace().fit(other)} if other else {}
    ages = {shown_age(fit, shown.get("age")) for fit in fits.values()}
    if len(ages) == 1:  # or else the sums are compared
        fits = {name: fit.of_age(*ages) for name, fit in fits.items()}
    parameters = other and table(
        fit_tables.parameters_table(fits["Other"]).query("Source == 'Fitted'"),
        "The other run's parameters",
    )
    return stack(table(fit_tables.scores_table(fits), "Coverage and error"), parameters)
