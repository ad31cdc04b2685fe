"""The extended model against what is known: coverage, antibody surveys, hospitals, other places."""

from datetime import date
from pathlib import Path

import pandas as pd

import seird_core as seird
from benchmarks.reporting import Options, save_picture, show
from seird_core.fitting.results import score_predictions
from seird_core.plots import figures as draw
from seird_core.plots.fit_charts import states_chart
from seird_core.plots.scenario_charts import curves_chart
from seird_core.projection.scenarios.comparison import compare
from seird_core.projection.scenarios.plans import BASELINE, Plan
from seird_core.projection.scenarios.setting import prepare_setting

_COLUMNS = ["target", "scope", "relative_wis", "coverage_50", "coverage_95", "count"]


def run(options: Options) -> None:
    data = seird.load("texas")
    fit = seird.fit(data)
    predictions = fit.predictions
    show(
        "One step ahead, May 2020 to December 2021",
        score_predictions(predictions[predictions["date"].between("2020-05-01", "2021-12-31")]),
    )
    states = fit.states
    show(
        "Ever infected, mid-January 2021",
        states[
            (states["date"] == "2021-01-16")
            & (states["region"] == "total")
            & (states["quantity"] == "ever_infected")
        ],
    )
    panels = {
        "Ever infected, and antibody surveys": _serology(fit, options.source),
        "In hospital, from 7 November 2020": _hospitals(options.source),
    }
    save_picture(options.images / "validation.png", panels)
    _testing(data, fit)
    show(
        "Backtest of the 11 regions, every 4th week",
        seird.backtest(data, first="2020-08-01", last="2023-01-28", every=4).summary()[_COLUMNS],
    )
    italy = options.source / "formats" / "italy"
    data = seird.load(
        italy / "dpc-covid19-ita-regioni.csv",
        population=italy / "italy_population.csv",
        boundaries=italy / "italy_regions.geojson",
    )
    show(
        "Backtest of Italy, every 4th week",
        seird.backtest(data, first="2020-08-01", every=4).summary()[_COLUMNS],
    )


def _serology(fit: seird.Fit, source: Path) -> draw.Figure:
    surveys = pd.read_csv(source / "checks" / "cdc_seroprevalence.csv")
    rates = surveys.filter(like="Rate (%) [All Ages Cumulative").iloc[:, 0]
    ends = pd.to_datetime(
        surveys["Date Range of Specimen Collection"].str.split("-").str[1].str.strip(),
        format="mixed",
    )
    figure = states_chart(fit, "total", ["ever_infected"])
    figure["data"].append(
        draw.points(ends, rates.where(rates <= 100) / 100, "CDC antibody surveys", draw.WARNING)
    )
    return figure


def _hospitals(source: Path) -> draw.Figure:
    fit = seird.fit(seird.load("texas-fall-2020"))
    comparison = compare(prepare_setting(Plan(start=date(2020, 11, 7)), fit))
    beds = pd.read_csv(
        source / "checks" / "dshs_hospital.csv", parse_dates=["date"], index_col="date"
    )
    beds = pd.to_numeric(beds.loc[beds["tsa"] == "Total", "covid_inpatients"]).reindex(
        comparison.setting.dates
    )
    after = fit.data.dates > "2020-11-07"
    observed = {name: fit.data.by_region(name)[after].sum() for name in ("cases", "deaths")}
    totals = comparison.totals()
    totals["observed"] = totals["outcome"].map(observed | {"peak_hospitalized": beds.max()})
    show("The baseline from 2020-11-07, over 12 weeks", totals)
    print(
        f"\nPeak on {comparison.peak_dates(BASELINE)[1]:%Y-%m-%d}; "
        f"observed on {beds.idxmax():%Y-%m-%d}."
    )
    figure = curves_chart(comparison, "hospitalized")
    figure["data"].append(draw.points(beds.index, beds, "Texas DSHS", draw.WARNING))
    return figure


def _testing(data: seird.Dataset, fit: seird.Fit) -> None:
    settings: dict[str, dict[str, float]] = {
        "elasticity 0": {"testing_elasticity": 0},
        "elasticity 0.5": {"testing_elasticity": 0.5},
        "false positives 0.2%": {"false_positive_rate": 0.002},
    }
    rows = [
        {
            "held": name,
            "log-likelihood, less the default fit's": seird.fit(data, fixed=fixed).log_likelihood
            - fit.log_likelihood,
        }
        for name, fixed in settings.items()
    ]
    show("Does test volume help?", rows)
    show("The fitted values", fit.parameters.query("low < high"))
