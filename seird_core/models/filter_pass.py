"""One pass of a filter, read as states, predictions and the start of a simulation."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from seird_core.arrays import Floats
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.ages.structure import AgeStructure
from seird_core.datasets.dataset import Dataset
from seird_core.models.batches import Filter
from seird_core.models.diseases.disease import Disease
from seird_core.models.distributions import Predictive
from seird_core.models.drivers import Drivers
from seird_core.models.model import Model
from seird_core.models.random_draws import RandomDraws


class Band(NamedTuple):
    """An estimate with its 95% interval."""

    estimate: Floats
    low: Floats
    high: Floats


class FilterPass(ABC):
    """Each model has a subclass, which is all that the rest of the product knows of it."""

    title: ClassVar[str]
    filter_type: ClassVar[type[Filter]]

    def __init__(self, method: Filter, values: Floats) -> None:
        """`values` is (regions, parameters)."""
        self.method, self.data, self.model = method, method.data, method.model
        self.strata, self.named = method.strata, method.named(values)
        self.named_by_region = method.model.named(values)
        self.track, self.log_likelihood = method.track(values)

    @property
    def structure(self) -> AgeStructure | None:
        """Of the age groups, if they are told apart."""
        return None

    @property
    def ages(self) -> tuple[str, ...]:
        """Those of the results: each region and their total has a column for each."""
        bands = self.structure.bands if self.structure else ()
        return (*bands, ALL_AGES) if self.data.ages else ()

    def random_draws(self, seed: int, runs: int) -> RandomDraws:
        return RandomDraws(seed, runs, len(self.strata.regions))

    @staticmethod
    @abstractmethod
    def declare(data: Dataset, disease: Disease | None) -> Model:
        """The model's parameters for these data. With no disease, it is the one that they name."""

    @abstractmethod
    def predictions(self) -> dict[str, Predictive]:
        """Each stream that is reported, and cumulative_deaths, for every step but the first."""

    @abstractmethod
    def states(self, alternatives: Sequence[Floats]) -> dict[str, Band]:
        """Each quantity as (steps, regions and their total).

        `alternatives` are parameter values, each one standard error away in another direction.
        """

    @abstractmethod
    def drivers(self, step: int, days: int, random_draws: RandomDraws) -> Drivers:
        """For runs of at least `days` that start at the end of `step`."""

    @abstractmethod
    def caveats(self) -> list[str]:
        """What a reader must know about the model's assumptions on these data."""

    def residual_estimates(self) -> dict[str, Band]:
        """Parameters that are estimated from the errors, outside the likelihood."""
        return {}

    def weights(self) -> dict[str, Floats]:
        """By stream, (steps, regions and their total): below 1 for a report partly set aside."""
        return {}
