"""One way in to both searches, and their answers as scenarios."""

from seird_core.datasets.dataset import Dataset
from seird_core.fitting.results import Fit
from seird_core.models.diseases.disease import Disease
from seird_core.projection.planning.answers import Answer, CutAnswer
from seird_core.projection.planning.doses import best_split, settle_doses
from seird_core.projection.planning.progress import Listener
from seird_core.projection.planning.questions import CutQuestion, DoseQuestion
from seird_core.projection.planning.restriction import check_cuts, least_restrictive_plan
from seird_core.projection.scenarios.plans import Scenario
from seird_core.projection.scenarios.setting import Setting


def check(question: CutQuestion | DoseQuestion, setting: Setting) -> None:
    """Refuse at once what the search would refuse."""
    if isinstance(question, CutQuestion):
        check_cuts(question, setting)
    else:
        settle_doses(question, setting)


def answer(
    question: CutQuestion | DoseQuestion,
    source: Fit | Dataset,
    disease: Disease | None = None,
    listener: Listener = lambda _: None,
) -> Answer:
    """`source` and `disease` are as for `prepare_setting`."""
    if isinstance(question, CutQuestion):
        return least_restrictive_plan(question, source, disease, listener)
    return best_split(question, source, disease, listener)


def scenarios_of(found: Answer) -> tuple[Scenario, Scenario]:
    """The best and the plain alternative, each with the interventions that were given."""
    best, plain = (
        ("Least restrictive plan", "Uniform cut")
        if isinstance(found, CutAnswer)
        else ("Best split of doses", "Doses by population")
    )
    given = found.question.given
    return (
        Scenario(name=best, interventions=(*given, *found.best.interventions)),
        Scenario(name=plain, interventions=(*given, *found.plain.interventions)),
    )
