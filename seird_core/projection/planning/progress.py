"""How far a search for a plan has come."""

from collections.abc import Callable
from dataclasses import dataclass

STAGES = {
    "planning": "Searching for the plan",
    "calibrating": "Setting its strength on new runs",
    "judging": "Judging it on fresh runs",
}


@dataclass(frozen=True)
class PlanProgress:
    stage: str
    fraction: float


# It may raise CancelledError to stop the search.
Listener = Callable[[PlanProgress], None]
