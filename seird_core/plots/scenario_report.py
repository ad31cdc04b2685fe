"""The handout of a comparison of scenarios."""

from collections.abc import Sequence

from seird_core.datasets.selection import find_regions
from seird_core.plots import outbreak_charts, outcomes, scenario_charts, scenario_tables
from seird_core.plots.figures import Figure
from seird_core.plots.maps import region_figure
from seird_core.plots.report import Section, render_report
from seird_core.plots.wording import day
from seird_core.projection.scenarios.cautions import cautions
from seird_core.projection.scenarios.comparison import Comparison
from seird_core.projection.scenarios.plans import BASELINE
from seird_core.projection.scenarios.questions import Effort

_MOST_REGION_TABLES = 4


def scenario_report(
    comparison: Comparison,
    effort: Effort | None = None,
    varied: tuple[str, Figure] | None = None,
    warnings: Sequence[str] = (),
) -> str:
    """`varied` is a run's name and its sensitivity chart. `warnings` are those of the fit."""
    setting = comparison.setting
    needed = [scenario_tables.describe_effort(setting, effort)] if effort else []
    plan, place = setting.plan, setting.place
    sections = [
        Section(
            "Results, with 95% intervals",
            [*warnings, *cautions(setting), *needed],
            scenario_tables.comparison_table(comparison),
        ),
        *(
            Section(
                f"In {place.label(each)}", table=scenario_tables.comparison_table(comparison, each)
            )
            for each in _targeted_regions(comparison)
        ),
    ]
    if outbreak := plan.own_outbreak:
        figures = [
            outbreak_charts.single_runs_chart(comparison, BASELINE),
            outbreak_charts.passing_chart(comparison, outbreak.watched_size),
        ]
        chances = [outbreak_charts.describe_chances(comparison, BASELINE)]
        sections.append(Section("How far it goes", chances, figures=figures))
    sections += [
        Section(
            outcomes.outcome_title(setting, outcome),
            table=scenario_tables.age_table(comparison, outcome) if setting.ages else None,
            figures=[scenario_charts.curves_chart(comparison, outcome)],
        )
        for outcome in setting.outcomes
        if outcome != "infectious"
    ]
    for scenario in plan.scenarios:
        averted = scenario_charts.averted_measure(comparison, scenario.name, "infections")
        lines = [
            scenario_tables.describe_intervention(each, place) for each in scenario.interventions
        ]
        sections.append(
            Section(
                scenario.name,
                [*lines, f"Below: {averted.title.lower()}."],
                figures=[region_figure(place, averted)],
            )
        )
    if varied:
        name, chart = varied
        sections.append(
            Section(
                f"What matters most: {name}", ["Each assumption is varied alone."], figures=[chart]
            )
        )
    sections += [
        Section("Assumptions", scenario_tables.assumptions(setting)),
        Section("Sources", place.sources),
    ]
    basis = "A synthetic outbreak" if plan.outbreak else place.name
    title = (
        f"What if: {', '.join(scenario.name for scenario in plan.scenarios) or 'nothing changes'}"
    )
    span = f"{plan.weeks} weeks from {day(setting.start)}"
    subtitle = f"{basis}, {span}. Disease assumed: {setting.disease.title}."
    return render_report(title, subtitle, sections, plan.seed)


def _targeted_regions(comparison: Comparison) -> list[str]:
    place, plan = comparison.setting.place, comparison.setting.plan
    named = [
        name for s in plan.scenarios for each in s.interventions for name in each.regions or ()
    ]
    chosen = sorted({*find_regions(place, named)}) if named else []
    return [place.regions[index] for index in chosen[:_MOST_REGION_TABLES]]
