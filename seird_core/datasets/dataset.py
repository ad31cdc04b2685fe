"""The Dataset: reports on a regular calendar, for regions of known population."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd
from scipy.sparse import csr_array

from seird_core.arrays import Floats

Step = Literal["day", "week"]
TOTAL = "total"
COMPARTMENTS = ("S", "E", "I", "R", "D")


@dataclass(frozen=True)
class Finding:
    """Something in the data that a user should know, and what was done about it."""

    kind: str
    message: str
    region: str | None = None
    date: str | None = None
    target: str | None = None
    size: float | None = None


@dataclass(frozen=True, eq=False)
class Truth:
    """What synthetic reports were drawn from."""

    states: Floats  # (dates, regions, COMPARTMENTS)
    parameters: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Dataset:
    """Counts are (dates, regions), new in each step. NaN is missing; a count may be negative."""

    name: str
    step: Step
    dates: pd.DatetimeIndex  # each step's last day, with no step left out
    regions: tuple[str, ...]
    labels: tuple[str, ...]  # the regions as people know them
    population: Floats
    cases: Floats
    deaths: Floats
    cumulative_cases: Floats  # since the epidemic began, NaN where that is not known
    cumulative_deaths: Floats
    coupling: csr_array  # c_ij, with 1 on the diagonal
    coupling_name: str = "none"
    tests: Floats | None = None
    positives: Floats | None = None
    boundaries: Mapping[str, Any] | None = None  # GeoJSON: ids are regions, outer rings clockwise
    findings: tuple[Finding, ...] = ()
    sources: tuple[str, ...] = ()
    truth: Truth | None = field(default=None, repr=False)

    @property
    def step_days(self) -> int:
        return 7 if self.step == "week" else 1
