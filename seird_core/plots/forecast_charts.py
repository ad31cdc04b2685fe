"""Charts and tables of forecasts and backtests."""

import pandas as pd

from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.selection import select
from seird_core.datasets.streams import STREAMS
from seird_core.plots import figures as draw
from seird_core.plots import stream_wording
from seird_core.plots.figures import WARNING, Figure
from seird_core.plots.maps import Measure
from seird_core.plots.nowcast_marks import nowcast_marks, nowcast_rows
from seird_core.plots.wording import day, number, with_interval
from seird_core.projection.backtests import Backtest
from seird_core.projection.forecasts import Forecast

_WEEKS_SHOWN = 16
_MOST_STREAMS_ACROSS = 2


def forecast_levels(forecast: Forecast, region: str, target: str) -> pd.DataFrame:
    rows = forecast.quantiles
    return rows[(rows["region"] == region) & (rows["target"] == target)].pivot(
        index="date", columns="level", values="value"
    )


def fan_chart(
    forecast: Forecast, data: Dataset, region: str, target: str, nowcast: pd.DataFrame | None = None
) -> Figure:
    if not (forecast.growth["target"] == target).any():
        return draw.empty(f"No {STREAMS[target].noun} were reported by then")
    weekly, levels, origin = (
        select(data, step="week"),
        forecast_levels(forecast, region, target),
        pd.Timestamp(forecast.origin),
    )
    counts = pd.Series(
        weekly.with_total(target)[:, [*data.regions, TOTAL].index(region)], weekly.dates
    )
    before, after = counts[:origin].tail(_WEEKS_SHOWN), counts[levels.index[0] : levels.index[-1]]
    if len(levels) == 1:  # a band needs some width
        levels = pd.concat([levels.shift(-1, "D"), levels, levels.shift(1, "D")])
    traces = [
        *draw.band(levels.index, levels[0.25], levels[0.75], "Forecast", level="50%"),
        *draw.estimate(levels.index, levels[0.025], levels[0.5], levels[0.975], "Forecast"),
    ]
    unit = stream_wording.axis_title(data, target, region, "week")
    if stream_wording.is_estimated(data, target, region):
        return draw.chart(traces, unit, showlegend=True)
    traces.append(draw.points(before.index, before, "Observed"))
    if nowcast is not None and data.step == "week":  # the chart is by week
        final = nowcast_rows(nowcast, region, target)
        traces += nowcast_marks(final[final["date"].isin(before.index)])
    if len(after):
        traces.append(
            draw.points(after.index, after, "What then happened", WARNING, symbol="diamond", size=8)
        )
    return draw.chart(traces, unit)


def forecast_table(forecast: Forecast, data: Dataset, region: str) -> pd.DataFrame:
    """A row for each week, or with many streams a column."""
    growth = forecast.growth.loc[lambda rows: rows["region"] == region]
    columns = {"Week ending": [day(date) for date in growth["date"].unique()]}
    for target, rows in growth.groupby("target", sort=False):
        stream, kind = STREAMS[target], stream_wording.rounding_of(target)
        is_estimated = stream_wording.is_estimated(data, target, region)
        levels = forecast_levels(forecast, region, target)[[0.5, 0.025, 0.975]]
        columns[f"{stream_wording.marked(stream.label, is_estimated)} (95% interval)"] = [
            with_interval(mid, low, high, kind) for mid, low, high in levels.to_numpy()
        ]
        if not is_estimated:  # or there is no last report to exceed
            columns[f"Chance that {stream.noun} grow"] = [
                "–" if pd.isna(chance) else f"{chance:.0%}" for chance in rows["probability"]
            ]
    table = pd.DataFrame(columns)
    if growth["target"].nunique() <= _MOST_STREAMS_ACROSS:
        return table
    return table.set_index("Week ending").T.reset_index(names="Week ending")


def growth_measure(forecast: Forecast, data: Dataset, target: str) -> Measure:
    """Blank for a stream that was not reported by the forecast's origin."""
    rows = forecast.growth.loc[lambda table: table["target"] == target]
    chances = rows.pivot(index="date", columns="region", values="probability").reindex(
        index=forecast.growth["date"].unique(), columns=list(data.regions)
    )
    captions = [f"Week ending {day(date)}" for date in chances.index]
    return Measure(
        "Chance of a higher report",
        captions,
        chances.to_numpy(),
        centre=0.5,
        reach=0.5,
        number_format=".0%",
    )


def backtest_chart(backtest: Backtest) -> Figure:
    scores, traces = stream_wording.in_stream_order(backtest.scores), []
    colours = draw.stream_colours(scores["target"].unique())
    for (target, scope), rows in scores.groupby(["target", "scope"], sort=False):
        trace = draw.line(
            rows["horizon"],
            rows["relative_wis"],
            stream_wording.scored_title(target, scope),
            colours[target],
            "solid" if scope == TOTAL else "dot",
        )
        traces.append(trace | {"mode": "lines+markers"})
    x = draw.axis("Weeks ahead", dtick=1, showgrid=False)
    return draw.chart(
        traces, "Score over the baseline's", xaxis=x, shapes=[draw.level_line(1, "Baseline")]
    )


def backtest_table(backtest: Backtest) -> pd.DataFrame:
    scores = stream_wording.in_stream_order(backtest.scores)
    return pd.DataFrame(
        {
            "Target": [*map(stream_wording.scored_title, scores["target"], scores["scope"])],
            "Weeks": scores["horizon"],
            "Score (WIS)": scores["wis"].map(number),
            "Over baseline": scores["relative_wis"].map("{:.2f}".format),
            "Error": scores["error"].map(number),
            "Baseline error": scores["baseline_error"].map(number),
            "50% held": scores["coverage_50"].map("{:.0%}".format),
            "95% held": scores["coverage_95"].map("{:.0%}".format),
        }
    )
