"""The Data page's files. They are kept in the store for a day, so any web process can read them."""

import base64
import threading
from contextlib import suppress
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, no_update, set_props

from callbacks import common
from callbacks.data_advice import in_page_words
from layouts import ids
from layouts.addresses import address
from layouts.components import notice
from layouts.ids import Data, Shell
from seird_core.datasets.reading.files import File, open_source
from seird_core.datasets.reading.inspection import without_line_lists
from seird_core.datasets.reading.options import ReadOptions, parse_where
from seird_core.errors import InputError
from seird_core.hosting.access import current_visitor
from seird_core.runs.workspace import workspace

Files = list[dict[str, str]]  # each an upload's id, name and slot
_MOST_FILES = 12
_MOST_KEPT_BYTES = 64 * 2**20
_UNPACKED: dict[str, File] = {}  # by upload, the least recently used first
_LOCK = threading.Lock()
_DROPS = ids.part(Data.UPLOAD, ALL, "drop")


@callback(
    Output(Data.FILES, "data"),
    Output(Data.MESSAGE, "children"),
    Output(_DROPS, "contents"),
    Input(_DROPS, "contents"),
    Input(ids.part(Data.CLEAR, ALL, "remove"), "n_clicks"),
    Input(Data.LINE_LIST, "checked"),
    State(_DROPS, "filename"),
    State(Data.FILES, "data"),
    State(Data.REFERENCE, "data"),
    State(Data.WHERE, "value"),
    State(Data.ENCODING, "value"),
    State(Data.BY_AGE, "checked"),
    prevent_initial_call=True,
)
def change_files(
    contents: list[Any],
    _: Any,
    line_list: bool,
    names: list[Any],
    files: Files | None,
    reference: str,
    where: str,
    encoding: str,
    by_age: bool,
) -> tuple[Any, ...]:
    files, cleared = files or [], [None] * len(contents)
    flags = {"line_list": line_list, "where": conditions(where), "encoding": encoding or None}
    flags["by_age"] = by_age or None
    if any(contents):
        added = [] if reference else files
        try:
            for drop, texts, titles in zip(ctx.inputs_list[0], contents, names, strict=True):
                for text, name in zip(texts or [], titles or [], strict=False):
                    file = File(name, base64.b64decode(text.partition(",")[2]))
                    added = _add(added, drop["id"]["name"], file, flags)
        except InputError as error:
            return (
                files if reference else added,
                notice(in_page_words(str(error)), "error"),
                cleared,
            )
        if reference and [file["slot"] for file in added] == ["contacts"]:
            others = [file for file in files if file["slot"] != "contacts"]
            return [*others, added[0] | {"given to": reference}], None, cleared
        if reference:  # any other file dropped on a saved data set begins a new one
            set_props(Shell.READING, {"data": ""})
            set_props(Shell.GOTO, {"data": address("/data")})
        return added, None, cleared
    if ctx.triggered_id == Data.LINE_LIST and line_list and not reference:
        return _with_rows_counted(files, flags), None, cleared
    if trigger := common.clicked():
        _forget(trigger["name"])
        return [file for file in files if file["id"] != trigger["name"]], None, cleared
    return no_update, no_update, [no_update] * len(contents)


def given_to(reference: str, files: Files | None) -> Files:
    """The contacts that were dropped on a saved data set."""
    return [file for file in files or [] if file.get("given to") == reference]


def conditions(text: object) -> list[str]:
    return [each for each in str(text or "").split(";") if each.strip()]


def reading_options(flags: dict[str, Any]) -> ReadOptions:
    """Those of `load`'s keywords that bear on a single table."""
    same = ("columns", "encoding", "date_order", "year", "state", "disease", "week_numbers")
    return ReadOptions(
        **{
            name: flags[name]
            for name in (*same, "counts", "add_rows", "line_list", "by_age")
            if name in flags
        },
        where=parse_where(flags["where"]),
        missing=(flags["missing"],) if "missing" in flags else (),
        regions=tuple(str(flags.get("regions", "")).split(",")) if "regions" in flags else (),
    )


def _add(files: Files, slot: str, packed: File, flags: dict[str, Any]) -> Files:
    """A file replaces one of the same name. Only the counts take several."""
    unpacked = open_source(packed)  # an empty or oversized file is refused, not listed
    for file in _safe_to_store(unpacked, flags) if slot == "counts" else [unpacked]:
        files = [
            f for f in files if f["slot"] != slot or (slot == "counts" and f["name"] != file.name)
        ]
        if len(files) >= _MOST_FILES:
            raise InputError(f"{_MOST_FILES} files is the most. Remove one first.")
        content = packed.content if file is unpacked else file.content
        id = workspace().store.save(current_visitor(), "upload", file.name, content)
        files = [*files, {"id": id, "name": file.name, "slot": slot}]
        _remember(id, file)
    return files


def _safe_to_store(file: File, flags: dict[str, Any]) -> list[File]:
    """A line list is counted even where the rows that are to be kept cannot be told."""
    with suppress(InputError):
        if (counts := without_line_lists(file, reading_options(flags)))[0] is not file:
            return counts
    return without_line_lists(file, reading_options(flags | {"where": []}))


def _with_rows_counted(files: Files, flags: dict[str, Any]) -> Files:
    """A line list that went unrecognised is replaced by its counts once the user says so."""
    for old in (each for each in files[:_MOST_FILES] if each["slot"] == "counts"):
        with suppress(InputError):  # it has expired
            files = _add(
                [f for f in files if f is not old], "counts", opened([old], "counts")[0], flags
            )
            _forget(old["id"])
    return files


def _forget(upload: str) -> None:
    with _LOCK:
        _UNPACKED.pop(upload, None)
    with suppress(InputError):  # it has expired
        workspace().store.delete(current_visitor(), upload)


def opened(files: Files, slot: str) -> list[File]:
    return [_unpacked(f["id"], f["name"]) for f in files[:_MOST_FILES] if f["slot"] == slot]


def _unpacked(upload: str, name: str) -> File:
    if (file := _UNPACKED.get(upload)) is None:
        file = open_source(File(name, workspace().store.content(upload, "upload")))
    _remember(upload, file)
    return file


def _is_full() -> bool:
    return sum(len(file.content) for file in _UNPACKED.values()) > _MOST_KEPT_BYTES


def _remember(upload: str, file: File) -> None:
    """Files stay unpacked, with their cells, while a user tries one setting or another."""
    with _LOCK:
        _UNPACKED.pop(upload, None)
        _UNPACKED[upload] = file
        while len(_UNPACKED) > _MOST_FILES or (len(_UNPACKED) > 1 and _is_full()):
            del _UNPACKED[next(iter(_UNPACKED))]
