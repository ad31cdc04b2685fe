"""Charts of a fit."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.dataset import COMPARTMENTS, TOTAL
from seird_core.datasets.streams import STREAMS
from seird_core.fitting.results import Fit
from seird_core.models.distributions import with_total
from seird_core.plots import figures as draw
from seird_core.plots import stream_wording
from seird_core.plots.figures import SERIES_COLOURS, WARNING, Figure, Trace
from seird_core.plots.fit_contents import compartments_of, streams_of
from seird_core.plots.maps import Measure
from seird_core.plots.nowcast_marks import nowcast_marks, nowcast_rows
from seird_core.plots.wording import QUANTITIES, day

_STATE_MEASURES = {
    "trend": "Trend: chance of growth",
    "infections": "Estimated infections per 100,000",
    "Rt": "Reproduction number (Rₜ)",
    "ever_infected": "Share ever infected",
}
_TREND_MARKS = {0.05: "Declining", 0.5: "Not changing", 0.95: "Growing"}
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "x")


@lru_cache(maxsize=16)
def region_rows(fit: Fit, region: str) -> dict[str, pd.DataFrame]:
    """One region's states by quantity, and its predictions by "predicted <target>"."""
    states, predictions = (
        table[table["region"] == region] for table in (fit.states, fit.predictions)
    )
    return dict(iter(states.groupby("quantity"))) | {
        f"predicted {k}": v for k, v in predictions.groupby("target")
    }


def state_grid(fit: Fit, quantity: str, column: str = "estimate") -> Floats:
    """(dates, regions and their total)."""
    states = fit.states
    return (
        states.loc[states["quantity"] == quantity, column]
        .to_numpy()
        .reshape(len(fit.data.dates), -1)
    )


def map_measures(fit: Fit) -> dict[str, str]:
    """The titles of what the map can show, the streams first."""

    def title(name: str) -> str:
        source = "Estimated" if name in fit.data.totals else "Reported"
        return stream_wording.comparable_title(f"{source} {STREAMS[name].noun}", name)

    return {name: title(name) for name in streams_of(fit)} | _STATE_MEASURES


def map_measure(fit: Fit, key: str) -> Measure:
    data, title = fit.data, map_measures(fit)[key]
    captions = [
        f"{'Week ending ' if data.step == 'week' else ''}{day(date)}" for date in data.dates
    ]
    if key == "trend":
        chances = fit.trend["probability"].to_numpy().reshape(len(data.dates), -1)[:, :-1]
        return Measure(title, captions, chances, 0.5, 0.5, ".0%", marks=_TREND_MARKS)
    is_reported = key in STREAMS and key not in data.totals
    values = data.by_region(key) if is_reported else state_grid(fit, key)[:, :-1]
    if key in STREAMS:
        return Measure(title, captions, stream_wording.comparable(key, values, data.population))
    if key == "Rt":
        return Measure(title, captions, values, centre=1, reach=0.5, number_format=".2f")
    if key == "ever_infected":
        return Measure(title, captions, values, number_format=".0%")
    return Measure(title, captions, values * 1e5 / data.population)


def stream_charts(fit: Fit, region: str) -> dict[str, Figure]:
    return {name: reports_chart(fit, region, name) for name in streams_of(fit)}


def reports_chart(fit: Fit, region: str, target: str, since: pd.Timestamp | None = None) -> Figure:
    """Observed against predicted one step ahead, with the down-weighted reports ringed."""
    data, since = fit.data, since or fit.data.dates[0]
    unit = (
        stream_wording.axis_title(data, target, region, data.step)
        if target in STREAMS
        else "Cumulative deaths"
    )
    if stream_wording.is_estimated(data, target, region):
        rows = region_rows(fit, region)[target].loc[lambda table: table["date"] >= since]
        band = draw.estimate(rows["date"], rows["low"], rows["estimate"], rows["high"], "Estimated")
        return draw.chart(band, unit, _clipped(rows["high"], rows["estimate"]), showlegend=True)
    rows = fit.predictions  # without the states, which a slider need not wait for
    rows = rows[(rows["region"] == region) & (rows["target"] == target)]
    observed = pd.Series(
        data.with_total(target)[:, [*data.regions, TOTAL].index(region)], data.dates
    )[since:]
    rows = rows[rows["date"] >= since]
    traces = [
        *draw.estimate(rows["date"], rows["low"], rows["median"], rows["high"], "Predicted"),
        draw.points(observed.index, observed, "Synthetic report" if data.truth else "Observed"),
        *_rings(fit, region, target, observed),
        *nowcast_marks(final := nowcast_rows(fit.nowcast, region, target)),
    ]
    central = pd.concat([observed, rows["median"], final["estimate"].astype(float)])
    return draw.chart(traces, unit, _clipped(rows["high"], central))


def _rings(fit: Fit, region: str, target: str, observed: pd.Series) -> list[Trace]:
    """The total is ringed where the regions set aside hold a fifth of the people."""
    data, everyone = fit.data, fit.data.population.sum()
    marks = fit.downweighted.loc[lambda table: table["target"] == target]
    marks = marks if region == TOTAL else marks[marks["region"] == region]
    people = dict(zip(data.regions, data.population, strict=True)) | {TOTAL: everyone}
    affected = marks["region"].map(people).groupby(marks["date"]).sum()
    dates = affected.index[(affected >= 0.2 * everyone) | (region != TOTAL)]
    dates = dates.intersection(observed.index)
    if not len(dates):
        return []
    ring = {"symbol": "circle-open", "size": 12, "line": {"width": 1.6}}
    return [draw.points(dates, observed[dates], "Down-weighted", WARNING, **ring)]


def reproduction_chart(fit: Fit, region: str) -> Figure:
    rows = region_rows(fit, region)["Rt"]
    traces = draw.estimate(rows["date"], rows["low"], rows["estimate"], rows["high"], "Rₜ")
    y = {"rangemode": "normal", "hoverformat": ".2f"} | _clipped(rows["high"], rows["estimate"])
    return draw.chart(
        traces, "People infected by each case", y, shapes=[draw.level_line(1)], showlegend=False
    )


def states_chart(fit: Fit, region: str, quantities: Sequence[str] = ()) -> Figure:
    """By default every compartment. With the truth, where the data are synthetic."""
    data, traces, quantities = fit.data, [], quantities or compartments_of(fit)
    for quantity in quantities:
        rows = region_rows(fit, region)[quantity]
        index = COMPARTMENTS.index(quantity) if quantity in COMPARTMENTS else None
        colour = SERIES_COLOURS[index or 0]
        traces += draw.estimate(
            rows["date"], rows["low"], rows["estimate"], rows["high"], QUANTITIES[quantity], colour
        )
        if data.truth and index is not None:
            truth = with_total(data.truth.states[..., index])[
                :, [*data.regions, TOTAL].index(region)
            ]
            traces.append(
                draw.line(data.dates, truth, f"True {quantity}", "#3e4c59", "dot")
                | {"showlegend": len(quantities) == 1}
            )
    if quantities == ["ever_infected"]:
        return draw.chart(traces, "Share of people", {"tickformat": ".0%", "hoverformat": ".1%"})
    return draw.chart(traces, f"People a {data.step}" if quantities == ["infections"] else "People")


def residuals_chart(fit: Fit, region: str) -> Figure:
    """Each error as a share of the way to the band's edge, so that ±1 is the edge."""
    traces = []
    for (name, colour), symbol in zip(
        draw.stream_colours(streams_of(fit)).items(), cycle(_SYMBOLS)
    ):
        if stream_wording.is_estimated(fit.data, name, region):
            continue
        stream, rows = STREAMS[name], region_rows(fit, region)[f"predicted {name}"]
        error = rows["observed"] - rows["median"]
        reach = np.where(error > 0, rows["high"] - rows["median"], rows["median"] - rows["low"])
        scaled = error / np.maximum(reach, 0.5 if stream.is_count else 1e-12)
        traces.append(draw.points(rows["date"], scaled, stream.label, colour, symbol=symbol))
    return draw.chart(
        traces, "Error, in half-bands", shapes=[draw.level_line(-1), draw.level_line(1, "95% band")]
    )


def _clipped(high: pd.Series, central: pd.Series) -> dict[str, Any]:
    """A band that is very wide for a while must not flatten the rest."""
    top = 2 * central.max()
    return {"range": [min(central.min(), 0), top]} if 0 < top < high.max() else {}
