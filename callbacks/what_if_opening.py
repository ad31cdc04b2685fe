"""What if: the plan that an address opens."""

from contextlib import suppress

from callbacks import common
from callbacks import what_if_form as form
from layouts import fit_views, what_if
from layouts.addresses import Query, address
from layouts.components import Node, link, notice
from seird_core.datasets.publishers.bundled import BUNDLED
from seird_core.errors import InputError
from seird_core.projection.scenarios.plans import Hospital, Plan, plan_from_json, plan_from_link
from seird_core.projection.scenarios.presets import FIRST_SCENARIO
from seird_core.projection.scenarios.setting import Setting
from seird_core.runs.workspace import FIRST_FIT, workspace


def open_page(query: Query) -> Node:
    """A link that cannot be opened leaves the visitor's draft in place, with the reason."""
    query = _on_the_chosen_fit(query)
    try:
        setting = _asked_for(query) or _draft(query)
        opening = _left_behind(query, setting.plan)
    except InputError as error:
        setting = _draft(query)
        opening = notice(f"{error} Your last work is shown instead.", "error")
    plan, source = setting.plan, form.source_of(setting.plan)
    if not plan.outbreak:
        common.keep_fit(source)
    warnings = [] if plan.outbreak else fit_views.warnings(workspace().fit(source))
    return what_if.page(
        setting, source, _sources(source), query, opening, warnings, _other_start(query, plan)
    )


def _other_start(query: Query, plan: Plan) -> Node:
    if plan.outbreak:
        return link("Back to the current fit", address("/what-if", source=common.chosen_fit(query)))
    source = form.OUTBREAK + FIRST_FIT
    return [
        link("The paper's outbreak", address("/what-if", source=source)),
        link("Measles", address("/what-if", source=source, disease="measles")),
    ]


def _sources(current: str) -> dict[str, str]:
    """The bundled sets have the same regions, so one new outbreak stands for them all."""
    is_outbreak, reference = current.startswith(form.OUTBREAK), current.removeprefix(form.OUTBREAK)
    places = common.choices("dataset", reference if is_outbreak else FIRST_FIT)
    fits = common.choices("fit", FIRST_FIT if is_outbreak else reference)
    return {
        f"{form.OUTBREAK}{id}": f"New outbreak in {name}"
        for id, name in (places | {FIRST_FIT: "Texas"}).items()
        if id == FIRST_FIT or id not in BUNDLED or (is_outbreak and id == reference)
    } | {id: f"Fit: {name}" for id, name in fits.items()}


def _left_behind(query: Query, plan: Plan) -> Node:
    """A way back to the scenarios that a change of start could not carry along."""
    if not query.text("source") or query.text("link"):
        return None
    with suppress(InputError):
        if plan_from_link(query.text("draft")).scenarios not in (
            (),
            (FIRST_SCENARIO,),
            plan.scenarios,
        ):
            back = link("Go back to them", address("/what-if", link=query.text("draft")))
            text = "Your scenarios belong to another start, so they were left behind. "
            return notice([text, back, "."], "caution")
    return None


def _on_the_chosen_fit(query: Query) -> Query:
    """A draft moves to the fit that was since chosen on another page. A new outbreak stays."""
    chosen = query.text("last_fit")
    if any(map(query.text, ("link", "saved", "source"))) or not common.is_fit(chosen):
        return query
    with suppress(InputError):
        draft = plan_from_link(query.text("draft"))
        if not draft.outbreak and form.source_of(draft) != chosen:
            return query.with_text("source", chosen)
    return query


def _asked_for(query: Query) -> Setting | None:
    if query.text("link"):
        return form.setting_of(plan_from_link(query.text("link")))
    if query.text("saved"):
        return form.setting_of(
            plan_from_json(workspace().store.content(query.text("saved"), "scenario"))
        )
    if not query.text("source"):
        return None
    plan = form.fresh_plan(query.text("source"), query.text("disease"))
    with suppress(InputError):  # between two fits, the scenarios come along if they can
        draft = plan_from_link(query.text("draft"))
        if not plan.outbreak and not draft.outbreak:
            return form.setting_of(_moved(draft, form.source_of(plan)))
    return form.setting_of(plan)


def _moved(draft: Plan, reference: str) -> Plan:
    """Hospital values are of one disease, and the share admitted is of what the data report."""
    new, hospital = common.finished_fit(reference), Hospital()
    with suppress(InputError):  # the draft's fit may be gone
        old = workspace().fit(form.source_of(draft))
        if (old.disease, old.data.streams) == (new.disease, new.data.streams):
            hospital = draft.hospital
    return draft.model_copy(update={"fit": reference, "hospital": hospital})


def _draft(query: Query) -> Setting:
    try:
        return form.setting_of(plan_from_link(query.text("draft")))
    except InputError:
        return form.setting_of(form.fresh_plan(common.chosen_fit(query)))
