"""The brief: the answers and what they rest on, on a printed page or two."""

from dataclasses import replace

import pandas as pd

from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.ages.views import check_age
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.selection import find_regions
from seird_core.datasets.streams import STREAMS
from seird_core.fitting.results import Fit
from seird_core.fitting.summaries import warning_notes
from seird_core.plots import stream_wording
from seird_core.plots.age_table import ages_table
from seird_core.plots.answers import (
    amount,
    answers,
    describe_last_date,
    latest_trends,
    weeks_ahead,
)
from seird_core.plots.fit_charts import map_measure
from seird_core.plots.fit_contents import bands_of
from seird_core.plots.fit_report import describe_fit
from seird_core.plots.forecast_charts import forecast_levels
from seird_core.plots.latest import lead_stream
from seird_core.plots.maps import region_figure
from seird_core.plots.outlook_charts import has_seasons, outlook_chart, seasons_chart
from seird_core.plots.report import Section, render_report
from seird_core.plots.wording import chance, day, with_interval
from seird_core.projection.forecasts import last_date

_MOST_REGIONS = 12


def find_region(data: Dataset, name: str) -> str:
    """From its name or its label."""
    return TOTAL if name == TOTAL else data.regions[find_regions(data, [name])[0]]


def brief(whole: Fit, region: str = TOTAL, age: str = ALL_AGES) -> str:
    fit = whole.of_age(check_age(age, (*bands_of(whole), ALL_AGES)))
    data, stream = fit.data, lead_stream(fit, region)
    sections = [
        Section("In short", [answer.sentence for answer in answers(fit, region)]),
        Section(
            f"{STREAMS[stream].label}, and the next four weeks",
            table=_weeks_table(fit, region, stream),
            figures=[outlook_chart(fit, region, stream)],
        ),
    ]
    if has_seasons(fit, region):
        sections.append(Section("Season by season", figures=[seasons_chart(fit, region)]))
    if len(data.regions) > 1:
        sections.append(_regions(fit))
    if bands_of(whole):
        sections.append(Section("By age", table=ages_table(whole, region)))
    basis = (
        f"{describe_fit(fit)}. Bands hold 95%. Their record is measured one {data.step} ahead, on "
        "the data that were fitted: only a backtest checks the forecast on data that it never saw."
    )
    if warnings := warning_notes(fit):
        sections.insert(1, Section("Cautions", warnings))
    sections.append(Section("What this rests on", [basis, *data.sources]))
    title = data.name if region == TOTAL else f"{data.name}: {data.label(region)}"
    subtitle = f"{describe_last_date(fit)}. Disease assumed: {fit.assumed_disease.title}."
    return render_report(title, subtitle, sections, fit.settings.seed, "brief.html")


def _weeks_table(fit: Fit, region: str, stream: str) -> pd.DataFrame:
    levels, kind = (
        forecast_levels(weeks_ahead(fit), region, stream),
        stream_wording.rounding_of(stream),
    )
    weeks = {
        day(date): with_interval(week[0.5], week[0.025], week[0.975], kind)
        for date, week in levels.iterrows()
    }
    return pd.DataFrame([{"Week ending": "Forecast (95% interval)"} | weeks])


def _regions(fit: Fit) -> Section:
    data, trends = fit.data, latest_trends(fit).drop(TOTAL).head(_MOST_REGIONS)
    stream = lead_stream(fit, trends.index[0])
    step = data.dates.get_loc(last_date(fit))
    reports = pd.Series(data.by_region(stream)[step], data.regions)[trends.index]
    table = pd.DataFrame(
        {
            "Region": [*map(data.label, trends.index)],
            "Trend (chance of growth)": [
                f"{row.category.capitalize()} ({chance(row.probability)})"
                if row.is_seen
                else "None seen"
                for row in trends.itertuples()
            ],
            f"Reported {STREAMS[stream].noun}, {day(data.dates[step])}": [
                "–" if pd.isna(value) else amount(stream, value) for value in reports
            ],
        }
    )
    title = "Regions, the likeliest to be growing first"
    if len(trends) < len(data.regions):
        title = f"The {len(trends)} of {len(data.regions)} regions likeliest to be growing"
    if not data.boundaries:
        return Section(title, table=table)
    trend = map_measure(fit, "trend")
    figure = region_figure(data, replace(trend, values=trend.values[: step + 1]))
    under_the_map = {"orientation": "h", "y": 0, "yanchor": "top", "len": 0.8, "tickangle": 0}
    figure["layout"]["coloraxis"]["colorbar"] |= under_the_map
    return Section(title, table=table, figures=[figure])
