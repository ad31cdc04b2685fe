"""Charts of scenarios beside their baseline."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.ages.views import of_age
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.plots import figures as draw
from seird_core.plots import outcomes, stream_wording
from seird_core.plots.figures import ACCENT, NEUTRAL, SERIES_COLOURS, WARNING, Figure, Trace
from seird_core.plots.maps import Measure
from seird_core.plots.wording import day, number
from seird_core.projection.scenarios.comparison import Comparison, interval
from seird_core.projection.scenarios.grids import as_grids
from seird_core.projection.scenarios.interventions import Intervention
from seird_core.projection.scenarios.plans import BASELINE
from seird_core.projection.scenarios.setting import Setting, is_summed
from seird_core.projection.simulator.runs import HOSPITALIZED
from seird_core.projection.synthetic import FIRST_INFECTIOUS, classical_seird

_MOST_FRAMES, _MOST_WEEKS, _MOST_POINTS = 110, 156, 1100
_LEAST_BAR = 0.005  # of the longest
_MEDIAN = np.array([0.5])


def scenario_colours(comparison: Comparison) -> dict[str, str]:
    return dict(zip(comparison.runs, SERIES_COLOURS, strict=False))


def display_name(name: str) -> str:
    return "Baseline" if name == BASELINE else name


def thinned(steps: int, most: int) -> slice:
    return slice(None, None, -(-steps // most))


def curves_chart(comparison: Comparison, outcome: str, region: str = TOTAL) -> Figure:
    setting, traces = comparison.setting, []
    days = thinned(len(setting.dates), _MOST_POINTS)
    dates = setting.dates.to_numpy()[days]
    for name, colour in scenario_colours(comparison).items():
        low, median, high = comparison.band(name, outcome, region)[:, days]
        traces += draw.estimate(dates, low, median, high, display_name(name), colour)
    traces += (
        _classical(comparison, outcome, region)
        if setting.plan.outbreak
        else _observed(
            setting.place, setting.first_day, setting.last_day, outcome, region, comparison.age
        )
    )
    shapes, capacity = _shading(comparison, region), setting.plan.hospital.capacity
    if outcome == HOSPITALIZED and comparison.is_whole(region) and capacity is not None:
        traces.append(
            draw.line(setting.dates[[0, -1]], [capacity] * 2, "Capacity", NEUTRAL, "dash")
        )
    unit = outcomes.curve_title(setting, outcome, region)
    figure = draw.chart(traces, unit, shapes=shapes, showlegend=True)
    first = min(trace["x"][0] for trace in traces if trace["x"])
    week = pd.offsets.Week(weekday=setting.place.dates[-1].weekday())
    figure["layout"]["xaxis"] |= draw.weekly_ticks(week.rollforward(first), setting.last_day)
    return figure


def _classical(comparison: Comparison, outcome: str, region: str) -> list[Trace]:
    """The textbook equations, with the whole place as one well-mixed population."""
    setting, plan = comparison.setting, comparison.setting.plan
    if not plan.outbreak or plan.own_outbreak or plan.births:
        return []
    if outcome not in ("infectious", "infections") or not comparison.is_whole(region):
        return []
    people = setting.place.population.sum()
    states = classical_seird(
        plan.outbreak.parameters, people, min(FIRST_INFECTIOUS, people), len(setting.dates)
    )
    values = states[1:, 2] if outcome == "infectious" else np.maximum(-np.diff(states[:, 0]), 0)
    return [draw.line(setting.dates, values, "Classical SEIRD", NEUTRAL, "dot")]


@lru_cache(maxsize=8)
def _observed(
    data: Dataset, first: date, last: date, outcome: str, region: str, age: str
) -> list[Trace]:
    name = outcomes.stream_of(outcome)
    if not name or not data.has(name) or stream_wording.is_estimated(data, name, region):
        return []
    middles = data.dates - pd.Timedelta(days=data.step_days // 2)
    shown = (middles.date >= first - timedelta(weeks=4)) & (middles.date <= last)
    days = data.step_days if is_summed(outcome) else 1
    if age != ALL_AGES:
        if not data.ages or name not in data.ages.reports:
            return []
        data = of_age(data, age)
    daily = data.with_total(name)[:, (*data.regions, TOTAL).index(region)] / days
    return [draw.points(middles[shown], daily[shown], "Observed")]


def _shading(comparison: Comparison, region: str) -> list[dict[str, Any]]:
    """Each intervention as a tint, with a bar in its scenario's own row along the top."""
    setting, shapes = comparison.setting, []
    first, last = setting.first_day, setting.last_day
    for row, scenario in enumerate(setting.plan.scenarios):
        colour, top = scenario_colours(comparison)[scenario.name], 1 - 0.022 * row
        for each, depth in _shaded(scenario.interventions, setting.place, region):
            start, end = max(each.start or first, first), min(each.end or last, last)
            if start <= end:
                tint, bar = (draw.translucent(colour, most * depth) for most in (0.035, 0.55))
                shapes.append(draw.period(start, end, colour, fillcolor=tint))
                shapes.append(draw.period(start, end, y0=top - 0.014, y1=top, fillcolor=bar))
    if 0 < setting.days_in_data < len(setting.dates):
        end_of_data = setting.dates[setting.days_in_data - 1]
        label = {
            "text": "Data end",
            "textposition": "middle center",
            "textangle": -90,
            "xanchor": "right",
            "font": {"size": 11},
        }
        shapes.append(
            draw.period(
                end_of_data,
                end_of_data,
                line={"color": NEUTRAL, "width": 1, "dash": "dot"},
                label=label,
            )
        )
    return shapes


def _shaded(
    interventions: Sequence[Intervention], place: Dataset, region: str
) -> list[tuple[Intervention, float]]:
    """Those in the region, and how deep to shade each. A grid's periods go by their mean cut."""
    grids, single = as_grids(interventions, place)
    shaded = [
        (each, 1.0) for each in single if region == TOTAL or region in (each.regions or [region])
    ]
    people = place.population * [region in (TOTAL, each) for each in place.regions]
    for grid in grids:
        means = people @ np.array(grid.cells)
        depths = (means / means.max()).round(2) if means.any() else means
        periods = zip(
            grid.columns, depths.tolist() if grid.is_of_cuts else [depths.max()], strict=False
        )
        shaded += [(each, float(depth)) for each, depth in periods if depth]
    return shaded


def spread_measure(comparison: Comparison, name: str, outcome: str) -> Measure:
    """The median, of a count per 100,000, on up to `_MOST_FRAMES` days."""
    setting = comparison.setting
    days = thinned(len(setting.dates), _MOST_FRAMES)
    medians = _typical(setting, comparison.runs[name].of(outcome)[:, days, :-1])
    captions = _day_captions(setting.start, len(setting.dates))
    if outcomes.is_level(outcome):
        return Measure(_map_title(setting, outcome, ""), captions, medians)
    title = _map_title(setting, outcome, " per 100,000")
    return Measure(title, captions, medians * 1e5 / comparison.population)


@lru_cache(maxsize=8)
def _day_captions(start: date, days: int) -> list[str]:
    shown = range(1, days + 1)[thinned(days, _MOST_FRAMES)]
    return [f"Day {count}, {day(start + timedelta(count))}" for count in shown]


def _map_title(setting: Setting, outcome: str, ending: str) -> str:
    title = outcomes.outcome_title(setting, outcome, setting.place.regions[0], ending)
    return f"{title}, mean" if setting.plan.own_outbreak else title


def _typical(setting: Setting, by_run: np.ndarray) -> np.ndarray:
    """The median, but the mean where most runs may die out."""
    return by_run.mean(axis=0) if setting.plan.own_outbreak else interval(by_run, _MEDIAN)[0]


def averted_measure(comparison: Comparison, name: str, outcome: str) -> Measure:
    """The median of the paired differences per 100,000, summed up to each week's end."""
    setting = comparison.setting
    outcome = outcome if is_summed(outcome) else "infections"
    gaps = (
        comparison.runs[BASELINE].of(outcome)[..., :-1]
        - comparison.runs[name].of(outcome)[..., :-1]
    )
    weekly = gaps.reshape(len(gaps), -1, 7, gaps.shape[-1]).sum(axis=2).cumsum(axis=1)
    weeks = np.arange(setting.plan.weeks)[::-1][thinned(setting.plan.weeks, _MOST_WEEKS)][::-1]
    values = _typical(setting, weekly[:, weeks]) * 1e5 / comparison.population
    captions = [f"Up to {day(each)}" for each in setting.dates[6::7][weeks]]
    title = _map_title(setting, outcome, " averted per 100,000")
    return Measure(title, captions, values, centre=0, more_is_better=True)


def sensitivity_chart(table: pd.DataFrame, title: str) -> Figure:
    """Assumptions whose bars would be too short to see are counted, and not drawn."""
    central = float(table["central"].iloc[0])
    swings = (table[["lowered", "raised"]] - central).abs().max(axis=1)
    if not swings.any():
        return draw.empty("No assumption changes this result")
    is_visible = swings > _LEAST_BAR * swings.max()
    table, idle = table[is_visible], int((~is_visible).sum())
    aside = (
        f"<br>{idle} more {'changes' if idle == 1 else 'change'} next to nothing" if idle else ""
    )
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "marker": {"color": colour},
            "y": list(table["assumption"]),
            "x": draw.plain(table[column] - central),
        }
        for column, name, colour in (
            ("lowered", "Lower or earlier", ACCENT),
            ("raised", "Higher or later", WARNING),
        )
    ]
    x = draw.axis(
        f"{title}: change from {number(central)}",
        zeroline=True,
        zerolinecolor=NEUTRAL,
        hoverformat="+,.3r",
    )
    x["title"]["text"] += aside
    return draw.chart(
        traces,
        y={"autorange": "reversed", "showgrid": False},
        xaxis=x,
        barmode="group",
        hovermode="y unified",
    )
