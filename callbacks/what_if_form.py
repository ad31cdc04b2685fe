"""The What if page's controls, read as a plan, and a plan's setting."""

import json
from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any

from dash import ALL, State, ctx

from callbacks.common import by_name, finished_fit
from layouts import ids
from layouts.demography import BIRTHS
from layouts.ids import WhatIf
from layouts.outbreak import IMMUNE, THE_PAPERS
from layouts.scenario_editor import GRID
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.errors import InputError
from seird_core.formats import validated
from seird_core.models.model import SHARED
from seird_core.projection.scenarios.grids import Grid
from seird_core.projection.scenarios.interventions import region_positions
from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.scenarios.plans import MOST_SCENARIOS, Hospital, Plan
from seird_core.projection.scenarios.presets import FIRST_SCENARIO
from seird_core.projection.scenarios.setting import Setting, prepare_setting
from seird_core.runs.workspace import FIRST_FIT, workspace

OUTBREAK = "new:"  # a source is a fit's reference, or this and a data set's
PLAIN = {
    "source": WhatIf.SOURCE, "origin": WhatIf.ORIGIN, "start": WhatIf.START, "weeks": WhatIf.WEEKS,
    "runs": WhatIf.RUNS, "seed": WhatIf.SEED, "capacity": WhatIf.CAPACITY, "ages": WhatIf.BANDS,
    "disease": WhatIf.DISEASE, "infectious": WhatIf.INFECTIOUS, "size": WhatIf.SIZE,
}  # fmt: skip
FIELDS, AMOUNTS = ids.part(ids.EDITOR, ALL, "field"), ids.part(WhatIf.AMOUNTS, ALL, "number")
CONTROLS: list[Any] = [*PLAIN.values(), FIELDS, AMOUNTS]
STATES = [State(id, "value") for id in CONTROLS]  # a callback lists them before its other states
_PAPERS_WEEKS, _OUTBREAK_WEEKS = 29, 52  # the paper's 200 days, and a year


def fresh_plan(source: str, disease: str = "") -> Plan:
    if not source.startswith(OUTBREAK):
        return validated(Plan, {"fit": source, "scenarios": [FIRST_SCENARIO]})
    outbreak = {"place": source.removeprefix(OUTBREAK)}
    if disease in ("", THE_PAPERS):
        return validated(Plan, {"outbreak": outbreak, "weeks": _PAPERS_WEEKS})
    outbreak["disease"] = disease
    return validated(Plan, {"outbreak": outbreak, "weeks": _OUTBREAK_WEEKS, "start": date.today()})


def on_source(plan: Plan, source: str) -> Plan:
    """With the fit or the place of `source`, unless it has its own."""
    if not plan.outbreak:
        fit = FIRST_FIT if source.startswith(OUTBREAK) else source
        return plan.model_copy(update={"fit": plan.fit or fit})
    place = plan.outbreak.place if plan.outbreak.has_place else source.removeprefix(OUTBREAK)
    return plan.model_copy(update={"outbreak": plan.outbreak.model_copy(update={"place": place})})


def source_of(plan: Plan) -> str:
    return f"{OUTBREAK}{plan.outbreak.place}" if plan.outbreak else plan.fit or FIRST_FIT


def setting_of(plan: Plan) -> Setting:
    try:
        source = (
            workspace().dataset(plan.outbreak.place)
            if plan.outbreak
            else finished_fit(source_of(plan))
        )
    except InputError as error:
        raise InputError(f"What this scenario starts from cannot be opened. {error}") from None
    setting = prepare_setting(plan, source)
    for scenario in plan.scenarios:
        for intervention in scenario.interventions:
            region_positions(setting.place, intervention.regions)
    if plan.outbreak and not plan.outbreak.disease and plan.hospital == Hospital():
        # At the paper's rates more die than the disease's share would admit, so none is assumed.
        return setting.with_hospital(plan.hospital)
    return setting


def current_setting() -> Setting:
    """The setting in `STATES`. The page's link lags behind it while a simulation is under way."""
    return setting_of(validated(Plan, read_values(ctx.states_list)))


def bare_setting() -> Setting:
    """The setting in `STATES` without its scenarios, which may be half typed."""
    return setting_of(validated(Plan, _read_setting(ctx.states_list)))


def scenario_names(groups: list[Any]) -> dict[str, str]:
    """By their cards' keys, in the page's order, which is the order in which Dash lists them."""
    fields = by_name(groups[len(PLAIN)])
    return {p.split("/")[0]: name.strip() for p, name in fields.items() if p.endswith("/name")}


def check_room(names: Collection[str], more: int) -> None:
    if (extra := len(names) + more - MOST_SCENARIOS) > 0:
        count = "one" if extra == 1 else extra
        raise InputError(f"{MOST_SCENARIOS} scenarios is the most. Remove {count} first.")


def view_position(view: str | None, names: dict[str, str]) -> int:
    """Of the run on the map, with a minus for what it averts. A removed one gives the baseline."""
    positions = {key: index for index, key in enumerate(names, 1)}
    return (positions | {f"-{key}": -index for key, index in positions.items()}).get(view or "", 0)


def read_values(groups: list[Any]) -> dict[str, Any]:
    """The plan's JSON, not yet checked, from Dash's list of the values of `CONTROLS`."""
    names = scenario_names(groups)
    cards = _read_cards(groups, names)
    scenarios = [
        {"name": name, "interventions": _interventions(cards[key])} for key, name in names.items()
    ]
    return _read_setting(groups) | {"scenarios": scenarios}


def _interventions(cards: dict[str, Any]) -> list[Any]:
    found: list[Any] = []
    for card in cards.values():
        found += validated(Grid, json.loads(card[GRID])).interventions() if GRID in card else [card]
    return found


def _read_cards(groups: list[Any], owners: Collection[str]) -> dict[str, dict[str, Any]]:
    """The fields that are named "owner/card/field", as nested dicts."""
    fields, amounts = map(by_name, groups[len(PLAIN) : len(CONTROLS)])
    cards = defaultdict[str, Any](lambda: defaultdict(dict))
    for path, value in (fields | amounts).items():
        owner, *inner = path.split("/")
        if owner in owners and len(inner) == 2:
            read = _share(path, value) if path in amounts else _blank_as_none(value)
            cards[owner][inner[0]][inner[1]] = read
    return cards


def _read_setting(groups: list[Any]) -> dict[str, Any]:
    *plain, _, amounts = groups[: len(CONTROLS)]
    form = {
        name: _blank_as_none(each.get("value")) for name, each in zip(PLAIN, plain, strict=True)
    }
    numbers = {name: value for name, value in by_name(amounts).items() if "/" not in name}
    cards = _read_cards(groups, (BIRTHS, IMMUNE))
    births: dict[str, Any] = next(iter(cards[BIRTHS].values()), {})
    values = {name: form[name] for name in ("weeks", "runs", "seed")} | {
        "hospital": {name: numbers.pop(name, form.get(name)) for name in Hospital.model_fields},
        "ages": None if form["ages"] in (None, ALL_AGES) else form["ages"].split(","),
        "births": None if births.get("birth_rate") is None else births,
    }
    if not form["source"].startswith(OUTBREAK):
        return values | {"fit": form["source"], "start": form["start"]}
    outbreak = {name: form[name] for name in ("origin", "infectious", "size")} | {
        "place": form["source"].removeprefix(OUTBREAK),
        "disease": None if form["disease"] == THE_PAPERS else form["disease"],
        "parameters": numbers,
        "immune": _immune(cards[IMMUNE]),
    }
    start = form["start"] if outbreak["disease"] else None
    return values | {"outbreak": validated(Outbreak, outbreak), "start": start}


def _immune(cards: dict[str, Any]) -> dict[str, float] | None:
    shares = {
        region: card["share"]
        for key, card in cards.items()
        for region in ([SHARED] if key == SHARED else card["regions"] or [])
    }
    return shares or None


def _share(path: str, percent: Any) -> float:
    if not isinstance(percent, int | float) or not 0 <= percent <= 100:
        raise InputError(f"The {path.rpartition('/')[2]} must be between 0% and 100%.", path)
    return percent / 100


def _blank_as_none(value: Any) -> Any:
    return None if value in ("", []) else value
