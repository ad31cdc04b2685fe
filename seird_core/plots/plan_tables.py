"""A plan that a search found, worded for a reader."""

import pandas as pd

from seird_core.datasets.dataset import Dataset
from seird_core.plots.fit_tables import Headline
from seird_core.plots.wording import day, number, rounded
from seird_core.projection.planning.answers import Answer, CutAnswer, DoseAnswer
from seird_core.projection.planning.batches import JUDGING_RUNS
from seird_core.projection.scenarios.grids import Grid
from seird_core.projection.scenarios.interventions import Transmission, Vaccination

_TOLERANCE = 0.03  # of the promised chance
_PAGE_COLUMNS = 13
_FRESH = f"{JUDGING_RUNS:,} fresh runs"


def verdict(answer: Answer) -> str:
    given = answer.question.plan.scenarios
    basis = f" It is on top of “{given[0].name}”." if answer.question.given else ""
    return (_of_cuts(answer) if isinstance(answer, CutAnswer) else _of_doses(answer)) + basis


def _of_cuts(answer: CutAnswer) -> str:
    beds = f"{answer.question.plan.hospital.capacity:,.0f} beds"
    within = f"within {beds} in {answer.best.chance:.1%} of {_FRESH}"
    if answer.is_too_late:
        only = within.replace(" in ", " in only ")
        return f"Too late: even a full stop stays {only}. Start earlier, or add beds."
    if not answer.best.interventions:
        return f"No cut is needed: hospital load stays {within}."
    if answer.best == answer.plain:
        return f"No plan cheaper than the uniform cut was found. That stays {within}."
    return f"This plan stays {within}, and restricts {answer.saving:.0%} less than a uniform cut."


def _of_doses(answer: DoseAnswer) -> str:
    question = answer.question
    doses = f"{question.doses:,} dose{'' if question.doses == 1 else 's'}"
    if answer.best.low == answer.best.high == 0:
        return (
            f"No split of {doses} averts any {question.outcome} within the horizon. They may be "
            "too few, or protect too late."
        )
    if answer.best == answer.plain:
        return f"No split of {doses} averted more {question.outcome} than that by population."
    return (
        f"This split of {doses} averts more {question.outcome} within the horizon than a split by "
        f"population, on average over {_FRESH}."
    )


def has_a_plan(answer: Answer) -> bool:
    """Whether there is anything to carry out."""
    is_too_late = isinstance(answer, CutAnswer) and answer.is_too_late
    return bool(answer.best.interventions) and not is_too_late


def headlines(answer: Answer) -> list[Headline]:
    if not has_a_plan(answer):
        return []
    if isinstance(answer, DoseAnswer):
        outcome = answer.question.outcome
        sides = [
            Headline(name, figure, f"{outcome} averted; {spread}")
            for name, each in (("This split", answer.best), ("By population", answer.plain))
            for figure, spread in [rounded(each.averted, each.low, each.high)]
        ]
        gain = [Headline("Gain", f"{answer.gain:.0%}", "more averted")]
        return sides + gain if answer.plain.averted > 0 else sides
    uniform = answer.plain.interventions[0]
    assert isinstance(uniform, Transmission)
    sides = [
        Headline(name, _person_days(each.cost), f"person-days; holds in {each.chance:.1%}")
        for name, each in (
            ("This plan", answer.best),
            (f"Uniform {uniform.reduction:.0%}", answer.plain),
        )
    ]
    return [*sides, Headline("Saving", f"{answer.saving:.0%}", "of the restriction")]


def _person_days(cost: float) -> str:
    return f"{number(cost / 1e6)}M" if cost >= 1e6 else number(cost)


def plan_warnings(answer: Answer) -> list[str]:
    if not isinstance(answer, CutAnswer) or answer.is_too_late:
        return []
    promised, lines = answer.question.chance, []
    if answer.best.chance < promised - _TOLERANCE:
        lines.append(f"On fresh runs it fell short of the {promised:.0%} that you asked for.")
    if answer.chance_over_after > 1 - promised + _TOLERANCE:
        opening, lifted = (
            ("The peak may only be pushed past the horizon", "with the cuts lifted, ")
            if answer.best.interventions
            else ("The peak may lie past the horizon", "")
        )
        lines.append(
            f"{opening}: {lifted}the load passes capacity within {answer.weeks_after} more weeks "
            f"in {answer.chance_over_after:.0%} of runs. Plan for more weeks."
        )
    return lines


def method_note(answer: Answer) -> str:
    if isinstance(answer, CutAnswer):
        return (
            "Person-days of restriction are people × days × cut², so a cut of 50% for four days "
            "counts as one day. A scenario shows fewer runs, so its chance may differ a little."
        )
    campaign = answer.plain.interventions[0]
    assert isinstance(campaign, Vaccination)
    return f"Figures are means, with 95% of runs. {_describe_campaign(campaign)}"


def _describe_campaign(campaign: Vaccination) -> str:
    return (
        f"Doses are given from {day(campaign.start)} to {day(campaign.end)}, and protect "
        f"{campaign.efficacy:.0%} after {campaign.delay_days} days."
    )


def grid_title(grid: Grid) -> str:
    return "Cut in transmission, %" if grid.is_of_cuts else "Doses by age"


def grid_note(grid: Grid) -> str:
    if isinstance(first := grid.columns[0], Vaccination):
        return _describe_campaign(first)
    return f"Each cut lasts from its date to the next, and the last to {day(grid.columns[-1].end)}."


def grid_headings(grid: Grid) -> list[str]:
    if grid.is_of_cuts:
        return [day(each.start).rpartition(" ")[0] for each in grid.columns]
    return [", ".join(each.ages or ()) for each in grid.columns]


def grid_tables(grid: Grid, place: Dataset) -> list[pd.DataFrame]:
    """In parts that are as wide as a page."""
    cells = [[f"{cell:,.10g}" if cell else "–" for cell in row] for row in grid.cells]
    table = pd.DataFrame(cells, [place.label(each) for each in grid.regions], grid_headings(grid))
    return [
        table.iloc[:, first : first + _PAGE_COLUMNS].reset_index(names="Region")
        for first in range(0, len(grid.columns), _PAGE_COLUMNS)
    ]
