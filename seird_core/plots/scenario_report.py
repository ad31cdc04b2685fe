"""The handout of a comparison of scenarios."""

from seird_core.plots import scenario_charts, scenario_tables
from seird_core.plots.maps import region_figure
from seird_core.plots.report import Section, render_report
from seird_core.plots.wording import OUTCOMES, day
from seird_core.projection.scenarios.comparison import Comparison


def scenario_report(comparison: Comparison) -> str:
    setting = comparison.setting
    plan, place = setting.plan, setting.place
    sections = [
        Section("Results, with 95% intervals", table=scenario_tables.comparison_table(comparison))
    ]
    sections += [
        Section(OUTCOMES[outcome], figures=[scenario_charts.curves_chart(comparison, outcome)])
        for outcome in ("hospitalized", "infections", "cases", "deaths")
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
    sections += [
        Section("Assumptions", scenario_tables.assumptions(setting)),
        Section("Sources", place.sources),
    ]
    basis = "A synthetic outbreak" if plan.outbreak else place.name
    title = (
        f"What if: {', '.join(scenario.name for scenario in plan.scenarios) or 'nothing changes'}"
    )
    return render_report(
        title, f"{basis}, {plan.weeks} weeks from {day(setting.start)}", sections, plan.seed
    )
