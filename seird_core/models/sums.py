"""From what a filter follows, regions or strata, to the columns of its results."""

from dataclasses import dataclass

import numpy as np

from seird_core.arrays import Floats
from seird_core.models.distributions import total_spread, with_total


@dataclass(frozen=True)
class Sums:
    """The columns are the regions and their total. With ages, each has its bands and their sum.

    Arrays have the parts, or the columns, on their second axis.
    """

    ages: int = 0
    correlation: float = 0.0  # of any two parts' errors
    age_bond: float = 0.0  # the share of their other variance that a region's ages have in common

    def of(self, parts: Floats) -> Floats:
        if not self.ages:
            return with_total(parts)
        grid = with_total(self._grid(parts, self.ages))
        return self._flat(np.concatenate([grid, grid.sum(axis=2, keepdims=True)], axis=2))

    def mean(self, parts: Floats, weights: Floats) -> Floats:
        """`weights` add up to 1."""
        if not self.ages:
            return np.column_stack([parts, (parts * weights).sum(axis=1)])
        return self.of(parts * weights) / self.of(weights * np.ones_like(parts))

    def parts(self, columns: Floats) -> Floats:
        if not self.ages:
            return columns[:, :-1]
        return self._flat(self._grid(columns, self.ages + 1)[:, :-1, :-1])

    def spread(self, spreads: Floats) -> Floats:
        """The standard deviation of each column, from those of the parts."""
        if not self.ages:
            return total_spread(spreads, self.correlation)
        grid = self._grid(spreads, self.ages)
        by_region = with_total(np.concatenate([grid, grid.sum(axis=2, keepdims=True)], axis=2) ** 2)
        apart = self.age_bond * self._flat(by_region) + (1 - self.age_bond) * self.of(spreads**2)
        return np.sqrt(self.correlation * self.of(spreads) ** 2 + (1 - self.correlation) * apart)

    @staticmethod
    def _grid(values: Floats, ages: int) -> Floats:
        return values.reshape(len(values), -1, ages, *values.shape[2:])

    @staticmethod
    def _flat(grid: Floats) -> Floats:
        return grid.reshape(len(grid), -1, *grid.shape[3:])
