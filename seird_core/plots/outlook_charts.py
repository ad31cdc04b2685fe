"""Reports that run on into their forecast, and the seasons laid over each other."""

from typing import Any

import pandas as pd

from seird_core.datasets.streams import STREAMS
from seird_core.fitting.results import Fit
from seird_core.plots import figures as draw
from seird_core.plots import stream_wording
from seird_core.plots.answers import weeks_ahead
from seird_core.plots.figures import ACCENT, NEUTRAL, SERIES_COLOURS, Figure, Trace
from seird_core.plots.fit_charts import reports_chart
from seird_core.plots.forecast_charts import forecast_levels
from seird_core.plots.latest import WEEK, Latest, latest, whole_weeks_in
from seird_core.projection.forecasts import last_date

RECENT_WEEKS = 26
_FORECAST_COLOUR = SERIES_COLOURS[3]  # orange marks a dump, and purple a final value
_EARLIER_COLOURS = (SERIES_COLOURS[1], SERIES_COLOURS[2], SERIES_COLOURS[4], NEUTRAL)
_DASHES = ("dash", "dot", "dashdot", "longdash")  # so that they differ in black and white
_YEAR_WEEKS = 52


def is_long(fit: Fit) -> bool:
    """Whether four weeks would be lost at the end of the whole series."""
    return len(fit.data.dates) * fit.data.step_days > 7 * _YEAR_WEEKS


def outlook_chart(fit: Fit, region: str, target: str, whole: bool = False) -> Figure:
    """A long series shows only its last weeks, unless the `whole` is asked for."""
    since = None if whole or not is_long(fit) else last_date(fit) - RECENT_WEEKS * WEEK
    figure = reports_chart(fit, region, target, since)
    levels = forecast_levels(weeks_ahead(fit), region, target)
    if levels.empty:
        return figure
    name, is_daily = "Forecast", fit.data.step == "day"
    if is_daily:  # the forecast is by week
        name = "Forecast, mean of a week's days"
        levels = levels.shift(-3, "D") / (7 if STREAMS[target].adds_over_time else 1)
    low, median, high = levels[0.025], levels[0.5], levels[0.975]
    end = last_date(fit)
    figure["layout"]["shapes"] = [draw.period(end, levels.index[-1]), *_join(figure, end, median)]
    figure["data"] += draw.estimate(levels.index, low, median, high, name, _FORECAST_COLOUR)
    _make_room(figure, median.max(), high.max())
    return figure


def _join(figure: Figure, end: pd.Timestamp, median: pd.Series) -> list[dict[str, Any]]:
    """From the model's line to the forecast's. As a shape, it is not in the chart's numbers."""
    model = next(trace for trace in figure["data"] if trace.get("showlegend", True))
    x0, x1 = f"{end:%Y-%m-%d}", f"{median.index[0]:%Y-%m-%d}"
    y0 = dict(zip(model["x"], model["y"], strict=True)).get(x0)
    style = {"color": _FORECAST_COLOUR, "width": 1.6, "dash": "dot"}
    shape = {"type": "line", "x0": x0, "x1": x1, "y0": y0, "y1": float(median.iloc[0])}
    return [] if y0 is None else [shape | {"line": style}]


def _make_room(figure: Figure, median: float, high: float) -> None:
    """For the forecast's line, but not for a band so wide that it would flatten the reports."""
    axis = figure["layout"]["yaxis"]
    central = [
        value
        for trace in figure["data"]
        if trace.get("showlegend", True)
        for value in trace["y"]
        if value is not None
    ]
    top = 2 * max(*central, median)
    if top > 0 and ("range" in axis or high > top):
        axis["range"] = [min(*central, 0), top]


def has_seasons(fit: Fit, region: str) -> bool:
    now = latest(fit, region)
    return now is not None and len(now.values.loc[now.values.first_valid_index() :]) > _YEAR_WEEKS


def seasons_chart(fit: Fit, region: str) -> Figure:
    """Earlier seasons are moved by whole weeks, onto the dates of the present one."""
    now = latest(fit, region)
    if now is None or not has_seasons(fit, region):
        return draw.empty("There is no earlier season to compare with")
    start = _season_start(now)
    dates = pd.date_range(
        now.date - (now.date - start) // WEEK * WEEK, periods=_YEAR_WEEKS + 1, freq="7D"
    )
    names = [f"{date.day} {date:%b}" for date in dates]

    def season(years_ago: int, colour: str, dash: str) -> Trace:
        values = now.values.reindex(dates - whole_weeks_in(years_ago))
        year = start.year - years_ago
        name = str(year) if start.month == 1 else f"{year}–{(year + 1) % 100:02}"
        return draw.line(dates, values, name, colour, dash) | {"x": names}

    styles = zip(_EARLIER_COLOURS, _DASHES, strict=True)
    earlier = [season(index + 1, *style) for index, style in enumerate(styles)]
    present = season(0, ACCENT, "solid") | {"mode": "lines+markers", "marker": {"size": 5}}
    firsts = [index for index, date in enumerate(dates[:_YEAR_WEEKS]) if date.day <= 7]
    months = draw.axis(
        type="category",
        showgrid=False,
        showline=True,
        tickvals=[names[index] for index in firsts],
        ticktext=[f"{dates[index]:%b}" for index in firsts],
    )
    return draw.chart(
        [*(t for t in earlier[::-1] if any(y is not None for y in t["y"])), present],
        stream_wording.axis_title(fit.data, now.stream, region, now.period),
        xaxis=months,
    )


def _season_start(now: Latest) -> pd.Timestamp:
    """The last first day of the month that is usually quietest, so that no peak is cut in two."""
    month = int(now.values.groupby(now.values.index.month).mean().idxmin())
    return pd.Timestamp(now.date.year - (month > now.date.month), month, 1)
