"""How much graver an infection is at one age than at another."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from seird_core.arrays import Floats
from seird_core.datasets.ages.bands import membership, regrouping
from seird_core.errors import InputError

_Risks = tuple[Annotated[float, Field(gt=0)], ...]
_RISK_OF_STREAM = {"admissions": "admission", "in_hospital": "admission", "deaths": "death"}


class Severity(BaseModel):
    """Relative risks for each infection. Their level is set by the disease's overall shares."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    ages: tuple[str, ...] = Field(min_length=1)
    admission: _Risks
    death: _Risks
    source: str = ""

    @model_validator(mode="after")
    def _check_ages(self) -> Self:
        membership(self.ages)
        if not len(self.ages) == len(self.admission) == len(self.death):
            raise InputError("[severity] needs one admission and one death risk for each age.")
        return self

    def relative_risk(self, stream: str, bands: Sequence[str], pyramid: Floats) -> Floats:
        """(bands,). Cases, visits and wastewater see every age alike."""
        if stream not in _RISK_OF_STREAM:
            return np.ones(len(bands))
        return regrouping(self.ages, bands, pyramid) @ getattr(self, _RISK_OF_STREAM[stream])


EQUAL_SEVERITY = Severity(
    ages=("0+",),
    admission=(1,),
    death=(1,),
    source="The disease gives none, so all ages are alike.",
)
