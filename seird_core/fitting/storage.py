"""A fit as a folder of JSON and CSV files, or as a zip of that folder."""

import io
import json
import os
import zipfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from seird_core.datasets.plain_table import to_csv, unguard
from seird_core.datasets.storage import dataset_from_bytes, dataset_to_bytes, fingerprint
from seird_core.errors import InputError
from seird_core.fitting.replay import Replay
from seird_core.fitting.results import TABLES, Findings, Fit
from seird_core.fitting.settings import parse_settings
from seird_core.formats import parse_versioned, write_files

VERSION = 3  # version 1 names no disease, and version 2 has no ages
_WORDS = ("name", "region", "age", "quantity", "target")


def save_fit(fit: Fit, folder: str | os.PathLike[str]) -> None:
    """Write a folder that `load_fit`, `seird forecast` and `seird scenario` can open.

    Args:
        fit: What `fit` or `load_fit` returned.
        folder: It is made if need be. An earlier fit's files in it are replaced.
    """
    write_files(Path(folder), _files(fit))


def load_fit(folder: str | os.PathLike[str]) -> Fit:
    """Open a saved fit, of this version or an earlier one.

    Args:
        folder: Written by `save_fit` or `seird fit`.

    Returns:
        The `Fit`, with its data.
    """

    def read(name: str) -> bytes:
        try:
            return (Path(folder) / name).read_bytes()
        except OSError:
            raise InputError(f"{folder} is not a whole fit folder: cannot read {name}.") from None

    return _parse(read)


def fit_to_bytes(fit: Fit) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in _files(fit).items():
            archive.writestr(name, content)
    return buffer.getvalue()


def fit_from_bytes(content: bytes) -> Fit:
    return _parse(zipfile.ZipFile(io.BytesIO(content)).read)


def _files(fit: Fit) -> dict[str, bytes]:
    about = {
        "version": VERSION,
        "product_version": fit.version,
        "data_hash": fingerprint(fit.data),
        "settings": fit.settings.model_dump(mode="json"),
        "log_likelihood": fit.log_likelihood,
        "history": fit.history,
        "notes": fit.notes,
        "has_replay": bool(fit.replay),
    }
    files = {f"{name}.csv": to_csv(getattr(fit, name), digits=None).encode() for name in TABLES}
    if fit.replay:
        files["replay.json"] = json.dumps(vars(fit.replay)).encode()
    return files | {
        "data.json": dataset_to_bytes(fit.data),
        "fit.json": json.dumps(about, indent=1).encode(),
    }


def _parse(read: Callable[[str], bytes]) -> Fit:
    with parse_versioned(read("fit.json"), "fit", VERSION) as about:
        tables = [read_table(read(f"{name}.csv")) for name in TABLES]
        return Fit(
            dataset_from_bytes(read("data.json")),
            parse_settings(about["settings"]),
            about["log_likelihood"],
            tuple(about["history"]),
            about["product_version"],
            Findings._make([*tables, tuple(about["notes"])]),
            Replay(**json.loads(read("replay.json"))) if about.get("has_replay") else None,
        )


def read_table(content: bytes) -> pd.DataFrame:
    """One of our own CSV files, to the last digit."""
    table = pd.read_csv(
        io.BytesIO(content),
        dtype=dict.fromkeys(_WORDS, "str"),
        keep_default_na=False,
        na_values=[""],
    )
    if "date" in table:
        table["date"] = pd.to_datetime(table["date"]).dt.as_unit("us")
    return table.assign(region=unguard(table["region"]))
