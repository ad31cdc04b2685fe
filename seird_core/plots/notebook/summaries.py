"""Each result as a short piece of HTML. It has no script and no style, so it suits any theme."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.quality import summarise
from seird_core.datasets.streams import STREAMS
from seird_core.fitting.results import Fit
from seird_core.plots import fit_tables
from seird_core.plots.data_charts import reported
from seird_core.plots.fit_report import describe_fit
from seird_core.plots.forecast_charts import backtest_table, forecast_table
from seird_core.plots.wording import day, number, without_underscores
from seird_core.projection.backtests import Backtest
from seird_core.projection.forecasts import Forecast
from seird_core.projection.hubs.submission import HubFile
from seird_core.projection.season import Season
from seird_core.projection.synthetic import Synthetic

MOST_ROWS, MOST_NOTES = 16, 12


def of_data(data: Dataset) -> str:
    rows = []
    for name in data.streams:
        values = reported(data, TOTAL, name).dropna()
        known = "In total" if name in data.totals else "By region"
        title = STREAMS[name].axis_title(data.step)
        rows.append((title, known, day(values.index[-1]), number(values.iloc[-1])))
    ages = f", ages {', '.join(data.ages.bands)}" if data.ages else ""
    return _summary(
        f"Dataset: {data.name}",
        f"{_extent(data)}. {data.population.sum():,.0f} people{ages}.",
        pd.DataFrame(rows, columns=["Stream", "Known", "Last report", "All regions"]),
        [*summarise(data.findings)],
        ".plot() .streams .regions .findings",
    )


def of_fit(fit: Fit) -> str:
    headlines = fit_tables.headlines(fit.of_age(), TOTAL)
    return _summary(
        f"Fit: {fit.data.name}",
        f"{describe_fit(fit)}. Log-likelihood {fit.log_likelihood:,.1f}.",
        pd.DataFrame(headlines, columns=["All regions", "Estimate", "Detail"]),
        [*map(without_underscores, fit.notes)],
        ".plot() .parameters .states .predictions .trend .scores",
    )


def of_forecast(forecast: Forecast, data: Dataset) -> str:
    return _summary(
        f"Forecast: {data.name}",
        f"All regions, from the reports up to {day(forecast.origin)}. Disease: {forecast.disease}.",
        forecast_table(forecast.of_age(), data, TOTAL),
        (),
        ".plot() .quantiles .samples .growth .season .to_hubverse()",
    )


def of_season(season: Season) -> str:
    peaks = season.peaks.loc[lambda rows: rows["region"] == TOTAL].drop(columns="region")
    sizes = {name: peaks[name].map(number) for name in ("size", "size_low", "size_high")}
    return _summary(
        "Season",
        f"{day(season.start)} to {day(season.end)}. The peak of all regions together:",
        peaks.assign(**sizes, passed=peaks["passed"].map("{:.0%}".format)),
        (),
        ".peaks .samples .chance_above(level)",
    )


def of_backtest(backtest: Backtest) -> str:
    return _summary(
        "Backtest",
        f"Origins: {backtest.rows['origin'].nunique()}. Disease: {backtest.disease}. "
        "Under 1 beats the baseline.",
        backtest_table(backtest.of_age()),
        backtest.notes,
        ".plot() .scores .rows .summary()",
    )


def of_synthetic(synthetic: Synthetic) -> str:
    data = synthetic.reports
    totals = synthetic.truth.drop(columns="region").groupby("date").sum()
    dates = {"First day": totals.index[0], "Peak": totals["I"].idxmax(), "Last day": data.dates[-1]}
    table = totals.loc[[*dates.values()]].map("{:,}".format).reset_index()
    table.insert(0, "All regions", [*dates])
    return _summary(data.name, f"{_extent(data)}.", table, data.sources, ".plot() .reports .truth")


def of_hub_file(file: HubFile) -> str:
    about = f"{len(file.table):,} rows."
    return _summary(file.name, about, file.table.head(5), file.notes, ".table .csv .notes")


def _extent(data: Dataset) -> str:
    regions = f"{len(data.regions):,} region{'s' * (len(data.regions) > 1)}"
    return f"{regions}, {day(data.dates[0])} to {day(data.dates[-1])}, by {data.step}"


def _summary(title: str, about: str, table: pd.DataFrame, notes: Sequence[str], more: str) -> str:
    parts = [
        f"<p><strong>{escape(title)}</strong><br>{escape(about)}</p>",
        table.head(MOST_ROWS).to_html(index=False, border=0, escape=True),
    ]
    if len(table) > MOST_ROWS:
        parts.append(f"<p>The first {MOST_ROWS} of {len(table)} rows.</p>")
    if notes:
        shown = [*notes[:MOST_NOTES], *["…"] * (len(notes) > MOST_NOTES)]
        items = "".join(f"<li>{escape(note)}</li>" for note in shown)
        parts.append(f"<details><summary>Notes ({len(notes)})</summary><ul>{items}</ul></details>")
    names = ", ".join(f"<code>{name}</code>" for name in more.split())
    return f"<div>{''.join(parts)}<p>See {names}</p></div>"
