"""What if: ages and births, which stay folded away until they are asked for."""

from dash import html

from layouts.addresses import Query
from layouts.components import Node, card, folded, row
from layouts.controls import number_box, select
from layouts.fit_views import age_choices
from layouts.ids import WhatIf
from layouts.scenario_editor import field_id, percent_amount
from seird_core.datasets.ages.bands import ALL_AGES, USUAL_BANDS
from seird_core.projection.scenarios.plans import Births
from seird_core.projection.scenarios.setting import Setting

BIRTHS = "births"  # the first part of the names of its fields


def demography_controls(setting: Setting) -> Node:
    plan, fields, path = setting.plan, Births.model_fields, f"{BIRTHS}/rates"
    splits = {",".join(bands): ", ".join(bands) for bands in (USUAL_BANDS, plan.ages) if bands}
    ages = select(
        WhatIf.BANDS,
        "Age groups",
        {ALL_AGES: "Only if an intervention needs them"} | splits,
        ",".join(plan.ages or [ALL_AGES]),
        "For outcomes by age.",
    )
    rates = (
        number_box(
            field_id(f"{path}/{name}"),
            str(fields[name].title),
            getattr(plan.births, name, None),
            str(fields[name].description),
        )
        for name in ("birth_rate", "death_rate")
    )
    vaccinated = fields["vaccinated"]
    return folded(
        "Ages and births",
        html.Div(ages, hidden=bool(setting.place.ages)),
        row(*rates, kind="fields"),
        percent_amount(
            f"{path}/vaccinated",
            str(vaccinated.title),
            str(vaccinated.description),
            plan.births.vaccinated if plan.births else 0,
        ),
        is_open=bool(plan.births),
    )


def age_chooser(setting: Setting, query: Query) -> Node:
    """It is hidden, and not left out, since an intervention can bring ages at any time."""
    choices = age_choices(setting.ages.bands if setting.ages else ())
    chosen = query.choice("age", choices, ALL_AGES)
    chooser = select(WhatIf.AGE, "Age", choices, chosen, placeholder="All ages", w=110)
    return html.Div(chooser, id=WhatIf.AGE_CHOOSER, hidden=not setting.ages)


def by_age_card(setting: Setting) -> Node:
    content = card("By age", html.Div(id=WhatIf.AGE_TABLE), help=html.Span(id=WhatIf.AGE_BASIS))
    return html.Div(content, id=WhatIf.BY_AGE, hidden=not setting.ages)
