"""A data set as versioned JSON, whole."""

import hashlib
import json
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from seird_core.arrays import Floats, frozen
from seird_core.datasets.ages.groups import AgeGroups, Contacts
from seird_core.datasets.dataset import SERIES, Dataset, Finding, Truth
from seird_core.datasets.vintages import COLUMNS, with_revisions
from seird_core.formats import parse_versioned

VERSION = 3  # 2 had no ages or contacts, and 1 only cases and deaths, with no disease or vintages
_STREAM_HOLDERS = ("regional", "totals")


def dataset_to_bytes(data: Dataset) -> bytes:
    truth = data.truth and {
        "states": data.truth.states.tolist(),
        "parameters": dict(data.truth.parameters),
    }
    document = {
        "version": VERSION,
        "name": data.name,
        "labels": data.labels,
        "coupling_name": data.coupling_name,
        "boundaries": data.boundaries,
        "findings": [asdict(finding) for finding in data.findings],
        "sources": data.sources,
        "truth": truth,
        "disease": data.disease,
        "recipe": data.recipe,
    }
    return json.dumps(document | _numbers(data), separators=(",", ":")).encode()


def dataset_from_bytes(content: bytes) -> Dataset:
    with parse_versioned(content, "data set", VERSION) as stored:
        regions, coupling, truth = tuple(stored["regions"]), stored["coupling"], stored["truth"]
        entries = (coupling["values"], (coupling["rows"], coupling["columns"]))
        data = Dataset(
            name=stored["name"],
            step=stored["step"],
            dates=pd.DatetimeIndex(stored["dates"]).as_unit("us"),
            regions=regions,
            labels=tuple(stored["labels"]),
            population=stored["population"],
            coupling=sparse.csr_array(entries, shape=(len(regions),) * 2),
            coupling_name=stored["coupling_name"],
            boundaries=stored["boundaries"],
            findings=tuple(Finding(**finding) for finding in stored["findings"]),
            sources=tuple(stored["sources"]),
            truth=truth and Truth(frozen(truth["states"]), truth["parameters"]),
            disease=stored.get("disease"),
            recipe=stored.get("recipe", {}),
            as_of=stored.get("as_of") and pd.Timestamp(stored["as_of"]),
            completeness=tuple(stored.get("completeness", ())),
            ages=stored.get("ages") and AgeGroups(**stored["ages"]),
            contacts=stored.get("contacts") and Contacts(**stored["contacts"]),
            **{name: stored[name] for name in SERIES},
            **{holder: stored.get(holder, {}) for holder in _STREAM_HOLDERS},
        )
        return with_revisions(data, pd.DataFrame(stored.get("revisions"), columns=list(COLUMNS)))


def fingerprint(data: Dataset) -> str:
    """A hash of everything that a fit's numbers depend on."""
    return hashlib.sha256(json.dumps(_numbers(data)).encode()).hexdigest()


def _numbers(data: Dataset) -> dict[str, Any]:
    coupling = data.coupling.sorted_indices().tocoo()
    return {
        "step": data.step,
        "dates": list(data.dates.strftime("%Y-%m-%d")),
        "regions": data.regions,
        "population": data.population.tolist(),
        "coupling": {
            "rows": coupling.row.tolist(),
            "columns": coupling.col.tolist(),
            "values": coupling.data.tolist(),
        },
        **{name: _with_nulls(getattr(data, name)) for name in SERIES},
        **{
            holder: {name: _with_nulls(values) for name, values in streams.items()}
            for holder in _STREAM_HOLDERS
            if (streams := getattr(data, holder))
        },
        **({"completeness": data.completeness} if data.completeness else {}),
        **_vintages(data),
        **_ages(data),
    }


def _ages(data: Dataset) -> dict[str, Any]:
    stored: dict[str, Any] = {}
    if ages := data.ages:
        stored["ages"] = {
            "bands": ages.bands,
            "population": ages.population.tolist(),
            "reports": {name: _with_nulls(values) for name, values in ages.reports.items()},
        }
    if contacts := data.contacts:
        stored["contacts"] = {"bands": contacts.bands, "per_day": contacts.per_day.tolist()}
    return stored


def _vintages(data: Dataset) -> dict[str, Any]:
    if (rows := data.revisions) is None:
        return {}
    return {
        "as_of": f"{data.as_of:%Y-%m-%d}",
        "revisions": {
            **{name: rows[name].dt.strftime("%Y-%m-%d").tolist() for name in ("as_of", "date")},
            **{name: rows[name].tolist() for name in ("region", "stream")},
            "value": _with_nulls(rows["value"].to_numpy()),
        },
    }


def _with_nulls(values: Floats | None) -> Any:
    return None if values is None else np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]
