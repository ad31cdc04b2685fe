"""The views of a fit that Overview and Estimate share."""

from collections.abc import Mapping, Sequence

from dash import dcc, html

from layouts.addresses import Query
from layouts.components import Node, card, chart, columns, notes, notice, poll
from layouts.controls import button, select
from layouts.ids import Rival
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.errors import InputError
from seird_core.fitting.results import Fit
from seird_core.fitting.summaries import POOR_FIT, warning_notes
from seird_core.models.catalog import MODELS
from seird_core.models.extended.caveats import CAUTION
from seird_core.plots.fit_contents import compartments_of
from seird_core.plots.wording import QUANTITIES

ALL_STATES = "all"


def state_choices(fit: Fit) -> dict[str, str]:
    return choices_among(compartments_of(fit))


def choices_among(compartments: Sequence[str]) -> dict[str, str]:
    quantities = (*compartments, "infections", "ever_infected")
    return {ALL_STATES: "All compartments"} | {name: QUANTITIES[name] for name in quantities}


def age_choices(bands: Sequence[str]) -> dict[str, str]:
    return {ALL_AGES: "All ages"} | {band: f"Ages {band}" for band in bands}


def age_chooser(id: str, bands: Sequence[str], query: Query) -> Node:
    """Without ages it is hidden and has no value, so that the address names none."""
    ages = age_choices(bands)
    chosen = query.choice("age", ages, ALL_AGES) if bands else None
    return select(id, "Age group", ages, chosen, w=120, display=None if bands else "none")


def warnings(fit: Fit) -> list[Node]:
    def of_kind(prefix: str) -> list[str]:
        return [note.removeprefix(prefix) for note in warning_notes(fit) if note.startswith(prefix)]

    poor = "; ".join(note.rstrip(".") for note in of_kind(POOR_FIT))
    return [
        notice("These data are synthetic: simulated from known rates, not reported.")
        if fit.data.truth
        else None,
        notice(f"{POOR_FIT}{poor}.", "caution") if poor else None,
        *(notice(f"{CAUTION}{note}", "caution") for note in of_kind(CAUTION)),
    ]


def hidden_states(fit: Fit, rt: str, states: str, quantity: str, chosen: str) -> Node:
    return state_cards(state_choices(fit), rt, states, quantity, chosen)


def state_cards(
    choices: Mapping[str, str], rt: str, states: str, quantity: str, chosen: str
) -> Node:
    return columns(
        card(
            "Reproduction number (Rₜ)",
            chart(rt, "Reproduction number over time"),
            help="Above 1, the epidemic grows.",
        ),
        card(
            "What the reports hide",
            chart(states, "Hidden states over time"),
            help="Estimates, with 95% bands.",
            tools=[select(quantity, "Hidden state", choices, chosen, w=190)],
        ),
    )


def closing_cards(fit: Fit, reference: str | None) -> Node:
    """The assumptions, beside the other model if the fit is kept and both can read its data."""
    assumptions = card("Assumptions and sources", notes([*fit.notes, *fit.data.sources]))
    if reference and _suits_every_model(fit):
        return columns(_rival_card(reference), assumptions)
    return assumptions


def _suits_every_model(fit: Fit) -> bool:
    try:
        for model in MODELS.values():
            model.declare(fit.data, fit.assumed_disease)
    except InputError:
        return False
    return True


def _rival_card(reference: str) -> Node:
    return card(
        "The two models compared",
        html.Div(id=Rival.BODY),
        dcc.Store(Rival.FIT, data=reference),
        poll(Rival.POLL),
        help="One-step predictions on the same data. A sound 95% band holds about 95%.",
        tools=[button("Fit the other model", Rival.START, display="none")],
    )
