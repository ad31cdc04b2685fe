"""What Estimate shows of a fit or a filter."""

from dash import html

from layouts import fit_views
from layouts.addresses import Query, address
from layouts.components import (
    Node,
    animated_map,
    card,
    chart,
    columns,
    download_link,
    leading,
    link,
    stack,
    stream_charts,
    table,
)
from layouts.controls import region_choices, select
from layouts.ids import Estimate
from seird_core.datasets.dataset import COMPARTMENTS, TOTAL, Dataset
from seird_core.datasets.storage import fingerprint
from seird_core.datasets.streams import FIRST_STREAMS
from seird_core.fitting.results import Fit
from seird_core.plots import fit_tables
from seird_core.plots.fit_report import describe_fit

SCORE_HELP = "A score is the log-likelihood, plus any priors."
_REPLAY_FRAMES = 30  # about as many as a search has, which sets the pace


def results(data: Dataset, model: str, query: Query, hidden: bool) -> list[Node]:
    """Empty charts and slots. They stay in place, so that a slider redraws only their content."""
    streams = [name for name in data.streams if model != "published" or name in FIRST_STREAMS]
    regions = region_choices(data)
    region = select(
        Estimate.REGION,
        "Region",
        regions,
        query.choice("region", regions, TOTAL),
        placeholder=regions[TOTAL],
        w=170,
    )
    bands = data.ages.bands if data.ages and model != "published" else ()
    predictions = card(
        "Observed against predicted",
        stream_charts(
            Estimate.STREAMS, streams or data.streams, "Observed and predicted", 230, across=True
        ),
        help=html.Span("One step ahead, with a 95% band.", id=Estimate.VERDICT),
        tools=[region, fit_views.age_chooser(Estimate.AGE, bands, query)],
    )
    states = fit_views.choices_among([c for c in COMPARTMENTS if c != "D" or "deaths" in streams])
    details = stack(
        stack(id=Estimate.WARNINGS),
        html.Div(_search_card(), id=Estimate.SEARCHED, hidden=True),
        fit_views.state_cards(states, Estimate.RT, Estimate.STATES, Estimate.QUANTITY, "I"),
        columns(card("Parameters", html.Div(id=Estimate.PARAMETERS)), stack(*_error_cards())),
        stack(id=Estimate.CLOSING),
        id=Estimate.RESULTS,
        hidden=hidden,
    )
    return [leading(html.Div(predictions, hidden=hidden)), details]


def _search_card() -> Node:
    return card(
        "How the school of fish found the fit",
        columns(
            animated_map(
                Estimate.REPLAY,
                _REPLAY_FRAMES,
                0,
                205,
                "Replay of the school of fish",
                "Iteration shown",
            ),
            chart(Estimate.HISTORY, "Convergence of the finished search", 235),
        ),
        help=f"Press play to see it again, on two well determined parameters. {SCORE_HELP}",
    )


def _error_cards() -> list[Node]:
    other = select(
        Estimate.OTHER,
        "Past run to compare with",
        {},
        None,
        w=190,
        placeholder="Compare with a past run",
        allowDeselect=True,
    )
    return [
        card(
            "Coverage and error",
            html.Div(id=Estimate.COMPARED),
            help="Beside repeating the last report.",
            tools=[other],
        ),
        card(
            "Residuals",
            chart(Estimate.RESIDUALS, "Residuals", 270),
            help="They should scatter evenly between the lines.",
        ),
    ]


def verdict(fit: Fit, basis: Fit | None) -> Node:
    """`basis` is the fit that the sliders started from."""
    score = f"Log-likelihood {fit.log_likelihood:,.1f}"
    if fit is basis:
        lead = f"Fitted. {score}."
    elif basis and fingerprint(basis.data) == fingerprint(fit.data):
        gain = fit.log_likelihood - basis.log_likelihood
        side = "above" if gain > 0 else "below"
        lead = f"Filtered with your values. {score}, {abs(gain):,.1f} {side} the fit's."
    else:
        lead = f"Not fitted yet: filtered with the sliders' values. {score}."
    return [
        html.Strong(lead),
        html.Br(),
        f"{describe_fit(fit)}. One {fit.data.step} ahead, with a 95% band.",
    ]


def onward(reference: str) -> Node:
    return [
        link("Overview", address("/", fit=reference), className="tool"),
        link("Forecast", address("/forecast", fit=reference), className="tool"),
        link("What if", address("/what-if", source=reference), className="tool"),
        download_link("Report", address(f"/report/{reference}")),
    ]


def way_back(**query: str) -> Node:
    """From a filter, which is not kept and so leads to no other page."""
    return html.Div(link("Back to the fit", address("/estimate", **query)), className="shortcuts")


def testing_card(fit: Fit, region: str) -> Node:
    rates = fit_tables.testing_table(fit, region)
    help = (
        "Solved from each step's tests and positives, as a diagnostic only. "
        "Infeasible means that ε3 leaves 0 to 1."
    )
    return (
        None
        if rates is None
        else card("The paper's testing rates", table(rates, "Testing rates"), help=help)
    )
