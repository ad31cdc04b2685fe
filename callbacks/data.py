"""Data: read the uploaded files, show how, and save the result."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qs, urlencode

from dash import ALL, Input, Output, State, callback, ctx, dcc, no_update, set_props

from callbacks import common
from callbacks.data_advice import in_page_words
from callbacks.data_uploads import Files, conditions, given_to, opened, reading_options
from layouts import data as layout
from layouts import ids
from layouts.addresses import Query, address
from layouts.components import Node, notice
from layouts.controls import options
from layouts.ids import Data, Shell
from seird_core.datasets import selection
from seird_core.datasets.completeness import with_completeness
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.diseases import DISEASE_LABELS
from seird_core.datasets.loading import load
from seird_core.datasets.plain_table import to_csv, to_table
from seird_core.datasets.publishers.bundled import BUNDLED, load_bundled
from seird_core.datasets.reading.ages.contacts import with_contacts
from seird_core.datasets.reading.inspection import inspect, layouts_of
from seird_core.datasets.reading.options import ReadOptions, check_choice
from seird_core.datasets.storage import dataset_to_bytes
from seird_core.errors import InputError
from seird_core.hosting.access import current_visitor
from seird_core.runs.workspace import FIRST_FIT, workspace

# Each keyword of `load`, and the property of its control that holds it.
_FLAGS = dict.fromkeys(
    (
        "disease",
        "step",
        "level",
        "date_order",
        "encoding",
        "state",
        "year",
        "exclude",
        "missing",
        "population",
        "as_of",
        "completeness",
        "where",
        "regions",
        "counts",
        "week_numbers",
        "week_date",
        "gaps_are_zero",
    ),
    "value",
) | dict.fromkeys(("line_list", "add_rows", "by_age", "no_by_age"), "checked")
_COLUMNS = ids.part(ids.COLUMN, ALL, "choice")
_KEPT = State(Shell.READING, "data")  # the flags and columns last used, as a query string
_RECIPE = State(Data.RECIPE, "data")


def open_page(query: Query) -> Node:
    workspace().dataset(query.text("reference", FIRST_FIT))  # a dead link fails here, plainly
    reference = query.text("reference")
    flags = Query("" if reference else query.text("reading"))
    return layout.page(reference, workspace().configuration.upload_mb, flags)


@callback(
    Output(Data.FILE_LIST, "children"),
    Output(Data.COLUMNS, "children"),
    Input(Data.FILES, "data"),
    Input(Data.ENCODING, "value"),
    Input(Data.DISEASE, "value"),
    State(_COLUMNS, "value"),
    State(Data.REFERENCE, "data"),
    _KEPT,
)
def show_columns(
    files: Files | None, encoding: str, disease: str, _: Any, reference: str, kept: str | None
) -> tuple[Node, Node]:
    if reference:  # a saved data set is on the page, not these files
        return layout.file_list(given_to(reference, files)) or None, None
    layouts = []
    with suppress(InputError):  # `read_files` shows the reason
        reading = ReadOptions(encoding=encoding or None, disease=disease or None)
        layouts = layouts_of(opened(files or [], "counts"), reading)
    chosen = _chosen_columns(ctx.states_list[0], kept)
    return layout.file_list(files or []), layouts and layout.column_choices(layouts, chosen)


def _chosen_columns(controls: list[dict[str, Any]], kept: str | None) -> dict[str, str]:
    """Corrections outlast a reload and the arrival of another file."""
    chosen = common.by_name(controls) if controls else Query(kept or "").pairs("column")
    return {role: name for role, name in chosen.items() if name}


@callback(
    Output(Shell.READING, "data"),
    Output(Data.READING, "children"),
    Output(Data.PREVIEW, "children"),
    Output(Data.RECIPE, "data"),
    Output(Data.EXCLUDE, "data"),
    Output(Data.SAVE, "disabled"),
    Output(Data.ROWS, "children"),
    Output(Data.GUESSES, "data"),
    Output(Data.AGES_UNASKED, "data"),
    Input(_COLUMNS, "value"),
    Input(Data.FILES, "data"),
    *(Input(getattr(Data, flag.upper()), held_in) for flag, held_in in _FLAGS.items()),
    State(Data.REFERENCE, "data"),
    _KEPT,
    State(Data.NAME, "value"),
    running=[(Output(Data.SAVE, "loading"), True, False)],  # or it would save the last reading
)
def read_files(_: Any, files: Files | None, *values: Any) -> tuple[Any, ...]:
    *flags, reference, kept, name = values
    chosen = _chosen_columns(ctx.inputs_list[0], kept)
    given = {flag: value for flag, value in zip(_FLAGS, flags, strict=True) if value}
    pairs = [f"{role}:{name}" for role, name in chosen.items()]
    keep = (
        urlencode(given | {"column": pairs, "name": name or ""}, doseq=True)
        if files and not reference
        else no_update
    )
    given["columns"] = {
        role: "" if name == layout.NO_COLUMN else name for role, name in chosen.items()
    }
    files = given_to(reference, files) if reference else files
    is_upload = not reference and any(file["slot"] == "counts" for file in files or [])
    recipe = json.dumps(
        {"files": files, "flags": given, "saved": None if is_upload else reference or FIRST_FIT}
    )
    try:
        data = _dataset(recipe)
    except InputError as error:
        problem = notice(in_page_words(str(error)), "error")
        return keep, problem, None, no_update, no_update, True, *_inspected(recipe, None)
    steps = options({day: day for day in data.dates.strftime("%Y-%m-%d")})
    preview = layout.preview(data, not is_upload, in_page_words)
    return keep, None, preview, recipe, steps, False, *_inspected(recipe, data)


def _inspected(recipe: str, data: Dataset | None) -> tuple[Node, dict[str, str], bool | None]:
    """The first rows beside what they became, the guesses in force, and what becomes of ages."""
    parts = json.loads(recipe)
    with suppress(InputError):  # its reason is already on the page
        if not parts["saved"]:
            found = inspect(opened(parts["files"], "counts"), reading_options(_keywords(parts)))
            is_table = bool(found.guesses) or found.first_rows is not None
            rows = layout.first_rows(found.first_rows, data) if is_table else None
            return rows, found.guesses, found.keeps_ages
    return None, {}, None


@callback(
    Output(f"{Data.BY_AGE}-box", "hidden"),
    Output(f"{Data.NO_BY_AGE}-box", "hidden"),
    Input(Data.AGES_UNASKED, "data"),
    Input(Data.BY_AGE, "checked"),
    Input(Data.NO_BY_AGE, "checked"),
)
def show_age_box(are_kept: bool | None, keep: bool, add_up: bool) -> tuple[bool, bool]:
    """The one that would change the reading. A ticked box stays, so that it can be cleared."""
    return not (keep or are_kept is False), not (add_up or are_kept)


@callback(
    Output(_COLUMNS, "placeholder"), Input(Data.GUESSES, "data"), Input(Data.COLUMNS, "children")
)
def show_guesses(guesses: dict[str, str] | None, _: Any) -> list[str]:
    return [layout.guess_shown(box["id"]["name"], guesses or {}) for box in ctx.outputs_list]


@callback(
    Output(Shell.READING, "data", allow_duplicate=True),
    Input(Data.NAME, "value"),
    State(Data.REFERENCE, "data"),
    _KEPT,
    prevent_initial_call=True,
)
def keep_name(name: str, reference: str, kept: str | None) -> Any:
    return no_update if reference else urlencode(parse_qs(kept or "") | {"name": name}, doseq=True)


def _keywords(recipe: dict[str, Any]) -> dict[str, Any]:
    """Those of `load`, from what the controls hold."""
    flags = {
        name: recipe["flags"][name] for name in (*_FLAGS, "columns") if name in recipe["flags"]
    }
    _refuse_paths(flags)
    if "gaps_are_zero" in flags:
        flags["gaps_are_zero"] = str(flags["gaps_are_zero"]) == "True"
    if flags.pop("no_by_age", False):
        flags["by_age"] = False
    return flags | {"where": conditions(flags.get("where"))}


@lru_cache(maxsize=2)
def _dataset(recipe: str) -> Dataset:
    parts = json.loads(recipe)
    files, flags = parts["files"], _keywords(parts)
    if parts["saved"]:
        data = _saved(parts["saved"], flags.get("disease"))
        data = selection.as_known(data, flags["as_of"]) if "as_of" in flags else data
        data = selection.exclude(data, flags.get("exclude", []))
        for file in opened(files or [], "contacts"):
            data = with_contacts(data, file, flags.get("encoding"))
        return with_completeness(data, flags.get("completeness"))
    companions: Any = {
        slot: file for slot in list(layout.SLOTS)[1:] for file in opened(files, slot)
    }
    return load(opened(files, "counts"), **flags | companions)


def _refuse_paths(flags: dict[str, Any]) -> None:
    """`load` takes a path for these two, and a request must never name a file of the server's."""
    check_choice(flags.get("disease"), tuple(DISEASE_LABELS), "disease")
    if not isinstance(flags.get("population", 0), int | float):
        raise InputError("The population must be a number.", "population")


def _saved(reference: str, disease: str | None) -> Dataset:
    if disease and reference in BUNDLED:
        return load(reference, disease=disease)
    data = workspace().dataset(reference)
    return replace(data, disease=disease or data.disease)


@callback(Output(Data.CHARTS, "children"), Input(Data.REGION, "value"), _RECIPE)
def show_series(region: str, recipe: str) -> Node:
    data = _dataset(recipe)
    return layout.charts(data, common.known_region(data, region))


@callback(
    Input(Data.SAVE, "n_clicks"),
    State(Data.NAME, "value"),
    _RECIPE,
    prevent_initial_call=True,
)
def save(_: int, name: str, recipe: str) -> None:
    data = _dataset(recipe)
    data = replace(data, name=name.strip()[:120] or data.name)
    id = workspace().store.save(current_visitor(), "dataset", data.name, dataset_to_bytes(data))
    if not json.loads(recipe)["saved"]:  # the page is cleared for the next data set
        set_props(Data.FILES, {"data": []})
        set_props(Shell.READING, {"data": ""})
    set_props(Shell.GOTO, {"data": address("/estimate", data=id)})


@callback(
    Output(Data.DOWNLOAD, "data"), Input(Data.TEMPLATE, "n_clicks"), prevent_initial_call=True
)
def download_template(_: int) -> Any:
    table = to_table(selection.select(load_bundled(FIRST_FIT), end="2020-11-14", regions="3,6"))
    return dcc.send_string(
        to_csv(table[["date", "region", "population", "cases", "deaths"]]), "template.csv"
    )
