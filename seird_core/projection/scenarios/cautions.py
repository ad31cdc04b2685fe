"""What would mislead a reader who looked only at a scenario's numbers."""

from collections.abc import Iterator
from functools import lru_cache

from seird_core.datasets.ages.strata import known_share
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.streams import STREAMS
from seird_core.models.reports import unreported_notes
from seird_core.projection.scenarios.setting import Setting
from seird_core.projection.simulator.runs import HOSPITALIZED

_FEW_BEDS = 100  # below this, chance in who is admitted moves the load by over a tenth


def cautions(setting: Setting) -> list[str]:
    lines = list(dict.fromkeys(_mistimed(setting)))
    interventions = [each for one in setting.plan.scenarios for each in one.interventions]
    kinds = {each.kind for each in interventions}
    if "travel" in kinds and setting.place.coupling.sum() <= len(setting.place.regions):
        lines.append("These regions are not coupled, so less travel changes next to nothing.")
    if any(getattr(each, "setting", None) == "school" for each in interventions):
        lines.append(
            "Take what a cut in schools averts as the most that it could: children are assumed to "
            "spread infection as adults do, and to make up no contacts elsewhere."
        )
    if (outbreak := setting.plan.own_outbreak) and not outbreak.disease:
        lines.append(
            "This outbreak names no disease, so it has the paper's rates and tests, whose false "
            "positives count as cases."
        )
    capacity = setting.plan.hospital.capacity if HOSPITALIZED in setting.outcomes else None
    if capacity and capacity < _FEW_BEDS and not (outbreak and outbreak.disease):
        lines.append(
            "Hospital load is an expected number. By chance the true one varies around "
            f"{capacity:g} beds by about {capacity**0.5:.0f}, so it passes them more often than is "
            "shown."
        )
    own, asked = setting.place.ages, setting.plan.ages
    if own and asked and asked != own.bands:
        lines.append(f"Results are in the data's own age groups, and not {', '.join(asked)}.")
    lines += _outside_the_bands(setting)
    return lines if setting.plan.outbreak else lines + unreported_notes(setting.place)


def age_notes(setting: Setting) -> list[str]:
    """Which of the two ways a result by age rests on, and what is borrowed."""
    if not setting.ages:
        return ["Your contacts count only if ages are asked for."] * bool(setting.place.contacts)
    if setting.source.ages:
        basis = "Results by age rest on the reports by age."
    elif setting.plan.outbreak:
        basis = (
            "Ages mix by the contact matrix, scaled to keep each region's R₀. Infections and "
            "admissions then fall unevenly, so the baseline differs from one without ages."
        )
    else:
        basis = (
            "Results by age are assumed, not fitted: the fit's infections are split by the contact "
            "matrix, keeping its growth, and the immune are spread evenly."
        )
    severity = f"Severity differs by age. {setting.disease.severity_by_age.source}".strip()
    unknown = () if setting.plan.outbreak else _unknown_ages(setting.place)
    return [basis, *unknown, *setting.ages.notes, severity]


@lru_cache(maxsize=4)  # each move of a slider asks
def _unknown_ages(place: Dataset) -> tuple[str, ...]:
    return tuple(
        f"The {STREAMS[name].noun} of unknown age are shared among the groups, which "
        "therefore have more here than in a forecast of their reports."
        for name in place.streams
        if (known_share(place, name)[-1] < 1).any()
    )


def _runs_note(setting: Setting) -> str | None:
    runs, asked = len(setting.source.drivers.people), setting.plan.runs
    return f"There is room for {runs:,} runs of this size, not {asked:,}." if runs < asked else None


def scenario_notes(setting: Setting) -> list[str]:
    """All that goes with a bare table of totals."""
    return [
        *cautions(setting),
        *age_notes(setting),
        *filter(None, [births_note(setting), _runs_note(setting)]),
    ]


def births_note(setting: Setting) -> str | None:
    if not setting.plan.births:
        return None
    births, deaths, vaccinated = setting.simulation.turnover
    note = (
        f"Each year {1000 * births:g} in 1,000 are born, of whom {vaccinated:.0%} are made immune, "
        f"and {1000 * deaths:g} die of other causes."
    )
    drifts = not setting.plan.outbreak and len(setting.source.trail) > 0
    return f"{note} A fit's R_t follows its own course, so births do little." if drifts else note


def hospital_note(setting: Setting) -> str | None:
    """What the hospital load rests on, unless it is reported or left out."""
    share, stay = setting.plan.hospital.admission_share, setting.plan.hospital.stay_days
    if stay is None:
        return None
    if share is None:
        return f"Hospital load is assumed: those admitted stay {stay:g} days on average."
    of = "reported cases" if "cases" in setting.outcomes else "infections"
    return (
        f"Hospital load is assumed, not fitted: {100 * share:.3g}% of {of} are admitted, "
        f"and stay {stay:g} days on average."
    )


def _outside_the_bands(setting: Setting) -> Iterator[str]:
    for scenario in setting.plan.scenarios:
        for each in scenario.interventions:
            reach, subject = each.reach(setting.simulation), f"In “{scenario.name}”, “{each.title}”"
            if not reach.any():
                yield f"{subject} is for ages that the data do not have."
            elif (reach % 1).any():
                yield f"{subject} covers an age group in part, so it is spread over that group."


def _mistimed(setting: Setting) -> Iterator[str]:
    first, last = setting.first_day, setting.last_day
    for scenario in setting.plan.scenarios:
        for each in scenario.interventions:
            subject = f"In “{scenario.name}”, “{each.title}”"
            if (each.end or last) < first or (each.start or first) > last:
                yield f"{subject} lies outside {first} to {last}."
            elif each.start and each.start < setting.start and not setting.plan.outbreak:
                yield (
                    f"{subject} began on {each.start}, before the scenario's start on "
                    f"{setting.start}. If it was in force, the data already show its effect, and "
                    "here it is applied again on top. To see what it would have changed, set the "
                    f"scenario's start to {each.start} or earlier."
                )
