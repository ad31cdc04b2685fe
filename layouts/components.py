"""Cards, notices, tables and charts: the pieces that every page is made of."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import dash_mantine_components as dmc
import pandas as pd
from dash import dcc, html

from layouts import ids
from seird_core.datasets.streams import STREAMS
from seird_core.plots.figures import Figure, empty
from seird_core.plots.fit_tables import Headline
from seird_core.plots.wording import without_underscores

Node: TypeAlias = Any  # a component, text, None, or a list of those
POLL_MS = 300
_LEAST_CHART_HEIGHT = 210
_GRAPH: Any = {"displayModeBar": False, "scrollZoom": False, "responsive": True}


def attributes(**named: str) -> Any:
    """aria_label as aria-label, and so on."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def icon(name: str) -> Node:
    return html.Span(className=f"icon icon-{name}", **attributes(aria_hidden="true"))


def stack(*children: Node, **props: Any) -> Node:
    return html.Div(list(children), className="stack", **props)


def row(*children: Node, kind: str = "") -> Node:
    return html.Div(list(children), className=f"row {kind}")


def columns(*children: Node, kind: str = "") -> Node:
    return html.Div(list(children), className=f"columns {kind}")


def with_sidebar(sidebar: Sequence[Node], *main: Node) -> Node:
    side = html.Section(
        list(sidebar), className="card stack sidebar", **attributes(aria_label="Settings")
    )
    return html.Div([side, stack(*main)], className="with-sidebar")


def leading(*results: Node) -> Node:
    """What a phone shows before the side panel. The rest follows the panel."""
    return html.Div(list(results), className="stack leading")


def hint(text: Node = None, **props: Any) -> Node:
    return html.P(text, className="help", **props)


def typeset(text: str) -> Node:
    """With real subscripts, for symbols such as λ_S."""
    pieces = re.split(r"(?<=[λσR])_(\w)\b", text)
    return [html.Sub(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def page_head(title: str, subtitle: Node, *tools: Node, beside: Node = None) -> Node:
    heading = row(html.H1(title), beside) if beside else html.H1(title)
    return html.Div([html.Div([heading, hint(subtitle)]), row(*tools)], className="page-head")


def card(title: Node, *children: Node, help: Node = None, tools: Sequence[Node] = ()) -> Node:
    head = html.Div(
        [html.Div([html.H2(title), None if help is None else hint(help)]), row(*tools)],
        className="card-head",
    )
    return html.Section([head, *children], className="card")


def folded(title: str, *children: Node, is_open: bool = False) -> Node:
    item = dmc.AccordionItem(
        [dmc.AccordionControl(title), dmc.AccordionPanel(stack(*children))], value="only"
    )
    return dmc.Accordion(item, value="only" if is_open else None, mt=-8)


def notice(text: Node, kind: str = "") -> Node:
    """`kind` is "error", "caution" or nothing."""
    return html.Div(text, className=f"notice {kind}", role="alert" if kind == "error" else "status")


def outdated(result: str) -> Node:
    """Hidden until the controls no longer match `result`."""
    text = notice("The settings have changed since this was worked out.", "caution")
    return html.Div(text, id=ids.outdated(result), hidden=True)


def notes(lines: Iterable[str]) -> Node:
    return html.Ul([html.Li(without_underscores(line)) for line in lines], className="notes")


def link(text: Node, href: str, **props: Any) -> Node:
    """To another page, without reloading the dashboard."""
    return html.A(text, href=href, **props, **attributes(data_page=""))


def download_link(text: str, href: str) -> Node:
    return html.A([icon("download"), text], href=href, className="tool")


def copy_link(href: str = "") -> Node:
    """Copies `href`, or else the address bar."""
    return html.Button(
        [icon("link"), html.Span("Copy link")], className="tool", **attributes(data_copy=href)
    )


def tool(name: str, label: str, id: Any, show_label: bool = True) -> Node:
    children = [icon(name), label if show_label else None]
    return html.Button(
        children, id=id, className="tool", title=label, **attributes(aria_label=label)
    )


def table(rows: pd.DataFrame, label: str) -> Node:
    """Of text. It is one component, which the browser redraws far sooner than one for each cell."""
    cells: Any = {"head": list(rows.columns), "body": rows.to_numpy(object).tolist()}
    return _scrolling(dmc.Table(data=cells, unstyled=True, className="plain"), label)


def table_of_controls(rows: pd.DataFrame, label: str) -> Node:
    head = html.Thead(html.Tr([html.Th(name) for name in rows.columns]))
    body = [html.Tr([html.Td(cell) for cell in cells]) for cells in rows.to_numpy(object)]
    return _scrolling(html.Table([head, html.Tbody(body)], className="plain"), label)


def _scrolling(content: Node, label: str) -> Node:
    region = attributes(aria_label=label, role="group")
    return html.Div(content, className="scroll", tabIndex=0, **region)


def headline_cards(headlines: Iterable[Headline]) -> Node:
    return [
        html.Div([hint(each.label), html.Strong(each.value), hint(each.detail)], className="card")
        for each in headlines
    ]


def chart(id: str, label: str, height: int = 250, figure: Figure | None = None) -> Node:
    """With a button that downloads its numbers."""
    graph = dcc.Graph(id, figure=figure or empty(), config=_GRAPH, style={"height": height})
    about = attributes(data_csv=id, aria_label=f"Download as CSV: {label}")
    button = html.Button(icon("download"), className="tool", title="Download as CSV", **about)
    return html.Div(
        [html.Div(graph, role="img", **attributes(aria_label=label)), button], className="chart"
    )


def stream_charts(
    parts: ids.StreamCharts, streams: Sequence[str], label: str, height: int, across: bool = False
) -> Node:
    """They share `height` while there is room. Two are stacked, unless they go `across`."""
    is_paired = len(streams) > (1 if across else 2)
    rows = -(-len(streams) // 2) if is_paired else len(streams)
    each = max(height // rows, _LEAST_CHART_HEIGHT)
    charts = [chart(parts.chart(name), f"{label} {STREAMS[name].noun}", each) for name in streams]
    grid = columns(*charts, kind="streams") if is_paired else html.Div(charts)
    return html.Div([grid, dcc.Store(parts.figures)])


def after_the_map(name: str, content: Node, height: int) -> Node:
    """For what is slow to start and out of sight: it is mounted once the page's map is drawn."""
    slot = html.Div(id=ids.part(ids.LATER, name, "slot"), style={"minHeight": height})
    return html.Div(
        [slot, dcc.Store(ids.part(ids.LATER, name, "content"), data=content.to_plotly_json())]
    )


def poll(id: str, disabled: bool = True) -> Node:
    """Ticks while a job runs. Its callback takes `running=common.one_at_a_time(id)`."""
    return dcc.Interval(id, interval=POLL_MS, disabled=disabled)


def animated_map(
    parts: ids.Map,
    frames: int,
    position: int,
    height: int,
    label: str = "Map of the regions",
    moment: str = "Date shown on the map",
) -> Node:
    play = html.Button(
        icon("play"),
        id=parts.play,
        className="tool play",
        **attributes(aria_label="Play", aria_pressed="false"),
    )
    slider = dmc.Slider(
        id=parts.position,
        min=0,
        max=max(frames - 1, 1),
        value=position,
        label=None,
        thumbLabel=moment,
        updatemode="drag",
        size="sm",
        flex=1,
    )
    return html.Div(
        [
            chart(parts.graph, label, height),
            html.Div([play, slider, hint(id=parts.caption)], className="timeline"),
            dcc.Store(parts.frames),
            dcc.Interval(parts.timer, interval=min(max(6000 // frames, 90), 600), disabled=True),
        ]
    )
