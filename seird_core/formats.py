"""What every stored format shares: JSON with a version, and clear refusals."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from seird_core.errors import InputError

Settings = TypeVar("Settings", bound=BaseModel)
_REWORDINGS = {
    "Input should": "must",
    "String should": "must",
    "less than or equal to": "at most",
    "greater than or equal to": "at least",
    "Extra inputs are not permitted": "is not a known field",
}


def validated(kind: type[Settings], values: Any) -> Settings:
    """Build settings, rewording pydantic's first complaint for a user."""
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        raise cause
    place, given = problem["loc"], problem["input"]
    field = next((part for part in reversed(place) if isinstance(part, str)), None)
    items = [  # ("scenarios", 0) is "scenario 1"
        f"{str(name).removesuffix('s')} {index + 1}"
        for name, index in pairwise(place)
        if isinstance(index, int)
    ]
    where = f"{', '.join(items).capitalize()}: " if items else ""
    if given in (None, ""):
        raise InputError(f"{where}{field or 'it'} is empty, and needs a value.", field, bool(items))
    is_date = problem["type"].startswith("date_")
    complaint = "must be a date: write it like 2024-04-01" if is_date else problem["msg"]
    for theirs, ours in _REWORDINGS.items():
        complaint = complaint.replace(theirs, ours)
    complaint = f" {complaint}" if complaint[0].islower() else f": {complaint}"
    quoted = "" if isinstance(given, dict | list) else f" (it is {str(given)[:60]!r})"
    raise InputError(f"{where}{field or 'settings'}{complaint}{quoted}.", field, bool(items))


@contextmanager
def parse_versioned(content: bytes | str, kind: str, newest: int) -> Iterator[dict[str, Any]]:
    """Yield the document. A missing or mistyped field in the block is reported as damage."""
    try:
        document = json.loads(content)
    except UnicodeDecodeError:
        raise InputError(f"This {kind} cannot be read: save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"This {kind} is damaged: it is not valid JSON ({error}).") from None
    version = document.get("version") if isinstance(document, dict) else None
    if isinstance(version, float) and version.is_integer():  # as some tools write 1
        version = int(version)
    if type(version) is not int or version < 1:
        raise InputError(f"This is not a {kind}, or it is damaged: it has no format version.")
    if version > newest:
        raise InputError(
            f"This {kind} has format version {version}, which is newer than this release can "
            f"read (version {newest}). Upgrade to open it."
        )
    try:
        yield document
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"This {kind} is damaged: {type(error).__name__}: {error}.") from None


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Files take their names only once all are written, so a full disk spoils nothing old."""
    partial = {name: folder / f".{name}.partial" for name in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            partial[name].write_bytes(content)
        for name, path in partial.items():
            path.replace(folder / name)
    except OSError as error:
        for path in partial.values():
            with suppress(OSError):
                path.unlink()
        where = error.filename2 or folder  # a file's own name, if that is what was refused
        raise InputError(f"Cannot write to {where}: {error.strerror}.", "out") from None
