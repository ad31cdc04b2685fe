"""What if: the controls of a new outbreak, and how far it goes."""

from collections import defaultdict

from dash import html

from layouts import ids
from layouts.components import Node, card, chart, columns, folded, row, stack, tool
from layouts.controls import number_box, parameter_amount, region_choices, select, several
from layouts.ids import WhatIf
from layouts.scenario_editor import field_id, new_key, percent_amount, remove_button
from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.models.diseases.disease import BUILT_IN, built_in
from seird_core.models.model import SHARED
from seird_core.projection.scenarios.outbreaks import FOR_LIFE
from seird_core.projection.scenarios.setting import Setting

THE_PAPERS = "paper"  # in place of a disease
IMMUNE = "immune"  # the first part of the names of its fields


def disease_chooser(setting: Setting) -> Node:
    outbreak = setting.plan.outbreak
    titles = {name: built_in(name).title for name in BUILT_IN}
    choices = {THE_PAPERS: "The paper's"} | {k: t[0].upper() + t[1:] for k, t in titles.items()}
    chosen = (outbreak.disease or THE_PAPERS) if outbreak else None
    chooser = select(WhatIf.DISEASE, "Disease", choices, chosen, "It sets the sliders below.")
    return html.Div(chooser, hidden=not outbreak)


def outbreak_controls(setting: Setting) -> list[Node]:
    outbreak, own = setting.plan.outbreak, setting.plan.own_outbreak
    first = own.first_infectious if own else None
    box = number_box(WhatIf.INFECTIOUS, "Infectious at first", first, "In the first region.")
    if not outbreak:
        return [html.Div(box, hidden=True)]
    values = outbreak.values(setting.disease)
    sliders = [
        parameter_amount(WhatIf.AMOUNTS, p, outbreak.parameters.get(p.name, _short(values[p.name])))
        for p in outbreak.declared(setting.disease).parameters
        if min(values[p.name], p.default) < FOR_LIFE
    ]
    if not own:
        return [*sliders[:4], html.Div(box, hidden=True)]
    main = 3 if outbreak.disease else 4
    immune = _immunity(setting.place, outbreak.immune_shares(setting.place, setting.disease))
    more = folded("More about the disease", *sliders[main:])
    return [sliders[0], *immune, *sliders[1:main], box, more]


def _short(value: float) -> float:
    return float(f"{value:.4g}")


def _immunity(place: Dataset, shares: Floats) -> list[Node]:
    """A slider for the commonest share, and a card for each other."""
    groups = defaultdict(list)
    for region, share in zip(place.regions, shares, strict=True):
        groups[float(share)].append(region)
    usual = max(groups, key=lambda share: len(groups[share]))
    apart = [immunity_card(place, *group) for group in groups.items() if group[0] != usual]
    return [
        percent_amount(f"{IMMUNE}/{SHARED}/share", "Immune", "By vaccine or infection.", usual),
        stack(*apart, id=WhatIf.IMMUNITY),
        row(tool("plus", "Immunity by region", WhatIf.ADD_IMMUNITY)),
    ]


def immunity_card(place: Dataset, share: float, regions: list[str]) -> Node:
    path, choices = f"{IMMUNE}/{new_key()}", region_choices(place, total=False)
    chooser = several(field_id(f"{path}/regions"), "In these regions", choices, regions, "")
    children = [
        html.Div(
            [html.H2("Other immunity"), remove_button(path, "Remove this immunity")],
            className="page-head",
        ),
        chooser,
        percent_amount(f"{path}/share", "Immune there", "In place of the share above.", share),
    ]
    return html.Div(children, id=ids.part(ids.EDITOR, path, "card"), className="well stack")


def extent_card(setting: Setting) -> Node:
    """Hidden but for an outbreak that is not the paper's."""
    own = setting.plan.own_outbreak
    size = own.watched_size if own else None
    box = number_box(WhatIf.SIZE, "Size to watch", size, w=110, thousandSeparator=",")
    charts = [
        chart(WhatIf.SINGLE_RUNS, "Infections so far, in single runs", 260),
        chart(WhatIf.PASSING, "The chance of passing each size", 260),
    ]
    content = card(
        "How far it goes",
        columns(*charts) if own else None,
        help=html.Span(id=WhatIf.CHANCES),
        tools=[box],
    )
    return html.Div(content, hidden=not own)
