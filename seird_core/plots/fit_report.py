"""The report of a fit."""

import pandas as pd

from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.dataset import TOTAL
from seird_core.datasets.quality import summarise
from seird_core.fitting.results import Fit, FitOfAge, whole_of
from seird_core.plots import fit_charts, fit_tables
from seird_core.plots.age_table import ages_table
from seird_core.plots.fit_contents import bands_of
from seird_core.plots.report import Section, render_report
from seird_core.plots.wording import day, without_underscores

_MOST_REGIONS_CHARTED = 12


def describe_fit(fit: Fit) -> str:
    data, regions = fit.data, len(fit.data.regions)
    return (
        f"{'Synthetic data. ' if data.truth else ''}{fit.model.title} "
        f"of {fit.assumed_disease.title}, "
        f"{regions} region{'s' if regions > 1 else ''}, {_describe_ages(fit)}"
        f"{day(data.dates[0])} to {day(data.dates[-1])}"
    )


def _describe_ages(fit: Fit) -> str:
    if isinstance(fit, FitOfAge) and fit.age != ALL_AGES:
        return f"ages {fit.age}, "
    count = len(bands_of(whole_of(fit)))
    return f"{count} age groups, " if count > 1 else ""


def fit_report(whole: Fit) -> str:
    fit, data = whole.of_age(), whole.data
    headlines = pd.DataFrame(
        fit_tables.headlines(fit, TOTAL), columns=["Measure", "Value", "Detail"]
    )
    largest = (
        sorted(data.population.argsort()[::-1][:_MOST_REGIONS_CHARTED])
        if len(data.regions) > 1
        else []
    )
    sections = [
        Section(f"On {day(data.dates[-1])}", table=headlines),
        Section("Assumptions and cautions", [*map(without_underscores, fit.notes)]),
        Section(
            "Observed against predicted",
            [
                f"Each prediction is one {data.step} ahead, "
                "with parameters fitted on the whole window."
            ],
            fit_tables.scores_table({"": fit}),
            [*fit_charts.stream_charts(fit, TOTAL).values()],
        ),
        Section(
            "Reproduction number",
            [fit_tables.describe_trend(fit)],
            fit_tables.trend_table(fit) if len(data.regions) > 1 else None,
            [fit_charts.reproduction_chart(fit, TOTAL)],
        ),
        *_by_age(whole),
        Section("Hidden states", figures=[fit_charts.states_chart(fit, TOTAL)]),
        Section(
            "Parameters",
            [f"Log-likelihood {fit.log_likelihood:,.2f}."],
            fit_tables.parameters_table(fit),
        ),
        *(
            Section(
                data.labels[index],
                figures=[*fit_charts.stream_charts(fit, data.regions[index]).values()],
            )
            for index in largest
        ),
        Section("Sources and data quality", [*data.sources, *summarise(data.findings)]),
    ]
    return render_report(data.name, describe_fit(fit), sections, fit.settings.seed)


def _by_age(fit: Fit) -> list[Section]:
    if not (bands := bands_of(fit)):
        return []
    groups = (
        Section(
            f"Ages {band}", figures=[*fit_charts.stream_charts(fit.of_age(band), TOTAL).values()]
        )
        for band in bands
    )
    return [Section("By age", table=ages_table(fit)), *groups]
