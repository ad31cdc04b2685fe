"""Scenarios' results and assumptions, worded for a reader."""

from collections import defaultdict
from datetime import date

import numpy as np
import pandas as pd

from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.selection import find_regions
from seird_core.fitting.summaries import describe_disease
from seird_core.models.extended.caveats import CAUTION
from seird_core.plots import outcomes
from seird_core.plots.outbreak_charts import chance_cells
from seird_core.plots.scenario_charts import display_name
from seird_core.plots.wording import day, number, with_interval, without_underscores
from seird_core.projection.scenarios.cautions import age_notes, births_note, cautions, hospital_note
from seird_core.projection.scenarios.comparison import Comparison, averted_name
from seird_core.projection.scenarios.interventions import Intervention
from seird_core.projection.scenarios.outbreaks import FOR_LIFE, Outbreak
from seird_core.projection.scenarios.plans import BASELINE
from seird_core.projection.scenarios.questions import Effort
from seird_core.projection.scenarios.setting import Setting


def comparison_table(comparison: Comparison, region: str = TOTAL) -> pd.DataFrame:
    """A column for each scenario, with medians and 95% intervals."""
    setting, columns = comparison.setting, {}
    totals = comparison.summaries(setting.totals, region)
    chances = chance_cells(comparison) if comparison.is_whole(region) else {}

    def cells(owner: str, ending: str = "") -> dict[str, str]:
        return {
            outcomes.outcome_title(setting, outcome, region, ending): with_interval(
                median, low, high, outcomes.rounding_of(outcome)
            )
            for outcome, (median, low, high) in totals[owner].items()
        }

    for name in comparison.runs:
        column = {f"Chance that it {what}": text for what, text in chances.get(name, {}).items()}
        column |= cells(name) | _hospital_cells(comparison, name, region)
        if name != BASELINE:
            column |= cells(averted_name(name, len(comparison.runs) - 1), " averted")
        columns[display_name(name)] = column
    where = setting.place.label(region)
    where += "" if comparison.age == ALL_AGES else f", aged {comparison.age}"
    return _as_table(where, columns)


def _as_table(corner: str, columns: dict[str, dict[str, str]]) -> pd.DataFrame:
    """By rows of objects, which pandas builds several times sooner than columns of text."""
    labels = dict.fromkeys(label for column in columns.values() for label in column)
    rows = [[label, *(column.get(label, "–") for column in columns.values())] for label in labels]
    headings = pd.Index([corner, *columns], dtype=object)
    return pd.DataFrame(np.array(rows, object), columns=headings, dtype=object)


def age_table(comparison: Comparison, outcome: str, region: str = TOTAL) -> pd.DataFrame:
    """A row for each age: a curve's total or peak in each scenario, and what that averts."""
    setting, count = comparison.setting, len(comparison.runs) - 1
    total = next((t for t in setting.totals if t.removeprefix("peak_") == outcome), "infections")
    headings = {averted_name(name, count): f"Averted: {name}" for name in comparison.runs}
    cells = defaultdict[str, dict[str, str]](dict)
    for age in (*(setting.ages.bands if setting.ages else ()), ALL_AGES):
        for name, summary in comparison.at_age(age).summaries([total], region).items():
            heading = display_name(name) if name in comparison.runs else headings[name]
            label = "All ages" if age == ALL_AGES else age
            cells[heading][label] = with_interval(*summary[total], outcomes.rounding_of(total))
    corner = outcomes.outcome_title(setting, total, region)
    corner += "" if region == TOTAL else f" in {setting.place.label(region)}"
    return _as_table(corner, cells)


def _hospital_cells(comparison: Comparison, name: str, region: str) -> dict[str, str]:
    if not outcomes.has_hospital(comparison.setting):
        return {}
    cells = {"Date of the hospital peak": _peak_dates(comparison.peak_dates(name, region))}
    if (
        comparison.is_whole(region)
        and (chance := comparison.chance_over_capacity(name)) is not None
    ):
        cells["Chance of exceeding capacity"] = f"{chance:.0%}"
    return {outcomes.if_assumed(title, comparison.setting): text for title, text in cells.items()}


def _peak_dates(dates: list[date]) -> str:
    if not dates:
        return "–"
    early, peak, late = dates
    if early == late:
        return day(peak)
    is_wide = (late - early).days > 300
    edges = (day(each) if is_wide else f"{each.day} {each:%b}" for each in (early, late))
    return f"{day(peak)} ({' to '.join(edges)})"


def describe_intervention(intervention: Intervention, place: Dataset) -> str:
    sizes = [
        f"{str(field.title).lower()} {_amount(getattr(intervention, name), name)}"
        for name, field in intervention.sizes().items()
    ]
    if intervention.ages:
        sizes.append(f"ages {', '.join(intervention.ages)}")
    if setting := getattr(intervention, "setting", None):
        sizes.append(f"{setting} contacts")
    where = (
        ", ".join(place.labels[i] for i in find_regions(place, intervention.regions))
        if intervention.regions
        else "all regions"
    )
    start = day(intervention.start) if intervention.start else "the start"
    end = day(intervention.end) if intervention.end else "the end"
    return f"{intervention.title} ({'; '.join(sizes)}) in {where}, from {start} to {end}."


def describe_effort(setting: Setting, effort: Effort) -> str:
    return " ".join(filter(None, [_describe_cut(setting, effort), hospital_note(setting)]))


def _describe_cut(setting: Setting, effort: Effort) -> str:
    first = effort.start
    beds = f"{setting.plan.hospital.capacity:,.0f} beds in {effort.chance:.0%} of runs"
    if effort.reduction is None:
        return f"Too late: even a full stop from {day(first)} stays within {beds}. Start earlier."
    if not effort.reduction:
        return f"No cut is needed: the baseline stays within {beds}."
    return (
        f"A cut of {effort.reduction:.0%} in all regions, from {day(first)} to the end and with no "
        f"other intervention, stays within {beds}."
    )


def assumptions(setting: Setting) -> list[str]:
    plan, drivers = setting.plan, setting.source.drivers
    lines = list(drivers.assumptions)
    if plan.outbreak:
        lines.append(_describe_outbreak(plan.outbreak, setting))
    elif (beyond := len(setting.dates) - setting.days_in_data) > 0:
        lines.insert(
            0,
            f"The data end on {day(setting.place.dates[-1])}, "
            f"so the last {beyond} days are a projection.",
        )
    warned = cautions(setting)  # these are shown beside the results
    lines = [
        describe_disease(setting.disease),
        *map(without_underscores, lines),
        *(note for note in setting.caveats if not note.startswith(CAUTION) and note not in warned),
        *filter(None, [hospital_note(setting), births_note(setting)]),
        *age_notes(setting),
        f"Bands hold 95% of {len(drivers.people)} runs, paired between scenarios, "
        f"with seed {plan.seed}.",
    ]
    return list(dict.fromkeys(lines))  # a fit by age has some of the notes on ages too


def _describe_outbreak(outbreak: Outbreak, setting: Setting) -> str:
    values, declared = outbreak.values(setting.disease), outbreak.declared(setting.disease)
    parts = [
        f"{p.title}: {number(values[p.name]) if values[p.name] < FOR_LIFE else 'for life'}"
        for p in declared.parameters[: None if outbreak.disease else 4]
    ]
    if (immune := outbreak.immune_shares(setting.place, setting.disease)).any():
        span = dict.fromkeys(f"{100 * share:.3g}%" for share in (immune.min(), immune.max()))
        parts.append(f"Immune at the start: {' to '.join(span)}")
    return f"The outbreak is synthetic. {'; '.join(parts)}."


def _amount(value: float, name: str) -> str:
    return f"{value:,.0f}" if name in ("doses_per_day", "delay_days") else f"{value:.0%}"
