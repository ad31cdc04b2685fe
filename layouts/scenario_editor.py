"""Scenarios as editable cards. A field's name is the keys of its cards, as in "3f9c/a01d/start"."""

import secrets
from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from layouts import ids
from layouts.components import Node, row, stack, tool
from layouts.controls import amount, date_box, number_box, region_choices, select, several, text_box
from seird_core.datasets.ages.bands import USUAL_BANDS
from seird_core.datasets.ages.groups import SETTINGS
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.selection import find_regions
from seird_core.plots.figures import SERIES_COLOURS
from seird_core.projection.scenarios.interventions import KINDS, Intervention
from seird_core.projection.scenarios.plans import Scenario

BASELINE_KEY = "0"  # the cards that a page opens with follow it, from "1"


def editor(scenarios: Sequence[Scenario], place: Dataset) -> Node:
    """The style sheet colours the cards by their position, as the charts do."""
    colours = {f"--scenario-{index}": colour for index, colour in enumerate(SERIES_COLOURS)}
    cards = [scenario_card(each, place, str(index)) for index, each in enumerate(scenarios, 1)]
    return html.Div(cards, id=ids.WhatIf.EDITOR, className="stack scenarios", style=colours)


def views(names: Mapping[str, str]) -> dict[str, str]:
    """The runs by their cards' keys, and with a minus what each scenario averts."""
    return {BASELINE_KEY: "Baseline", **names} | {
        f"-{k}": f"Averted: {n}" for k, n in names.items()
    }


def new_key() -> str:
    return secrets.token_hex(4)


def field_id(path: str) -> dict[str, Any]:
    return ids.part(ids.EDITOR, path, "field")


def remove_button(path: str, label: str) -> Node:
    return tool("trash", label, ids.part(ids.EDITOR, path, "remove"), show_label=False)


def percent_amount(path: str, title: str, help: str, share: float) -> Node:
    return amount(ids.WhatIf.AMOUNTS, path, f"{title}, %", help, round(100 * share, 10), (0, 100))


def scenario_card(scenario: Scenario, place: Dataset, path: str) -> Node:
    name = text_box(field_id(f"{path}/name"), "Scenario name", scenario.name, flex=1)
    kinds = {key: kind.title for key, kind in KINDS.items()}
    children = [
        row(name, remove_button(path, "Remove this scenario"), kind="ends"),
        stack(
            *(intervention_card(path, each, place) for each in scenario.interventions),
            id=ids.part(ids.EDITOR, path, "interventions"),
        ),
        select(
            ids.part(ids.EDITOR, path, "add"),
            "Add an intervention",
            kinds,
            None,
            placeholder="Add an intervention",
        ),
    ]
    return html.Div(children, id=ids.part(ids.EDITOR, path, "card"), className="well stack")


def intervention_card(scenario: str, intervention: Intervention, place: Dataset) -> Node:
    path, sizes = f"{scenario}/{new_key()}", []
    for name, field in intervention.sizes().items():
        title, value, help = str(field.title), getattr(intervention, name), str(field.description)
        if name in ("doses_per_day", "delay_days"):
            sizes.append(
                number_box(field_id(f"{path}/{name}"), title, value, help, thousandSeparator=",")
            )
        else:
            sizes.append(percent_amount(f"{path}/{name}", title, help, value))
    regions = (
        [place.regions[i] for i in find_regions(place, intervention.regions)]
        if intervention.regions
        else []
    )
    children = [
        html.Div(
            [
                html.H2(intervention.title),
                remove_button(path, f"Remove {intervention.title.lower()}"),
            ],
            className="page-head",
        ),
        *sizes,
        row(
            date_box(field_id(f"{path}/start"), "From", intervention.start, "Empty: the start."),
            date_box(field_id(f"{path}/end"), "To", intervention.end, "Empty: the end."),
            kind="fields",
        ),
        several(
            field_id(f"{path}/regions"),
            "Regions",
            region_choices(place, total=False),
            regions,
            "Empty: all of them.",
            placeholder="All regions" if not regions else "",
        ),
        _whom(path, intervention, place),
        html.Div(text_box(field_id(f"{path}/kind"), "Kind", intervention.kind), hidden=True),
    ]
    return stack(*children, id=ids.part(ids.EDITOR, path, "card"), style={"gap": 6})


def _whom(path: str, intervention: Intervention, place: Dataset) -> Node:
    ages, own = list(intervention.ages or ()), place.ages.bands if place.ages else USUAL_BANDS
    choices = {band: band for band in (*own, *ages)}
    fields = [several(field_id(f"{path}/ages"), "Ages", choices, ages, "Empty: all of them.")]
    if intervention.kind == "transmission":
        fields.append(
            select(
                field_id(f"{path}/setting"),
                "Setting",
                {each: each.capitalize() for each in SETTINGS},
                intervention.setting,
                "Empty: everywhere.",
                clearable=True,
            )
        )
    summary = html.Summary("By age or setting" if len(fields) > 1 else "By age")
    return html.Details([summary, stack(*fields)], open=intervention.needs_ages, className="more")
