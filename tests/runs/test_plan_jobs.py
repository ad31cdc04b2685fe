import pytest

import seird_core as seird
from seird_core.projection.planning import searches
from seird_core.projection.planning.answers import answer_from_bytes
from seird_core.projection.planning.questions import CutQuestion
from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.scenarios.plans import Hospital, Plan
from seird_core.runs.planning import PLAN, PlanSettings, forget_old_plans
from seird_core.runs.worker import Worker

OUTBREAK = Outbreak(disease="flu", infectious=1000)
QUESTION = CutQuestion(plan=Plan(outbreak=OUTBREAK, weeks=4, hospital=Hospital(capacity=30)))


@pytest.fixture(scope="module")
def place():
    return seird.load("texas-fall-2020", regions=["3", "6"])


def test_a_job_gives_the_answer_of_a_direct_search(work, place):
    id = work.jobs.submit("ann", "Plan", place, PlanSettings(question=QUESTION))
    assert Worker(work.jobs).work_once()
    answer = answer_from_bytes(work.store.content(id, PLAN))
    assert answer.best.interventions
    assert answer == searches.answer(QUESTION, place)


def test_a_search_fails_clearly_if_its_fit_is_gone(work, place):
    id = work.jobs.submit("ann", "Plan", place, PlanSettings(question=QUESTION, fit="gone"))
    Worker(work.jobs).work_once()
    assert "That fit does not exist" in work.watch(id).error


def test_only_the_newest_ended_searches_are_kept(work, place):
    running = work.jobs.submit("ann", "Plan", place, PlanSettings(question=QUESTION))
    for _ in range(12):
        work.store.save("ann", PLAN, "Plan", b"")
    forget_old_plans(work.store, "ann")
    kept = [item.id for item in work.store.items_of("ann", PLAN)]
    assert (len(kept), running in kept) == (11, True)
