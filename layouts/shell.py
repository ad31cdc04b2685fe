"""The frame around every page, and the pages that stand in for one that is not ready."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from layouts.addresses import address
from layouts.components import Node, attributes, hint, link, notice, poll, stack, tool
from layouts.ids import Shell
from seird_core.fitting.progress import STAGES
from seird_core.projection.planning.progress import STAGES as PLAN_STAGES
from seird_core.runs.jobs import Status

PAGES = {
    "/": "Overview",
    "/what-if": "What if",
    "/estimate": "Estimate",
    "/forecast": "Forecast",
    "/data": "Data",
    "/saved": "Saved",
    "/method": "Method",
}
INDEX = """<!doctype html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" href="{%prefix%}/assets/icons/logo.svg">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""
_THEME: Any = {
    "fontFamily": "Inter, system-ui, sans-serif",
    "primaryColor": "cyan",
    "primaryShade": 9,
    "defaultRadius": "md",
    "respectReducedMotion": True,
}


def frame() -> Node:
    logo = html.Img(src=address("/assets/icons/logo.svg"), alt="", width=26, height=26)
    top = html.Header(
        [
            link([logo, "SEIRD"], address("/"), className="brand"),
            html.Nav(navigation(""), id=Shell.NAVIGATION),
            tool("theme", "Switch between light and dark", Shell.THEME, show_label=False),
        ],
        className="top",
    )
    stores = [
        dcc.Store(Shell.VISIT),
        dcc.Store(Shell.GOTO),
        dcc.Store(Shell.LAST_FIT, storage_type="session"),
        dcc.Store(Shell.LAST_REGION, storage_type="session"),
        dcc.Store(Shell.DRAFT, storage_type="session"),
        dcc.Store(Shell.READING, storage_type="session"),
    ]
    content = html.Main(stack(html.Div(id=Shell.ERROR), html.Div(id=Shell.CONTENT)))
    return dmc.MantineProvider([top, content, *stores], id=Shell.SCHEME, theme=_THEME)


def navigation(current: str) -> Node:
    marked = attributes(aria_current="page")
    return [
        link(title, address(path), **(marked if path == current else {}))
        for path, title in PAGES.items()
    ]


def progress(status: Status, has_worker: bool) -> Node:
    if status.state == "running":
        text = (STAGES | PLAN_STAGES).get(status.progress.get("stage", ""), "Running")
    elif has_worker:
        text = f"Waiting: number {status.ahead + 1} in the queue"
    else:
        text = "Waiting for a worker. If none starts, run `seird worker` on the server"
    is_unmeasured = not status.fraction
    bar = dmc.ProgressSection(
        value=100 if is_unmeasured else 100 * status.fraction,
        animated=is_unmeasured,
        **attributes(aria_label="Progress"),
    )
    return stack(
        dmc.ProgressRoot(bar, size="md"),
        hint(f"{text}…" if is_unmeasured else f"{text}: {status.fraction:.0%}"),
    )


def waiting_page(reference: str, bar: Node) -> Node:
    body = [
        html.H1("Fitting the model"),
        hint("The result is kept, so this happens only once. You can leave and come back."),
        html.Div(bar, id=Shell.WAITING, key=reference),
        poll(Shell.POLL, disabled=False),
    ]
    return html.Div(body, className="card stack narrow")


def problem_page(title: str, message: str) -> Node:
    body = [html.H1(title), notice(message, "error"), link("Go to the Overview", address("/"))]
    return html.Div(body, className="card stack narrow")
