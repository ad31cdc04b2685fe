"""A search for a plan as a job: what it is given, and its work."""

from typing import Any

from pydantic import Field

from seird_core.datasets.dataset import Dataset
from seird_core.fitting.storage import fit_from_bytes
from seird_core.formats import validated
from seird_core.projection.planning.answers import answer_to_bytes
from seird_core.projection.planning.progress import Listener
from seird_core.projection.planning.questions import CutQuestion, DoseQuestion
from seird_core.projection.planning.searches import answer
from seird_core.projection.scenarios.interventions import Strict
from seird_core.runs.schema import UNFINISHED
from seird_core.runs.store import Store

PLAN = "plan"  # the kind of item
_KEPT = 10  # of a visitor's ended searches


class PlanSettings(Strict):
    question: CutQuestion | DoseQuestion = Field(discriminator="kind")
    fit: str | None = None  # its item; a new outbreak needs only the run's data


def compute_plan(store: Store, place: Dataset, values: dict[str, Any], listener: Listener) -> bytes:
    settings = validated(PlanSettings, values)
    source = fit_from_bytes(store.content(settings.fit, "fit")) if settings.fit else place
    return answer_to_bytes(answer(settings.question, source, listener=listener))


def forget_old_plans(store: Store, owner: str) -> None:
    """No page lists them, since an answer is kept by saving it as a scenario."""
    ended = [item for item in store.items_of(owner, PLAN) if item.status not in UNFINISHED]
    for item in ended[_KEPT:]:
        store.delete(owner, item.id)
