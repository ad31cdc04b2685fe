"""The parts that every chart is made of.

A figure is a plain dict, which `plotly.graph_objects.Figure` accepts: building graph objects
would cost a slider more than its simulation does. Colours read on both light and dark.
"""

import html
import re
from collections.abc import Iterable
from itertools import cycle
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Figure: TypeAlias = dict[str, Any]
Trace: TypeAlias = dict[str, Any]

ACCENT, NEUTRAL, WARNING = "#1290a6", "#7b8794", "#d9661f"
SERIES_COLOURS = (ACCENT, WARNING, "#a266c9", "#3f9c5a", "#c2980a")
_STREAM_COLOURS = (*SERIES_COLOURS, NEUTRAL, "#d0527c", "#5470d6")
FONT = "Inter, system-ui, sans-serif"
_WEEK_MS, _MONTH_MS = 7 * 86_400_000, 27 * 86_400_000
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_DAY_TICK = "%-d %b\n%Y"
_DATE_TICKS = [  # Plotly writes the second line only where it changes
    {"dtickrange": [None, _MONTH_MS], "value": _DAY_TICK},
    {"dtickrange": [_MONTH_MS, "M11"], "value": "%b\n%Y"},
]
_MOST_WEEKS_TICKED, _MOST_TICKS = 32, 6  # over a longer span, ticks are months
_GRID = "rgba(123,135,148,0.18)"
_LEGEND = {
    "orientation": "h",
    "x": -0.01,  # outside the plot it may use the margins, and fits one line on a phone
    "y": 1,
    "yanchor": "bottom",
    "traceorder": "normal",
    "font": {"size": 11},
}


def escape(text: str) -> str:
    """Plotly reads tags in any label."""
    return html.escape(text, quote=False)


def plain(values: ArrayLike) -> Any:
    """Short JSON: dates as text, numbers to six figures, and null for what is missing."""
    array = np.asarray(values)
    if array.dtype.kind == "M":
        return np.datetime_as_string(array, "D").tolist()
    array = array.astype(float)
    known = np.isfinite(array)
    scale = 10.0 ** np.clip(
        5 - np.floor(np.log10(np.where(known & (array != 0), abs(array), 1))), 0, 15
    )
    cells = np.round(array * scale) / scale
    return (cells if known.all() else np.where(known, cells, np.array(None))).tolist()


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def stream_colours(names: Iterable[str]) -> dict[str, str]:
    """By position among a result's streams."""
    return dict(zip(names, cycle(_STREAM_COLOURS)))


def line(x: ArrayLike, y: ArrayLike, name: str, colour: str = ACCENT, dash: str = "solid") -> Trace:
    style = {"color": colour, "width": 2.2 if dash == "solid" else 1.6, "dash": dash}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": plain(x),
        "y": plain(y),
        "name": escape(name),
        "line": style,
    }


def points(x: ArrayLike, y: ArrayLike, name: str, colour: str = NEUTRAL, **marker: Any) -> Trace:
    marker = {"color": colour, "size": 6.5 if len(np.asarray(x)) < 60 else 4} | marker
    return {
        "type": "scatter",
        "mode": "markers",
        "x": plain(x),
        "y": plain(y),
        "name": escape(name),
        "marker": marker,
    }


def band(
    x: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    name: str,
    colour: str = ACCENT,
    level: str = "95%",
) -> list[Trace]:
    edge = {
        "line": {"width": 0, "color": colour},
        "showlegend": False,
        "legendgroup": escape(name),
        "hoverinfo": "y+text",
    }
    fill = {"fill": "tonexty", "fillcolor": translucent(colour, 0.17)}
    return [
        line(x, low, f"{name}, {level} low") | edge | {"text": f"{level} low"},
        line(x, high, f"{name}, {level} high") | edge | fill | {"text": f"{level} high"},
    ]


def estimate(
    x: ArrayLike,
    low: ArrayLike,
    centre: ArrayLike,
    high: ArrayLike,
    name: str,
    colour: str = ACCENT,
) -> list[Trace]:
    return [
        *band(x, low, high, name, colour),
        line(x, centre, name, colour) | {"legendgroup": escape(name)},
    ]


def level_line(value: float, label: str = "", colour: str = NEUTRAL) -> dict[str, Any]:
    shape = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": value, "y1": value}
    text = {"text": label, "textposition": "end", "font": {"size": 11}}
    return shape | {"line": {"color": colour, "width": 1.3, "dash": "dash"}, "label": text}


def period(start: object, end: object, colour: str = NEUTRAL, **more: Any) -> dict[str, Any]:
    x0, x1 = (f"{pd.Timestamp(edge):%Y-%m-%d}" for edge in (start, end))
    shape = {
        "type": "rect",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "x0": x0,
        "x1": x1,
        "layer": "below",
    }
    return shape | {"fillcolor": translucent(colour, 0.08), "line": {"width": 0}} | more


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    style = {"gridcolor": _GRID, "linecolor": _GRID, "zeroline": False, "automargin": True}
    style["ticklabeloverflow"] = "allow"  # or Plotly measures every label on each redraw
    named = {"title": {"text": escape(title), "standoff": 8, "font": {"size": 12}}} if title else {}
    return style | named | more


def weekly_ticks(first: object, last: object) -> dict[str, Any]:
    """On the weekday of `first`. Left to itself, Plotly ticks on Sundays."""
    weeks = (pd.Timestamp(last) - pd.Timestamp(first)).days // 7
    if not 0 < weeks <= _MOST_WEEKS_TICKED:
        return {}
    return {
        "tick0": f"{pd.Timestamp(first):%Y-%m-%d}",
        "dtick": -(-weeks // (_MOST_TICKS - 1)) * _WEEK_MS,
        "tickformat": _DAY_TICK,
        "tickformatstops": [],
    }


def _ticks_of(traces: list[Trace]) -> dict[str, Any]:
    """Weekly, if every date falls on one weekday."""
    dated = [t["x"] for t in traces if t.get("x") and _DAY.fullmatch(str(t["x"][0]))]
    days = np.array(sorted({x for each in dated for x in each if x}), "datetime64[D]")
    if not len(days) or (np.diff(days).astype(int) % 7).any():
        return {}
    return weekly_ticks(days[0], days[-1])


def chart(
    traces: Iterable[Trace], y_title: str = "", y: dict[str, Any] | None = None, **layout: Any
) -> Figure:
    traces = list(traces)
    base = {
        "font": {"family": FONT, "size": 12, "color": "#52606d"},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": 62, "r": 12, "t": 32, "b": 38},  # roomy: to widen one, Plotly draws twice
        "hovermode": "x unified",
        "hoverlabel": {"namelength": -1, "bgcolor": "#ffffff"},
        "legend": _LEGEND.copy(),
        "xaxis": axis(
            showgrid=False,
            showline=True,
            hoverformat="%-d %b %Y",
            tickformatstops=_DATE_TICKS,
        )
        | ({} if "xaxis" in layout else _ticks_of(traces)),
        "yaxis": axis(y_title, rangemode="tozero", hoverformat=",.4~r") | (y or {}),
    }
    return {"data": traces, "layout": base | layout}


def no_data(target: str) -> Figure:
    return empty(f"The data have no {target}")


def empty(message: str = "") -> Figure:
    note = {
        "text": escape(message),
        "showarrow": False,
        "xref": "paper",
        "yref": "paper",
        "x": 0.5,
        "y": 0.5,
    }
    return chart([], xaxis={"visible": False}, yaxis={"visible": False}, annotations=[note])
