"""What a search finds, beside the plain alternative, and how that is stored."""

import json

from seird_core.formats import parse_versioned, validated
from seird_core.projection.planning.questions import CutQuestion, DoseQuestion
from seird_core.projection.scenarios.interventions import Intervention, Strict

VERSION = 1


class JudgedCuts(Strict):
    interventions: tuple[Intervention, ...]  # without those that were given
    cost: float  # in person-days of restriction
    chance: float  # of staying within capacity, on fresh runs


class CutAnswer(Strict):
    question: CutQuestion
    best: JudgedCuts
    plain: JudgedCuts  # the uniform cut
    is_too_late: bool  # both are then a full stop
    weeks_after: int
    chance_over_after: float  # of exceeding capacity in those weeks, with the cuts lifted

    @property
    def saving(self) -> float:
        return 1 - self.best.cost / self.plain.cost if self.plain.cost else 0.0


class JudgedDoses(Strict):
    interventions: tuple[Intervention, ...]  # without those that were given
    averted: float  # the mean of fresh runs
    low: float
    high: float


class DoseAnswer(Strict):
    question: DoseQuestion
    best: JudgedDoses
    plain: JudgedDoses  # the split by population

    @property
    def gain(self) -> float:
        return self.best.averted / self.plain.averted - 1 if self.plain.averted > 0 else 0.0


Answer = CutAnswer | DoseAnswer


def answer_to_bytes(answer: Answer) -> bytes:
    return json.dumps({"version": VERSION, **answer.model_dump(mode="json")}).encode()


def answer_from_bytes(content: bytes) -> Answer:
    with parse_versioned(content, "plan", VERSION) as document:
        del document["version"]
        if document["question"]["kind"] == "doses":
            return validated(DoseAnswer, document)
        return validated(CutAnswer, document)
