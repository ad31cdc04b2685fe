"""The extended filter's one-step prediction of a stream, as quantiles by region and in total."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from seird_core.arrays import Floats
from seird_core.models.distributions import Predictive
from seird_core.models.extended.equations import Report
from seird_core.models.sums import Sums
from seird_core.simd.compiled import Amount

_DRAWS = 1000
_MOST_ERROR = 8.0  # in scales: a sum over many regions must not rest on the farthest tails
_WIDE, _WIDE_ERROR = 0.25, 3.0  # nor on as far, where few counts make the log's variance wide


@dataclass(frozen=True, eq=False)
class Prediction:
    """Regions are tied by a Gaussian copula with one common factor."""

    report: Report  # each (hypotheses, steps, regions), in counts
    jump_chance: Floats  # (steps, regions): the second hypothesis's weight
    unit: Floats  # (regions,)
    most: Amount  # in the stream's own units
    weights: Floats  # of the regions in the total
    sums: Sums
    is_whole: bool
    lives_on: Floats  # (steps and the one after, regions): of `silence`, for sums

    def quantiles(self, levels: Floats) -> Floats:
        by_region = self.regional_quantiles(levels)
        if self.sums.ages:
            return self._by_age(by_region, levels)
        total = by_region[:, 0] if len(self.weights) == 1 else self._total(levels)
        return np.concatenate([by_region, total[:, None]], axis=1)

    def regional_quantiles(self, levels: Floats) -> Floats:
        offset, centre, variance = (part[..., None] for part in self.report[:3])
        counts = np.exp(
            np.minimum(
                centre + np.sqrt(variance) * special.stdtrit(self.report.freedom, levels), 100
            )
        )
        counts -= offset
        mixed = self.jump_chance > 0
        counts[0][mixed] = self._mixture_quantiles(mixed, counts[:, mixed], levels)
        counts = np.maximum(counts[0], 0)
        if self.is_whole:  # the lower limit is 0 if it is less than a half, and so on
            counts = np.where(levels < 0.5, np.minimum(np.round(counts), counts), counts)
            counts = np.where(levels > 0.5, np.maximum(np.round(counts), counts), counts)
        return np.minimum(counts * self.unit[:, None], np.reshape(self.most, (-1, 1)))

    def _mixture_quantiles(self, cells: np.ndarray, ends: Floats, levels: Floats) -> Floats:
        """By bisection, since each lies between the two hypotheses' own."""
        offset, centre, variance = (part[:, cells, None] for part in self.report[:3])
        chance = self.jump_chance[cells, None]
        low, high = np.log1p(np.maximum(np.sort(ends, axis=0), 0))
        for _ in range(30):
            middle = (low + high) / 2
            errors = (np.log(np.expm1(middle) + offset) - centre) / np.sqrt(variance)
            first, second = special.stdtr(self.report.freedom, errors)
            is_short = first + chance * (second - first) < levels
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return np.expm1(low)

    def _total(self, levels: Floats) -> Floats:
        weights = (self.weights * self.unit).astype(np.float32)
        return _at_levels(np.array([weights @ counts for counts in self._draws()], float), levels)

    def _by_age(self, by_stratum: Floats, levels: Floats) -> Floats:
        """A column of one stratum has that one's own quantiles, and the others are drawn."""
        sums, weights = self.sums, self.weights[None, :, None]
        is_sum = sums.of(np.ones((1, len(self.weights))))[0] > 1
        quantiles, factors = sums.of(by_stratum * weights), weights * self.unit[:, None]
        for step, counts in enumerate(self._draws()):
            quantiles[step, is_sum] = _at_levels(sums.of(counts * factors)[0, is_sum], levels)
        return quantiles if self.is_whole else quantiles / sums.of(weights)

    def _draws(self) -> Iterator[Floats]:
        """(regions, draws) of counts. Steps reuse the same draws, so none depends on another."""
        errors, picks = _shared_draws(len(self.weights), self.sums, self.report.freedom)
        offset, centre, variance = (part[..., None].astype(np.float32) for part in self.report[:3])
        most = (self.most / self.unit)[:, None].astype(np.float32)

        def draw(hypothesis: int, step: int, rows: Amount) -> Amount:
            cells = hypothesis, step, rows
            farthest = _WIDE_ERROR + (_MOST_ERROR - _WIDE_ERROR) / (
                1 + (variance[cells] / _WIDE) ** 2
            )
            logs = centre[cells] + np.sqrt(variance[cells]) * np.minimum(errors[rows], farthest)
            return np.clip(np.exp(np.minimum(logs, 80)) - offset[cells], 0, most[rows])

        for step, chance in enumerate(self.jump_chance):
            counts = draw(0, step, np.s_[:])
            if len(rows := np.flatnonzero(chance)):
                jumped = picks[rows] < chance[rows, None]
                counts[rows] = np.where(jumped, draw(1, step, rows), counts[rows])
            counts *= picks < self.lives_on[step, :, None]
            yield counts.round() if self.is_whole else counts


def _at_levels(draws: Floats, levels: Floats) -> Floats:
    return np.sort(draws, axis=1)[:, np.minimum((levels * _DRAWS).astype(int), _DRAWS - 1)]


@lru_cache(maxsize=4)
def _student_table(freedom: float) -> tuple[Floats, Floats]:
    grid = np.linspace(-6, 6, 601)
    return grid, np.clip(special.stdtrit(freedom, special.ndtr(grid)), -_MOST_ERROR, _MOST_ERROR)


def _shared_draws(regions: int, sums: Sums, freedom: float) -> tuple[np.ndarray, Floats]:
    """(regions, draws) of Student-t errors, and of the uniform numbers that pick a hypothesis."""
    random, common = np.random.default_rng(0), special.ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
    own, correlation = random.standard_normal((regions, _DRAWS // 2)), sums.correlation
    if sums.age_bond:
        shared = random.standard_normal((regions // sums.ages, _DRAWS // 2)).repeat(sums.ages, 0)
        own = np.sqrt(1 - sums.age_bond) * own + np.sqrt(sums.age_bond) * shared
    normal = np.sqrt(correlation) * common + np.sqrt(1 - correlation) * np.hstack(
        [own, -own[:, ::-1]]
    )
    picks = np.sqrt(correlation) * random.permutation(common)
    picks = picks + np.sqrt(1 - correlation) * random.standard_normal(normal.shape)
    return np.interp(normal, *_student_table(freedom)).astype(np.float32), special.ndtr(picks)


@dataclass(frozen=True, eq=False)
class TotalAlone:
    """The total has a report of its own. The regions have none, so theirs are estimates."""

    regions: Prediction
    total: Prediction

    def quantiles(self, levels: Floats) -> Floats:
        regions = self.regions
        parts = (
            regions.quantiles(levels)[:, :-1]
            if regions.sums.ages
            else regions.regional_quantiles(levels)
        )
        return np.concatenate([parts, self.total.regional_quantiles(levels)], axis=1)


@dataclass(frozen=True, eq=False)
class OfKnownAge:
    """An age group's reports lack those whose age goes unrecorded."""

    whole: Predictive
    known: Floats  # (steps, columns): the share that is expected to have an age

    def quantiles(self, levels: Floats) -> Floats:
        return self.whole.quantiles(levels) * self.known[..., None]


@dataclass(frozen=True, eq=False)
class Cumulative:
    """New counts on top of a known total."""

    new: Predictive
    before: Floats  # (steps, regions and their total)

    def quantiles(self, levels: Floats) -> Floats:
        return self.new.quantiles(levels) + self.before[..., None]
