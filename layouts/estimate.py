"""Estimate: choose data and a model, filter or fit, and judge the result."""

from collections.abc import Mapping
from dataclasses import dataclass

import dash_mantine_components as dmc
from dash import dcc, html

from layouts import ids
from layouts.addresses import Query, address
from layouts.components import (
    Node,
    attributes,
    card,
    chart,
    columns,
    folded,
    hint,
    link,
    page_head,
    poll,
    row,
    with_sidebar,
)
from layouts.controls import (
    button,
    date_box,
    number_box,
    parameter_amount,
    region_choices,
    select,
    several,
)
from layouts.estimate_results import SCORE_HELP
from layouts.ids import Estimate
from seird_core.datasets.dataset import Dataset
from seird_core.inference.settings import FitSettings
from seird_core.models.catalog import MODELS
from seird_core.models.parameters import Parameter


@dataclass(frozen=True)
class Form:
    """What the controls start from."""

    reference: str
    datasets: Mapping[str, str]
    data: Dataset
    couplings: Mapping[str, str]
    settings: FitSettings
    run: str
    tried: Mapping[str, float]  # the values last filtered with


def page(form: Form, query: Query) -> Node:
    search = columns(
        chart(Estimate.CONVERGENCE, "Convergence of the search", 200),
        chart(Estimate.SCHOOL, "The school of fish", 200),
    )
    job = card(
        "Fish School Search",
        html.Div(id=Estimate.STATUS),
        search,
        help=SCORE_HELP,
        tools=[button("Cancel", Estimate.CANCEL)],
    )
    return with_sidebar(
        [*_data_controls(form, query), *_model_controls(form.settings, form.tried), _actions()],
        page_head(
            "Estimate",
            "Filter tries the values as you set them, at once. Fit searches for the best ones.",
        ),
        html.Div(job, id=Estimate.JOB, hidden=True),
        html.Div(None if form.run else _invitation(), id=Estimate.RESULTS),
        dcc.Store(Estimate.RUN, data=form.run or None),
        dcc.Store(Estimate.SHOWN),
        dcc.Store(Estimate.TRIED, data=query.texts("tried")),
        dcc.Store(Estimate.FAULTS),
        poll(Estimate.POLL),
    )


def _data_controls(form: Form, query: Query) -> list[Node]:
    data, regions = form.data, region_choices(form.data, total=False)
    first, last = (f"{date:%Y-%m-%d}" for date in data.dates[[0, -1]])
    steps = {"week": "Weekly"} | ({"day": "Daily"} if data.step == "day" else {})
    models = {name: model.title for name, model in MODELS.items()}
    return [
        select(
            Estimate.DATA, "Data", form.datasets, form.reference, "Add your own on the Data page."
        ),
        select(
            Estimate.MODEL,
            "Model",
            models,
            form.settings.model,
            "Extended suits real reports best.",
        ),
        row(
            date_box(Estimate.START, "From", query.text("start", first), live=False),
            date_box(Estimate.END, "To", query.text("end", last), live=False),
            kind="fields",
        ),
        several(
            Estimate.REGIONS,
            "Regions",
            regions,
            [r for r in query.texts("regions") if r in regions],
            "Leave empty for all of them.",
            placeholder="All regions",
        ),
        row(
            select(
                Estimate.STEP,
                "Step",
                steps,
                query.choice("step", steps, data.step),
                "Of the filter.",
            ),
            select(
                Estimate.COUPLING,
                "Coupling",
                form.couplings,
                query.choice("coupling", form.couplings, data.coupling_name),
                "Between regions.",
            ),
            kind="fields",
        ),
    ]


def _model_controls(settings: FitSettings, tried: Mapping[str, float]) -> list[Node]:
    parameters = [p for p in MODELS[settings.model].parameters if p.in_likelihood or not p.fitted]
    fitted = [_parameter(p, settings, tried) for p in parameters if p.fitted]
    advice = hint("Fit searches between the bounds. To make it use your value, choose Hold.")
    return [
        *([folded("Fitted parameters", advice, *fitted)] if len(fitted) > 4 else [advice, *fitted]),
        folded(
            "Assumptions", *(_parameter(p, settings, tried) for p in parameters if not p.fitted)
        ),
        folded(
            "Search settings",
            number_box(
                Estimate.FISH, "Fish", settings.fish, "More fish search more widely.", live=False
            ),
            number_box(
                Estimate.ITERATIONS,
                "Iterations",
                settings.iterations,
                "At most: the search stops on a plateau.",
                live=False,
            ),
            number_box(
                Estimate.SEED,
                "Seed",
                settings.seed,
                "The same seed gives the same result.",
                live=False,
            ),
        ),
    ]


def _parameter(parameter: Parameter, settings: FitSettings, tried: Mapping[str, float]) -> Node:
    name = parameter.name
    is_free = name not in settings.fixed and (parameter.fitted or name in settings.bounds)
    modes = {"fixed": "Hold"} | ({"shared": "Fit"} if parameter.in_likelihood else {})
    modes |= {"regional": "Fit by region"} if parameter.regional else {}
    mode = "regional" if name in settings.per_region else "shared" if is_free else "fixed"
    bounds = [
        dmc.NumberInput(
            id=ids.part(ids.SEARCH, name, side),
            value=value,
            size="xs",
            hideControls=True,
            w=76,
            inputProps={"title": f"{word} bound of the search"},
            **attributes(aria_label=f"{word} bound of {parameter.label}"),
        )
        for side, word, value in zip(
            ("low", "high"),
            ("Lower", "Upper"),
            settings.bounds.get(name, parameter.bounds),
            strict=True,
        )
    ]
    choice = select(
        ids.part(ids.SEARCH, name, "mode"), f"Fit or hold {parameter.label}", modes, mode, flex=1
    )
    search = html.Div(
        [choice, bounds[0], hint("to"), bounds[1]],
        className="row",
        style={"gap": 5, "marginTop": 5},
    )
    return parameter_amount(
        Estimate.AMOUNTS,
        parameter,
        tried.get(name, settings.fixed.get(name, float(f"{parameter.default:.4g}"))),
        search,
        live=False,
    )


def _actions() -> Node:
    buttons = row(
        button("Filter", Estimate.FILTER), button("Fit", Estimate.FIT, primary=True), kind="fields"
    )
    return html.Div([html.Div(id=Estimate.MESSAGE), buttons], className="stack actions")


def _invitation() -> Node:
    steps = [
        html.P(
            [
                html.Strong("Fit"),
                " finds the parameters that explain the reports best, with intervals. "
                "It runs on the server, so you can reload or leave.",
            ]
        ),
        html.P(
            [
                html.Strong("Filter"),
                " takes the sliders as they stand, and shows how well those values predict.",
            ]
        ),
        hint(
            [
                "To see the method recover known rates, try the ",
                link("synthetic outbreak", address("/estimate", data="synthetic")),
                ".",
            ]
        ),
    ]
    return card("Nothing has been run yet", *steps)
