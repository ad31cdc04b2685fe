"""Admissions by age: each group's coverage, whether ages help the total, and what they cost."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import seird_core as seird
from benchmarks.reporting import Options, seconds, show
from benchmarks.seasons import LAST_TUNED

DISEASES = ("flu", "covid", "rsv")
FIRST_MANDATORY = "2024-11-09"  # before it reports were voluntary, and most have no ages


def admissions_by_age(source: Path, disease: str, end: str | None = LAST_TUNED) -> seird.Dataset:
    return seird.load(
        source / "respiratory/nhsn.csv.gz",
        disease=disease,
        regions="Texas",
        by_age=True,
        start=FIRST_MANDATORY,
        end=end,
    )


def run(options: Options) -> None:
    sets = {disease: admissions_by_age(options.source, disease) for disease in DISEASES}
    show("One week ahead: the share that the 95% band held", [*map(_coverage, sets, sets.values())])
    whole = [admissions_by_age(options.source, disease, None) for disease in DISEASES]
    show("The same with the year after, on which nothing was tuned", map(_coverage, sets, whole))
    show("The total 1–4 weeks ahead, refitted each week", [*map(_backtest, sets, sets.values())])
    pair = {"six ages": sets["flu"], "no ages": replace(sets["flu"], ages=None)}
    show("Seconds, for flu", [*map(_cost, pair, pair.values())])


def _coverage(disease: str, data: seird.Dataset) -> dict[str, Any]:
    scores = seird.fit(data).scores.query("scope == 'total'").set_index("age")
    return {"disease": disease, "weeks": scores["count"].min(), **scores["coverage"].to_dict()}


def _backtest(disease: str, data: seird.Dataset) -> dict[str, Any]:
    by_age, plain = (
        seird.backtest(each).summary().query("scope == 'total'")
        for each in (data, replace(data, ages=None))
    )
    total, groups, plain = by_age.iloc[-1], by_age.iloc[:-1], plain.iloc[0]
    return {
        "disease": disease,
        "over the baseline, with ages": total["relative_wis"],
        "without": plain["relative_wis"],
        "95% held, with ages": total["coverage_95"],
        "held without": plain["coverage_95"],
        "held in the groups: least": groups["coverage_95"].min(),
        "most": groups["coverage_95"].max(),
    }


def _cost(name: str, data: seird.Dataset) -> dict[str, Any]:
    forecast = partial(seird.forecast, seird.fit(data))
    return {"": name, "fit": seconds(partial(seird.fit, data)), "forecast": seconds(forecast)}
