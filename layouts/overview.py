"""Overview: the answers, and then the charts that they come from."""

from collections.abc import Iterable, Mapping

import dash_ag_grid as dag
from dash import html

from layouts import fit_views
from layouts.addresses import Query, address
from layouts.components import (
    Node,
    after_the_map,
    animated_map,
    attributes,
    card,
    chart,
    columns,
    download_link,
    folded,
    hint,
    icon,
    link,
    page_head,
    stack,
    stream_charts,
)
from layouts.controls import region_choices, select
from layouts.ids import Overview
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.dataset import TOTAL
from seird_core.datasets.publishers.bundled import BUNDLED
from seird_core.fitting.results import Fit
from seird_core.plots.answers import Answer, describe_last_date
from seird_core.plots.figures import Figure
from seird_core.plots.fit_charts import map_measures
from seird_core.plots.fit_contents import bands_of, shown_age, streams_of
from seird_core.plots.fit_report import describe_fit
from seird_core.plots.fit_tables import regions_headings
from seird_core.plots.outlook_charts import RECENT_WEEKS, is_long

WHOLE = "all"
_SPANS = {"recent": f"Last {RECENT_WEEKS} weeks", WHOLE: "All dates"}
_FIRST_QUANTITY = "infections"
_SHORTCUTS = ("texas-flu", "texas-covid", "texas-rsv")
_COLUMN_WIDTHS = {
    "population": 110,
    "infections": 235,
    "Rt": 155,
    "trend": 130,
    "ever_infected": 170,
}


def page(reference: str, whole: Fit, fits: Mapping[str, str], query: Query) -> Node:
    fit = whole.of_age(age := shown_age(whole, query.text("age")))
    regions = region_choices(fit.data)
    region = query.choice("region", regions, TOTAL)
    brief = html.A(
        [icon("download"), "Brief"],
        id=Overview.BRIEF,
        href=brief_address(reference, region, age),
        className="tool brief",
        title="These answers, as a page to print or send",
    )
    return stack(
        page_head(
            fit.data.name,
            [
                html.Span(f"{describe_last_date(fit)}.", className="last-date"),
                f" {describe_fit(fit)}.",
            ],
            select(Overview.FIT, "Fit to show", fits, reference, w=220),
            select(Overview.REGION, "Region", regions, region, w=170),
            fit_views.age_chooser(Overview.AGE, bands_of(whole), query),
            brief,
            beside=_shortcuts(reference),
        ),
        html.Div(hint("Working out the forecast…"), id=Overview.ANSWERS, className="answers"),
        *fit_views.warnings(fit),
        columns(_map_card(fit, query), _reports_card(fit, query), kind="map-first"),
        html.Div(id=Overview.SEASONS),
        card(
            "Regions",
            _regions_grid(regions_headings(fit), len(regions) - 1),
            help="On the map's date, with 95% intervals. Click a heading to sort.",
        ),
        *_details(reference, whole, fit, query),
    )


def brief_address(reference: str, region: str, age: str | None) -> str:
    return address(f"/brief/{reference}", region=region, age=[] if age in (None, ALL_AGES) else age)


def answer_cards(answers: Iterable[Answer]) -> Node:
    return [
        html.Section([html.H2(topic), html.P(sentence)], className="card")
        for topic, sentence in answers
    ]


def seasons_card(figure: Figure) -> Node:
    return card(
        "Season by season",
        chart(f"{Overview.SEASONS}-chart", "The seasons laid over each other", 270, figure),
        help="Each begins in the month that is usually quietest.",
    )


def _map_card(fit: Fit, query: Query) -> Node:
    steps, measures = len(fit.data.dates), map_measures(fit)
    first = next(key for key in measures if key not in fit.data.totals)
    measure = query.choice("measure", measures, first)
    return card(
        "By region",
        animated_map(Overview.MAP, steps, query.whole("time", 0, steps - 1, steps - 1), 384),
        help="Click one to see it.",
        tools=[select(Overview.MEASURE, "Measure on the map", measures, measure, w=270)],
    )


def _reports_card(fit: Fit, query: Query) -> Node:
    span = select(
        Overview.SPAN,
        "Dates shown",
        _SPANS,
        query.choice("span", _SPANS, next(iter(_SPANS))),
        w=135,
        display=None if is_long(fit) else "none",
    )
    return card(
        html.Span("Reports and forecast", id=Overview.TITLE),
        stream_charts(Overview.STREAMS, streams_of(fit), "Observed and predicted", 418),
        help=f"Predicted one {fit.data.step} ahead, then forecast four weeks on, with 95% bands.",
        tools=[span],
    )


def _details(reference: str, whole: Fit, fit: Fit, query: Query) -> list[Node]:
    """Folded away, unless the address asks for a hidden state."""
    quantity = query.choice("quantity", fit_views.state_choices(fit), _FIRST_QUANTITY)
    estimates = folded(
        "Infections, Rₜ and the other estimates",
        hint(id=Overview.WHEN),
        html.Div(id=Overview.HEADLINES, className="headlines"),
        fit_views.hidden_states(fit, Overview.RT, Overview.STATES, Overview.QUANTITY, quantity),
        is_open=quantity != _FIRST_QUANTITY,
    )
    basis = folded(
        "What this rests on",
        fit_views.closing_cards(whole, reference),
        html.Div(download_link("Full report", address(f"/report/{reference}"))),
    )
    return [html.Div(part, className="card folded") for part in (estimates, basis)]


def _shortcuts(reference: str) -> Node:
    marked = attributes(aria_current="true")
    links = [
        link(BUNDLED[name], address("/", fit=name), **(marked if name == reference else {}))
        for name in _SHORTCUTS
    ]
    return html.Div(
        links, className="shortcuts", **attributes(role="group", aria_label="Recent seasons")
    )


def _regions_grid(headings: Mapping[str, str], rows: int) -> Node:
    numbers = [
        {
            "field": name,
            "headerName": title,
            "type": "rightAligned",
            "valueFormatter": {"function": f"params.data.{name}_text"},
            "minWidth": _COLUMN_WIDTHS.get(name, 44 + 6.5 * len(title)),
        }
        for name, title in headings.items()
    ]
    height = 52 + 32 * min(rows, 12)
    grid = dag.AgGrid(
        id=Overview.TABLE,
        columnDefs=[
            {
                "field": "order",
                "headerName": "Region",
                "minWidth": 170,
                "valueFormatter": {"function": "params.data.region"},
                "cellDataType": False,
            },
            *numbers,
        ],
        defaultColDef={"flex": 1, "resizable": False},
        getRowId="params.data.id",
        dashGridOptions={
            "rowHeight": 32,
            "headerHeight": 34,
            "suppressMovableColumns": True,
            "suppressColumnVirtualisation": True,  # so that a screen reader finds every column
            "suppressContentVisibilityAuto": True,
        },
        className="grid-table",
        style={"height": height},
    )
    return after_the_map(Overview.TABLE, grid, height)
