"""What if: the card that finds a uniform cut, the least restrictive plan, or a split of doses."""

from dash import dcc, html

from layouts import ids
from layouts.addresses import Query
from layouts.components import (
    Node,
    card,
    headline_cards,
    hint,
    notice,
    outdated,
    poll,
    row,
    stack,
)
from layouts.controls import button, date_box, number_box, select
from layouts.grids import tinted
from layouts.ids import Planning, WhatIf
from layouts.scenario_editor import BASELINE_KEY
from seird_core.datasets.dataset import Dataset
from seird_core.plots import plan_tables
from seird_core.projection.planning.answers import Answer
from seird_core.projection.planning.questions import DOSE_OUTCOMES, DoseQuestion
from seird_core.projection.scenarios.grids import as_grids
from seird_core.projection.scenarios.setting import Setting

UNIFORM, CUTS, DOSES = "uniform", "cuts", "doses"
_GOALS = {UNIFORM: "One cut for all", CUTS: "Least restrictive plan", DOSES: "Best split of doses"}
_HELP = {
    UNIFORM: "The least cut in transmission that keeps hospitals under capacity.",
    CUTS: "The lightest cuts, by region and fortnight, that keep hospitals under capacity.",
    DOSES: "The split over regions and ages that averts most.",
}
_FIRST_COVERAGE = 0.05


def effort_card(setting: Setting, query: Query) -> Node:
    goal = query.choice("goal", _GOALS, UNIFORM)

    def only(goals: tuple[str, ...], name: str, *children: Node) -> Node:
        id = ids.part(Planning.GROUP, " ".join((*goals, f"({name})")), "goals")
        return stack(*children, id=id, hidden=goal not in goals)

    cut_fields = row(
        date_box(WhatIf.EFFORT_START, "Cut from", None, "Empty: the start.", live=False),
        number_box(WhatIf.PROBABILITY, "Chance", 90, "Of staying under.", live=False, suffix="%"),
        kind="fields",
    )
    basis = select(
        Planning.BASIS,
        "On top of",
        {BASELINE_KEY: "Baseline"},
        BASELINE_KEY,
        "Its interventions stay in force.",
        placeholder="Baseline",
    )
    asking = stack(
        select(Planning.GOAL, "What to look for", _GOALS, goal, ""),
        *(
            only((each,), "help", hint(text, style={"marginTop": -8}))
            for each, text in _HELP.items()
        ),
        only((UNIFORM, CUTS), "fields", cut_fields),
        only((DOSES,), "fields", *_dose_fields(setting)),
        only((CUTS, DOSES), "basis", basis),
        only(
            (UNIFORM,),
            "result",
            outdated(WhatIf.EFFORT),
            html.Div(hint("Set the beds available, then press Find."), id=WhatIf.EFFORT),
        ),
    )
    answering = only(
        (CUTS, DOSES),
        "result",
        html.Div(id=Planning.REFUSAL),
        html.Div(id=Planning.STATUS),
        stack(
            hint("Press Find. The search runs as a job, which you can cancel."), id=Planning.RESULT
        ),
        html.Div(id=Planning.MESSAGE),
    )
    return card(
        "Effort needed",
        html.Div([asking, answering], className="effort"),
        dcc.Store(Planning.RUN, data=query.text("search") or None),
        dcc.Store(Planning.ADDED),
        poll(Planning.POLL),
        tools=[
            only((UNIFORM,), "button", button("Find", WhatIf.FIND_EFFORT, primary=True)),
            only(
                (CUTS, DOSES),
                "button",
                row(
                    html.Div(button("Cancel", Planning.CANCEL), id=Planning.STOP, hidden=True),
                    button("Find", Planning.FIND, primary=True),
                ),
            ),
        ],
    )


def _dose_fields(setting: Setting) -> list[Node]:
    outcomes = {each: each.capitalize() for each in DOSE_OUTCOMES if each in setting.totals}
    doses = float(f"{_FIRST_COVERAGE * setting.place.population.sum():.1g}")
    days, efficacy = (DoseQuestion.model_fields[name].default for name in ("days", "efficacy"))
    return [
        row(
            number_box(
                Planning.DOSES, "Doses in all", doses, "One each.", False, thousandSeparator=","
            ),
            select(Planning.OUTCOME, "To avert", outcomes, next(iter(outcomes)), "In the horizon."),
            kind="fields",
        ),
        row(
            date_box(Planning.START, "First dose", None, "Empty: the start.", live=False),
            number_box(Planning.DAYS, "Days", days, "To give them all.", live=False),
            number_box(
                Planning.EFFICACY, "Protection", 100 * efficacy, "Its efficacy.", False, suffix="%"
            ),
            kind="fields",
        ),
    ]


def result(run: str, answer: Answer, place: Dataset) -> Node:
    stale = html.Div(
        notice("The settings have changed since this was worked out.", "caution"),
        id=ids.part(Planning.GROUP, run, "outdated"),
        hidden=True,
    )
    warnings = [notice(line, "caution") for line in plan_tables.plan_warnings(answer)]
    if not plan_tables.has_a_plan(answer):
        kind = "caution" if answer.best.interventions else ""
        return [stale, notice(plan_tables.verdict(answer), kind), *warnings]
    grids, _ = as_grids(answer.best.interventions, place, fewest=1)
    return [
        stale,
        notice(plan_tables.verdict(answer)),
        html.Div(headline_cards(plan_tables.headlines(answer)), className="headlines plan-figures"),
        *warnings,
        *(html.Div([html.H2(plan_tables.grid_title(each)), tinted(each, place)]) for each in grids),
        hint(plan_tables.method_note(answer)),
        row(button("Add both as scenarios", ids.part(Planning.GROUP, run, "add"), primary=True)),
    ]
