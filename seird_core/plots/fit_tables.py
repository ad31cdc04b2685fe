"""A fit's tables and headline figures, worded for a reader."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.streams import STREAMS
from seird_core.fitting.diagnostics import solved_testing_rates
from seird_core.fitting.results import Fit, whole_of
from seird_core.fitting.settings import SHARED
from seird_core.plots import stream_wording
from seird_core.plots.fit_charts import region_rows, state_grid
from seird_core.plots.fit_contents import bears_on, streams_of
from seird_core.plots.wording import (
    chance,
    day,
    number,
    rounded,
    with_interval,
    without_underscores,
)


class Headline(NamedTuple):
    label: str
    value: str
    detail: str


def headlines(fit: Fit, region: str, step: int = -1) -> list[Headline]:
    data, rows = fit.data, region_rows(fit, region)

    def estimated(label: str, quantity: str, kind: str) -> Headline:
        row = rows[quantity].iloc[step]
        value, interval = rounded(row["estimate"], row["low"], row["high"], kind)
        return Headline(label, value, f"95%: {interval}")

    def of_stream(name: str) -> Headline:
        what = STREAMS[name].noun + (f" that {data.step}" if STREAMS[name].adds_over_time else "")
        if stream_wording.is_estimated(data, name, region):
            return estimated(f"Estimated {what}", name, stream_wording.rounding_of(name))
        return Headline(f"Reported {what}", *_reported(data, name, region, step))

    growth = estimated("Reproduction number (Rₜ)", "Rt", "")
    category = _trends(fit, step).at[region, "category"].capitalize()
    return [
        *map(of_stream, streams_of(fit)),
        estimated(f"Infections that {data.step}", "infections", "count"),
        growth._replace(detail=f"{category}. {growth.detail}"),
        estimated("Ever infected", "ever_infected", "share"),
    ]


def describe_trend(fit: Fit) -> str:
    """Of the total, on the last date."""
    trend = _trends(fit.of_age(), -1).loc[TOTAL]
    return (
        f"Trend on {day(fit.data.dates[-1])}: {trend['category']}. The chance that infections are "
        f"growing is {chance(trend['probability'])}."
    )


def trend_table(fit: Fit) -> pd.DataFrame:
    trends = _trends(fit, -1).loc[list(fit.data.regions)]
    return pd.DataFrame(
        {
            "Region": fit.data.labels,
            "Trend": [category.capitalize() for category in trends["category"]],
            "Chance of growth": [*map(chance, trends["probability"])],
        }
    )


def _trends(fit: Fit, step: int) -> pd.DataFrame:
    return fit.trend.loc[lambda rows: rows["date"] == fit.data.dates[step]].set_index("region")


def _reported(data: Dataset, name: str, region: str, step: int) -> tuple[str, str]:
    """A value and its detail. The total is over the regions that reported."""
    chosen = slice(None) if region == TOTAL else [data.regions.index(region)]
    values, people = data.by_region(name)[step, chosen], data.population[chosen]
    if name in data.totals:
        values, people = data.totals[name][[step]], people.sum(keepdims=True)
    known, kind = np.isfinite(values), stream_wording.rounding_of(name)
    if not known.any():
        return "–", "Not reported"
    total = float(values[known] @ STREAMS[name].weights(people[known]))
    if not known.all():
        detail = f"Only {known.sum()} of {len(known)} regions reported"
    elif total < 0:
        detail = "A correction of earlier reports"
    elif kind == "count":
        detail = f"{number(total * 1e5 / people.sum())} per 100,000"
    else:
        detail = "Of all visits" if kind == "percent" else "In the data's own unit"
    return rounded(total, total, total, kind)[0], detail


def regions_table(fit: Fit, step: int = -1) -> pd.DataFrame:
    """Numbers to sort by, and for each a `_text` column to show."""
    data = fit.data
    table = pd.DataFrame({"id": data.regions, "region": data.labels})
    table["order"] = range(len(table))  # as text, region 10 would sort before region 2
    table["population"] = data.population
    table["population_text"] = [number(people, 1) for people in data.population]

    def estimates(quantity: str) -> Floats:
        columns = ("estimate", "low", "high")
        return np.array([state_grid(fit, quantity, column)[step, :-1] for column in columns])

    def add(column: str, band: Floats, kind: str = "") -> None:
        table[column] = band[0]
        table[f"{column}_text"] = [with_interval(mid, low, high, kind) for mid, low, high in band.T]

    for name in streams_of(fit):
        if name in data.totals:
            add(name, stream_wording.comparable(name, estimates(name), data.population))
        else:
            values = stream_wording.comparable(name, data.by_region(name)[step], data.population)
            precision = {"count": 0.1, "percent": 0.01}.get(stream_wording.rounding_of(name))
            table[name] = values
            table[f"{name}_text"] = [number(value, precision) for value in values]
    for quantity, kind in (("infections", "count"), ("Rt", ""), ("ever_infected", "share")):
        add(quantity, estimates(quantity), kind)
    trends = _trends(fit, step).loc[list(data.regions)]
    table["trend"] = trends["probability"].to_numpy()
    table["trend_text"] = [category.capitalize() for category in trends["category"]]
    return table


def regions_headings(fit: Fit) -> dict[str, str]:
    """Of the numbers in `regions_table`."""
    streams = {
        name: stream_wording.marked(
            stream_wording.comparable_title(STREAMS[name].label, name), name in fit.data.totals
        )
        for name in streams_of(fit)
    }
    estimates = {
        "infections": "Infections",
        "Rt": "Rₜ",
        "trend": "Trend",
        "ever_infected": "Ever infected",
    }
    return {"population": "Population", **streams, **estimates}


def parameters_table(fit: Fit) -> pd.DataFrame:
    fit = whole_of(fit)  # a group may lack a stream
    model, truth, rows = fit.model, fit.data.truth, []
    for name, region, estimate, low, high in fit.parameters.itertuples(index=False):
        if not bears_on(model.parameter(name), fit.data):
            continue
        where = "" if region == SHARED else f", in {fit.data.label(region)}"
        row = {
            "Parameter": without_underscores(model.parameter(name).title) + where,
            "Value (95% interval)": with_interval(estimate, low, high),
            "Source": "Fitted" if low < high else "Assumed",
        }
        if truth and fit.settings.model == "published":
            row["Truth"] = number(truth.parameters[name])
        rows.append(row)
    return pd.DataFrame(rows).sort_values("Source", ascending=False, kind="stable")


def scores_table(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """One-step errors and coverage, by name where there are several fits."""
    scores = pd.concat([fit.of_age().scores.assign(fit=name) for name, fit in fits.items()])
    scores = stream_wording.in_stream_order(scores.sort_values("scope", kind="stable"))
    table = pd.DataFrame(
        {
            "Target": [*map(stream_wording.scored_title, scores["target"], scores["scope"])],
            "Fit": scores["fit"],
            "95% band held": scores["coverage"].map("{:.0%}".format),
            "Mean error": scores["error"].map(number),
            "Last-value error": scores["baseline_error"].map(number),
        }
    )
    return table if len(fits) > 1 else table.drop(columns="Fit")


def testing_table(fit: Fit, region: str) -> pd.DataFrame | None:
    rates = solved_testing_rates(fit)
    if rates is None:
        return None
    rates = rates[rates["region"] == (fit.data.regions[0] if region == TOTAL else region)]
    return pd.DataFrame(
        {
            "Date": rates["date"].dt.strftime("%Y-%m-%d"),
            "Region": rates["region"].map(fit.data.label),
            "ε1": rates["asymptomatic_testing_rate"].map(number),
            "ε2": rates["symptomatic_testing_rate"].map(number),
            "ε3": rates["other_symptoms_share"].map(number),
            "Verdict": np.where(rates["feasible"], "feasible", "infeasible"),
        }
    )
