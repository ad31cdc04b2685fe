"""Run a model's compiled filter: over a batch of parameter sets, or once, keeping its track."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from seird_core.arrays import Bools, Floats
from seird_core.datasets.dataset import Dataset
from seird_core.models.model import Model
from seird_core.simd.lanes import WIDTH
from seird_core.threads import in_threads, thread_count

_LEAST_WORK_FOR_A_THREAD = (
    400  # blocks times steps times regions: below it, handing over costs more
)


class Filter(ABC):
    """A filter on one data set. Parameter values are (regions, parameters), in declared order."""

    # It takes the arrays of `arrange`, then `inputs`, a workspace, a track and the scores.
    kernel: ClassVar[Any]
    inputs: Any

    def __init__(self, data: Dataset, model: Model) -> None:
        self.data, self.model = data, model
        self.strata = data  # whose regions are filtered one by one

    def named(self, values: Floats) -> dict[str, Floats]:
        """From (..., regions, parameters) to each parameter's values in the strata."""
        return self.model.named(values)

    @abstractmethod
    def arrange(self, values: Floats) -> tuple[Floats, ...]:
        """From (blocks, WIDTH, regions, parameters) to arrays of (blocks, regions, ..., WIDTH)."""

    @abstractmethod
    def new_workspace(self) -> Any:
        """Memory for the kernel, which allocates none."""

    @abstractmethod
    def new_track(self, steps: int) -> Any:
        """The arrays in which the kernel records what it believed, unless they have no steps."""

    def log_likelihood(self, values: Floats, threads: int | None = None) -> Floats:
        """One value for each of (batch, regions, parameters): -inf where it is impossible."""
        if not len(values):
            return np.empty(0)
        padded = values[np.minimum(np.arange(-(-len(values) // WIDTH) * WIDTH), len(values) - 1)]
        arrays = self.arrange(padded.reshape(-1, WIDTH, *values.shape[1:]))
        scores, no_track = np.empty((len(arrays[0]), 1, WIDTH)), self.new_track(0)

        def score(blocks: range) -> None:
            workspace = self.new_workspace()
            for block in blocks:
                own = (array[block] for array in arrays)
                type(self).kernel(*own, self.inputs, workspace, no_track, scores[block])

        work = len(scores) * self.strata.cases.size
        threads = threads or min(thread_count(), 1 + work // _LEAST_WORK_FOR_A_THREAD)
        in_threads(
            score, [range(i, len(scores), threads) for i in range(min(threads, len(scores)))]
        )
        found = scores.ravel()[: len(values)]
        return np.where(np.isfinite(found) & self._possible(values), found, -np.inf)

    def track(self, values: Floats) -> tuple[Any, float]:
        """What the filter believed and predicted at each step, and the log-likelihood."""
        track, scores = self.new_track(len(self.data.dates)), np.empty((1, WIDTH))
        arrays = self.arrange(np.broadcast_to(values, (1, WIDTH, *values.shape)))
        own = (array[0] for array in arrays)
        type(self).kernel(*own, self.inputs, self.new_workspace(), track, scores)
        return track, float(scores[0, 0])

    def _possible(self, values: Floats) -> Bools:
        low, high = self.model.limits
        possible = ((values.min(axis=1) >= low) & (values.max(axis=1) <= high)).all(axis=1)
        for constraint in self.model.constraints:
            possible &= constraint.holds(self.model.named(values)).all(axis=1)
        return possible
