"""The dashboard's charts as Plotly figures that stand alone, behind each result's `plot`."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import plotly.graph_objects as go

from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.ages.views import check_age, of_age
from seird_core.datasets.dataset import COMPARTMENTS, TOTAL, Dataset
from seird_core.datasets.streams import STREAMS
from seird_core.errors import InputError
from seird_core.fitting.results import Fit
from seird_core.models.distributions import with_total
from seird_core.plots import figures as draw
from seird_core.plots import fit_charts, outcomes
from seird_core.plots.data_charts import quality_chart
from seird_core.plots.forecast_charts import backtest_chart, fan_chart
from seird_core.plots.scenario_charts import curves_chart
from seird_core.plots.wording import QUANTITIES
from seird_core.projection.backtests import Backtest
from seird_core.projection.forecasts import Forecast
from seird_core.projection.scenarios.comparison import compare, read_setting
from seird_core.projection.synthetic import Synthetic


def plot_data(data: Dataset, target: str | None, region: str, age: str) -> go.Figure:
    shown = of_age(data, check_age(age, data.ages.bands if data.ages else ()))
    target, region = _chosen(target, shown.streams, "target"), _region(data, region)
    region = TOTAL if target in shown.totals else region
    title = f"{data.name}: {STREAMS[target].noun}"
    return _figure(quality_chart(shown, region, target), title, _place(data, region, age))


def plot_fit(fit: Fit, target: str | None, region: str, age: str) -> go.Figure:
    shown, region = fit.of_age(age), _region(fit.data, region)
    predicted = [*shown.predictions["target"].unique()]
    predicted = [name for name in predicted if shown.data.has(name.removeprefix("cumulative_"))]
    states = [name for name in QUANTITIES if name in shown.states["quantity"].unique()]
    target = _chosen(target, [*predicted, *states], "target")
    if target in predicted:
        chart = fit_charts.reports_chart(shown, region, target)
        noun = STREAMS[target].label if target in STREAMS else "Cumulative deaths"
        title = f"{noun}, predicted one {fit.data.step} ahead"
    elif target == "Rt":
        chart, title = fit_charts.reproduction_chart(shown, region), QUANTITIES[target]
    else:
        chart, title = fit_charts.states_chart(shown, region, [target]), QUANTITIES[target]
    return _figure(chart, title, _place(fit.data, region, age))


def plot_forecast(
    forecast: Forecast, data: Dataset, target: str | None, region: str, age: str
) -> go.Figure:
    shown, region = forecast.of_age(age), _region(data, region)
    target = _chosen(target, shown.growth["target"].unique(), "target")
    chart = fan_chart(shown, of_age(data, age), region, target)
    return _figure(chart, f"Forecast of {STREAMS[target].noun}", _place(data, region, age))


def plot_backtest(backtest: Backtest, age: str) -> go.Figure:
    chart = backtest_chart(backtest.of_age(age))
    return _figure(chart, "Weighted interval score", f"Below 1 beats the baseline{_ages(age)}")


def plot_synthetic(synthetic: Synthetic, target: str | None, region: str) -> go.Figure:
    data = synthetic.reports
    region, names = _region(data, region), list(COMPARTMENTS)
    if target is not None:
        names = [_chosen(target, [*COMPARTMENTS, *data.streams], "target")]
    if target in data.streams:
        return plot_data(data, target, region, ALL_AGES)
    column, traces = [*data.regions, TOTAL].index(region), []
    for name in names:
        people = with_total(synthetic.truth[name].to_numpy().reshape(len(data.dates), -1))
        colour = draw.SERIES_COLOURS[COMPARTMENTS.index(name)]
        traces.append(draw.line(data.dates, people[:, column], QUANTITIES[name], colour))
    chart = draw.chart(traces, "People", showlegend=True)
    return _figure(chart, f"{data.name}: the truth", data.label(region))


def plot_scenario(
    fit: Fit,
    scenario: Mapping[str, Any] | str | os.PathLike[str],
    seed: int | None = None,
    *,
    outcome: str | None = None,
    region: str = TOTAL,
    age: str = ALL_AGES,
) -> go.Figure:
    """Chart a scenario beside its baseline, day by day, from the runs that `run_scenario` totals.

    Args:
        fit: What `fit` or `load_fit` returned.
        scenario: A scenario file, or its content as a dict.
        seed: Overrides the file's.
        outcome: "infections", "infectious", "hospitalized" or a stream, such as "deaths".
            By default the first that the data report.
        region: One of the data's regions, or "total".
        age: An age band, or "all".

    Returns:
        A Plotly figure of the medians and their 95% intervals.
    """
    setting = read_setting(fit, scenario, seed)
    region = _region(setting.place, region)
    outcome = (outcome or outcomes.first_curve(setting)).removeprefix("peak_")
    outcome = _chosen(outcome, setting.outcomes, "outcome")
    check_age(age, setting.ages.bands if setting.ages else ())
    chart = curves_chart(compare(setting).at_age(age), outcome, region)
    title = outcomes.outcome_title(setting, outcome, region)
    return _figure(chart, title, _place(setting.place, region, age))


def _chosen(name: str | None, choices: Iterable[str], field: str) -> str:
    """By default the first."""
    if not (choices := list(choices)):
        raise InputError("Nothing is reported, so there is nothing to plot.", field)
    if name is not None and name not in choices:
        raise InputError(f"There is no {field} {name!r}. Choose {', '.join(choices)}.", field)
    return name or choices[0]


def _region(data: Dataset, region: object) -> str:
    """Texas's regions are numerals, which are easily typed as numbers."""
    if str(region) not in (TOTAL, *data.regions):
        some = ", ".join([TOTAL, *data.regions[:12], *["..."] * (len(data.regions) > 12)])
        raise InputError(f"There is no region {region!r}. Choose {some}.", "region")
    return str(region)


def _place(data: Dataset, region: str, age: str) -> str:
    return data.label(region) + _ages(age)


def _ages(age: str) -> str:
    return "" if age == ALL_AGES else f", ages {age}"


def _figure(chart: draw.Figure, title: str, subtitle: str) -> go.Figure:
    """A page gives a chart its heading and its background. Here it needs its own."""
    heading = {"text": draw.escape(title), "subtitle": {"text": draw.escape(subtitle)}}
    return go.Figure(chart).update_layout(
        template="none",
        title=heading | {"x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 18}},
        height=420,
        margin={"t": 100},
        paper_bgcolor="white",
    )
