"""How far a new outbreak goes: single runs, and the chance of passing each size."""

import numpy as np

from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.plots import figures as draw
from seird_core.plots.figures import NEUTRAL, Figure
from seird_core.plots.scenario_charts import display_name, scenario_colours, thinned
from seird_core.projection.scenarios.comparison import Comparison
from seird_core.projection.scenarios.extinction import final_sizes
from seird_core.projection.simulator.inputs import I

_SHOWN_RUNS, _POINTS = 30, 110
_LOG = {"type": "log", "dtick": 1, "tickformat": "~s", "hoverformat": ",.0f"}


def single_runs_chart(comparison: Comparison, name: str) -> Figure:
    """The first runs, which are not chosen for how they end."""
    setting, colour = comparison.setting, scenario_colours(comparison)[name]
    days, runs = thinned(len(setting.dates), _POINTS), comparison.runs[name].at_age(ALL_AGES)
    first = runs.simulation.drivers.people[0, :, I].sum()
    infected = first + runs.of("infections")[:_SHOWN_RUNS, :, -1].cumsum(axis=1)
    style = {"line": {"color": draw.translucent(colour, 0.5), "width": 1.2}, "showlegend": False}
    traces = [
        draw.line(setting.dates[days], run[days], f"Run {number}") | style
        for number, run in enumerate(infected, 1)
    ]
    title = f"Infected so far, in {len(traces)} runs"
    return draw.chart(traces, title, _LOG | {"rangemode": "normal"}, hovermode="closest")


def passing_chart(comparison: Comparison, size: int) -> Figure:
    finals = {name: final_sizes(runs) for name, runs in comparison.runs.items()}
    largest = max(size, *(each.max() for each in finals.values()))
    sizes = np.unique(np.geomspace(1, 1.5 * largest, _POINTS).round())
    traces = [
        draw.line(sizes, (finals[name] > sizes[:, None]).mean(axis=1), display_name(name), colour)
        for name, colour in scenario_colours(comparison).items()
    ]
    mark = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": size, "x1": size}
    return draw.chart(
        traces,
        "Chance of passing it",
        {"tickformat": ".0%", "hoverformat": ".0%", "range": [0, 1.02]},
        xaxis=draw.axis("New infections", showgrid=False, showline=True, **_LOG),
        shapes=[mark | {"line": {"color": NEUTRAL, "width": 1, "dash": "dot"}}],
        showlegend=True,
    )


def chance_cells(comparison: Comparison) -> dict[str, dict[str, str]]:
    """By scenario, and then by what may happen."""
    cells: dict[str, dict[str, str]] = {name: {} for name in comparison.runs}
    for name, outcome, chance in comparison.chances():
        cells[name][outcome] = "{:.0%} ({:.0%} to {:.0%})".format(*chance)
    return cells


def describe_chances(comparison: Comparison, name: str) -> str:
    parts = (f"{what}, {chance}" for what, chance in chance_cells(comparison)[name].items())
    return f"{display_name(name)}: the chance that it {'; that it '.join(parts)}."
