"""A plan: a start, a horizon and the scenarios to compare. Its file, and its link."""

import base64
import json
import zlib
from datetime import date
from typing import Any, Self

from pydantic import Field, model_validator

from seird_core.datasets.ages.bands import USUAL_BANDS, membership, parted_at
from seird_core.errors import InputError
from seird_core.formats import parse_versioned, validated
from seird_core.projection.scenarios.interventions import Bands, Intervention, Strict
from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.simulator.inputs import Turnover

VERSION = 1
BASELINE, AVERTED = "baseline", "averted"
MOST_SCENARIOS = 4
MOST_BYTES = 1_000_000


class Scenario(Strict):
    name: str = Field(default="Scenario", min_length=1, max_length=80)
    interventions: tuple[Intervention, ...] = Field(default=(), max_length=3000)


class Hospital(Strict):
    """A share or stay that is left out is the disease's."""

    admission_share: float | None = Field(
        default=None,
        ge=0,
        le=1,
        title="Share admitted",
        description="Of the reported cases, or without those of the infections.",
    )
    stay_days: float | None = Field(
        default=None, ge=1, le=90, title="Length of stay, days", description="On average."
    )
    capacity: float | None = Field(
        default=None,
        ge=0,
        le=1e9,
        title="Beds available",
        description="In all regions together. Draws a line.",
    )


class Births(Strict):
    birth_rate: float = Field(
        default=13, ge=0, le=200, title="Births", description="A year, per 1,000. Empty: none."
    )
    death_rate: float | None = Field(
        default=None, ge=0, le=200, title="Other deaths", description="Empty: as many."
    )
    vaccinated: float = Field(
        default=0, ge=0, le=1, title="Newborn made immune", description="By routine vaccination."
    )

    @property
    def turnover(self) -> Turnover:
        deaths = self.birth_rate if self.death_rate is None else self.death_rate
        return Turnover(self.birth_rate / 1000, deaths / 1000, self.vaccinated)


class Plan(Strict):
    """It starts from `outbreak` if that is given, and otherwise from a fit on the date `start`."""

    fit: str | None = Field(default=None, max_length=80)  # which one, in the dashboard
    outbreak: Outbreak | None = None
    start: date | None = None  # by default the end of the data
    weeks: int = Field(default=12, ge=1, le=5200)
    runs: int = Field(default=200, ge=20, le=10_000)
    seed: int = Field(default=1, ge=0, lt=2**63)
    hospital: Hospital = Hospital()
    scenarios: tuple[Scenario, ...] = Field(default=(), max_length=MOST_SCENARIOS)
    ages: Bands | None = None  # to split by, where the data have none
    births: Births | None = None

    @property
    def own_outbreak(self) -> Outbreak | None:
        """A new outbreak, unless it is the paper's."""
        return None if self.outbreak is None or self.outbreak.is_the_papers else self.outbreak

    @property
    def bands(self) -> tuple[str, ...] | None:
        """Those asked for, or else any that the interventions need."""
        interventions = [each for scenario in self.scenarios for each in scenario.interventions]
        if not self.ages and not any(each.needs_ages for each in interventions):
            return None
        named = (band for each in interventions for band in each.ages or ())
        return parted_at(self.ages or USUAL_BANDS, named)

    @model_validator(mode="after")
    def _check_ages(self) -> Self:
        if self.ages and not membership(self.ages).any(axis=0).all():
            raise InputError("ages must hold every age, as 0-17, 18-64 and 65+ do.", "ages")
        return self

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        names = [BASELINE, AVERTED, *(scenario.name.casefold() for scenario in self.scenarios)]
        if len({*names}) < len(names):
            raise InputError(
                f"Scenarios need different names, other than {BASELINE!r} and {AVERTED!r}.", "name"
            )
        return self


def plan_from_json(content: bytes | str) -> Plan:
    """A file holds one scenario's `name` and `interventions`, or a list of `scenarios`."""
    if len(content) > MOST_BYTES:
        raise InputError(f"This scenario file is too large: the limit is {MOST_BYTES:,} bytes.")
    with parse_versioned(content, "scenario file", VERSION) as document:
        del document["version"]
        if "scenarios" not in document:
            single = {
                key: document.pop(key) for key in ("name", "interventions") if key in document
            }
            document["scenarios"] = [validated(Scenario, single)]
        return validated(Plan, document)


def plan_to_json(plan: Plan, indent: int | None = 1) -> str:
    """Defaults are written out, so that a later release's defaults cannot change its meaning."""
    document: dict[str, Any] = {
        "version": VERSION,
        **plan.model_dump(mode="json", exclude_none=True),
    }
    if plan.outbreak and not plan.outbreak.has_place:
        del document["outbreak"]["place"]
    if len(plan.scenarios) == 1:
        document |= document.pop("scenarios")[0]
    return json.dumps(document, indent=indent, ensure_ascii=False)


def plan_to_link(plan: Plan) -> str:
    """The file, compressed and safe for a URL. zlib's checksum reveals a link that was cut."""
    packed = zlib.compress(plan_to_json(plan, indent=None).encode(), 9)
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def plan_from_link(text: str) -> Plan:
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(base64.urlsafe_b64decode(f"{text}==="), MOST_BYTES)
    except (ValueError, zlib.error):
        content = b""
    if not content or not stream.eof:
        raise InputError("This link is damaged, perhaps cut short. Ask for it again.")
    return plan_from_json(content)
