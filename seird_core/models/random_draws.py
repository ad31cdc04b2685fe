"""Common random numbers: draws that depend on neither the scenario nor the number of runs."""

import zlib
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from seird_core.arrays import Floats, frozen
from seird_core.simd.compiled import Amount

_MOST_MIXING = 3.5  # a Student-t's tail beyond about its 99.8th percentile is cut


@dataclass(frozen=True)
class RandomDraws:
    """Runs come in antithetic pairs, which steadies the medians."""

    seed: int
    runs: int
    regions: int  # or strata
    ages: int = 1
    age_bond: float = 0.0  # as in `Sums`
    # Single draws, such as the reports' noise, which each scenario asks for again.
    _kept: dict[Hashable, Floats] = field(default_factory=dict, init=False, compare=False)

    def normal(self, purpose: str, size: int = 1, correlation: Amount = 0.0) -> Floats:
        """(runs, regions, size), with this correlation between any two regions."""
        if size > 1 or not isinstance(correlation, float):
            return self._correlated(purpose, size, correlation)
        if (key := (purpose, correlation)) not in self._kept:
            self._kept[key] = frozen(self._correlated(purpose, size, correlation))
        return self._kept[key]

    def _correlated(self, purpose: str, size: int, correlation: Amount) -> Floats:
        draws = self._antithetic(purpose, 1 + self.regions, size)
        own = draws[:, 1:]
        if self.age_bond:
            shared = self._antithetic(f"{purpose} by region", self.regions // self.ages, size)
            own = np.sqrt(1 - self.age_bond) * own
            own += np.sqrt(self.age_bond) * shared.repeat(self.ages, axis=1)
        return np.sqrt(correlation) * draws[:, :1] + np.sqrt(1 - correlation) * own

    def _antithetic(self, purpose: str, rows: int, size: int) -> Floats:
        if (key := (purpose, rows, size)) in self._kept:
            return self._kept[key]
        random = np.random.default_rng([self.seed, zlib.crc32(purpose.encode())])
        halves = random.standard_normal((-(-self.runs // 2), 1, rows, size))
        draws = (halves * [[[1]], [[-1]]]).reshape(-1, rows, size)[: self.runs]
        return self._kept.setdefault(key, draws) if size == 1 else draws

    def uniform(self, purpose: str, size: int = 1) -> Floats:
        return special.ndtr(self.normal(purpose, size))

    def mixing(self, purpose: str, freedom: float, correlation: float) -> Floats:
        """(runs, regions, 1): the factors that make normal draws Student-t. A pair shares one."""
        chances = special.ndtr(self.normal(purpose, 1, correlation)[::2])
        grid = np.linspace(0.0005, 0.9995, 1000)
        factors = np.interp(chances, grid, np.sqrt(freedom / special.chdtri(freedom, grid)))
        return np.minimum(factors, _MOST_MIXING).repeat(2, axis=0)[: self.runs]
