"""What a search is asked. It adds to the interventions of its plan's scenario, if that has one."""

from datetime import date
from typing import Literal

from pydantic import Field

from seird_core.projection.scenarios.interventions import Intervention, Strict
from seird_core.projection.scenarios.plans import Plan

DOSE_OUTCOMES = ("deaths", "admissions", "infections")  # the gravest first


class Question(Strict):
    plan: Plan
    start: date | None = None  # by default the first day simulated

    @property
    def given(self) -> tuple[Intervention, ...]:
        return self.plan.scenarios[0].interventions if self.plan.scenarios else ()

    def is_about(self, plan: Plan) -> bool:
        """Whether its answer still holds for `plan`, whatever other scenarios that has."""
        aside = {"scenarios", "runs", "ages"}
        known = [(), *(each.interventions for each in plan.scenarios)]
        is_same = plan.model_dump(exclude=aside) == self.plan.model_dump(exclude=aside)
        return is_same and self.given in known


class CutQuestion(Question):
    kind: Literal["cuts"] = "cuts"
    chance: float = 0.9  # of staying within capacity


class DoseQuestion(Question):
    kind: Literal["doses"] = "doses"
    doses: int = Field(ge=1, le=10**9)
    days: int = Field(default=28, ge=1, le=365)  # over which they are given
    efficacy: float = Field(default=0.9, gt=0, le=1)
    outcome: str | None = None  # by default the gravest that is simulated
