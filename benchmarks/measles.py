"""Texas's measles of 2025, by county: the fit, a backtest, and what an average immunity hides."""

from pathlib import Path

import pandas as pd

import seird_core as seird
from benchmarks.reporting import Options, show
from benchmarks.seasons import LAST_TUNED
from seird_core.fitting.immunity import largest_outbreak
from seird_core.projection.backtests import Backtest

_LOWER_IMMUNITY = (0.8, 0.5)
_MEASURES = ["wis", "baseline_wis", "coverage_50", "coverage_95"]


def run(options: Options) -> None:
    data = counties(options.source)
    print(f"\n{data}, {data.cases.sum():,.0f} cases")
    fit = seird.fit(data)
    rows = fit.predictions.assign(
        held=lambda p: p["observed"].between(p["low"], p["high"]), scope=_scopes
    )
    one_step = rows.groupby("scope").agg(
        weeks=("held", "size"),
        held=("held", "mean"),
        reported=("observed", "mean"),
        predicted=("median", "mean"),
    )
    with_cases = rows[(rows["region"] != "total") & (rows["observed"] > 0)]
    show("One step ahead, 95% held", one_step.reset_index())
    print(f"\nOf the {len(with_cases)} county weeks with a case, {with_cases['held'].mean():.1%}")
    result = seird.backtest(data)
    show("Refitted each week, by horizon", result.scores.drop(columns="target"))
    show("The same, over 1 to 4 weeks", _pooled(result))
    fits = [fit, *(seird.fit(data, fixed={"immune_share": each}) for each in _LOWER_IMMUNITY)]
    show(
        "The largest outbreak, by the immunity assumed",
        [largest_outbreak(data, each.parameters, each.states)._asdict() for each in fits],
    )


def counties(source: Path) -> seird.Dataset:
    """Later rows are dropped unread, so that they do not even choose the counties."""
    rows = pd.read_csv(source / "respiratory/measles/counties_texas.csv", parse_dates=["date"])
    return seird.load(rows[rows["date"] <= LAST_TUNED], disease="measles", level="county")


def _scopes(rows: pd.DataFrame) -> pd.Series:
    """Most counties' weeks have no case, which is easy to foresee. So the largest stands apart."""
    largest = rows[rows["region"] != "total"].groupby("region")["observed"].sum().idxmax()
    named = {"total": "total", largest: f"county {largest}"}
    return rows["region"].map(lambda region: named.get(region, "other counties"))


def _pooled(result: Backtest) -> pd.DataFrame:
    groups = result.rows.assign(scope=_scopes).groupby("scope")
    means = groups[_MEASURES].mean().assign(origins=groups["origin"].nunique())
    return means.assign(relative_wis=means["wis"] / means["baseline_wis"]).reset_index()
