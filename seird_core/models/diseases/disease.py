"""A disease: the values that a fit assumes, or starts from, each with its source."""

import os
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator

from seird_core.datasets.dataset import Dataset
from seird_core.datasets.reading.files import open_source
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS
from seird_core.errors import InputError
from seird_core.formats import validated
from seird_core.models.diseases.severity import EQUAL_SEVERITY, Severity

FIRST_DISEASE = "covid-2020"  # of cases and deaths that name none
_FOLDER = Path(__file__).parent
BUILT_IN = tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))
_NEEDED = ("latent_period", "infectious_period")


class Assumption(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    value: float
    prior: float | None = Field(default=None, gt=0)  # with one, it is fitted
    source: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_a_bare_number(cls, given: Any) -> Any:
        return given if isinstance(given, dict | cls) else {"value": given}


class Disease(BaseModel):
    """A fit keeps the whole of it, so that a later change to a file alters no stored result."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str = Field(min_length=1, max_length=80)
    title: str = Field(min_length=1, max_length=80)  # as it reads within a sentence
    hub_name: str = Field(min_length=1, max_length=80)  # in a forecast's targets
    parameters: dict[str, Assumption]
    r0: Assumption | None = Field(default=None, exclude_if=lambda r0: not r0)  # of a new outbreak
    severity: Severity | None = Field(default=None, exclude_if=lambda severity: not severity)

    def __hash__(self) -> int:
        return hash((self.name, *self.parameters.items()))

    @property
    def severity_by_age(self) -> Severity:
        """A fit that was stored without one takes the built-in disease's."""
        is_built_in = self.name in BUILT_IN and self.title == built_in(self.name).title
        return self.severity or (is_built_in and built_in(self.name).severity) or EQUAL_SEVERITY

    def value(self, name: str) -> float | None:
        return self.parameters[name].value if name in self.parameters else None


def find_disease(name: str | os.PathLike[str]) -> Disease:
    """A built-in one, or a TOML file."""
    if name in BUILT_IN:
        return built_in(str(name))
    if Path(name).suffix.lower() != ".toml":
        raise InputError(
            f"There is no disease {str(name)!r}. Choose {', '.join(BUILT_IN)}, or a TOML file.",
            "disease",
        )
    return _read(open_source(Path(name)).content, Path(name))


@cache
def built_in(name: str) -> Disease:
    if name not in BUILT_IN:
        raise InputError(f"There is no disease {name!r}. Choose {', '.join(BUILT_IN)}.", "disease")
    path = _FOLDER / f"{name}.toml"
    return _read(path.read_bytes(), path)


def disease_of(data: Dataset) -> Disease:
    """The one that the data name. Only cases and deaths may go without."""
    if data.disease:
        return find_disease(data.disease)
    if new := [STREAMS[name].noun for name in data.streams if name not in FIRST_STREAMS]:
        raise InputError(
            f"Which disease are these {new[0]} of? Choose {', '.join(BUILT_IN)} or your own TOML "
            "file, with --disease.",
            "disease",
        )
    return built_in(FIRST_DISEASE)


def _read(content: bytes, path: Path) -> Disease:
    try:
        document = tomllib.loads(_decode(content))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name} is not valid TOML: {error}.", "disease") from None
    except UnicodeDecodeError:
        raise InputError(f"{path.name} cannot be read: save it as UTF-8.", "disease") from None
    try:
        like = built_in(str(document.pop("like"))) if "like" in document else None
        name = document.get("name", path.stem)
        names = {"name": name, "title": name, "hub_name": name, "parameters": {}}
        disease = validated(Disease, names | document)
    except InputError as error:
        raise InputError(f"{path.name}: {error}", "disease") from None
    parameters = (like.parameters if like else {}) | disease.parameters
    if absent := [name for name in _NEEDED if name not in parameters]:
        raise InputError(f"{path.name} needs {' and '.join(absent)} under [parameters].", "disease")
    taken = {key: getattr(disease, key) or getattr(like, key, None) for key in ("r0", "severity")}
    return disease.model_copy(update={"parameters": parameters, **taken})


def _decode(content: bytes) -> str:
    return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
