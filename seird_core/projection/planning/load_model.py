"""Hospital load near given cuts, as a smooth function that an optimiser can follow.

A region's log load is close to linear in the cuts. One simulation cuts a period a little more in
every region, and the change in each region's load is put down to that region and its neighbours.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seird_core.arrays import Floats
from seird_core.projection.planning.schedule import Schedule
from seird_core.projection.simulator.runs import HOSPITALIZED, Runs

NUDGE = 0.02
_DAYS_IN_A_PERIOD = 5  # at which the load is read
_PEAK_SOFTNESS = 0.005  # of the log load
_WIDEST_KERNEL = 0.08  # in ranks over runs
_NEGLIGIBLE = 1e-3  # of the capacity


@dataclass(frozen=True, eq=False)
class LoadModel:
    cuts: Floats
    log_load: np.ndarray  # (regions, runs, days read)
    slopes: np.ndarray  # (regions, periods, runs × days read)
    causes: Floats  # (periods, regions, regions): each one's part in the first's slope
    rank_weights: Floats  # (runs,)

    def log_peak(self, cuts: Floats) -> tuple[float, Floats]:
        """A smoothed quantile over the runs of the total's log peak, and its gradient."""
        felt = np.einsum("prs,ps->rp", self.causes, cuts - self.cuts).astype(np.float32)
        change = (felt[:, None] @ self.slopes).reshape(self.log_load.shape)
        load = np.exp(np.clip(self.log_load + change, -30, 60))
        total = load.sum(axis=0, dtype=float)
        highest = total.max(axis=1, keepdims=True)
        nearness = np.exp(np.maximum(np.log(total / highest) / _PEAK_SOFTNESS, -30))
        peaks = np.log(highest[:, 0]) + _PEAK_SOFTNESS * np.log(nearness.sum(axis=1))
        weights = self.rank_weights[peaks.argsort().argsort()]
        load *= weights[:, None] * nearness / nearness.sum(axis=1, keepdims=True) / total
        gradient = (self.slopes @ load.reshape(len(load), -1, 1))[..., 0]
        return float(weights @ peaks), np.einsum("prs,rp->ps", self.causes, gradient)


def linearise(
    simulate: Callable[[Floats], Runs],
    cuts: Floats,
    runs: Runs,
    schedule: Schedule,
    capacity: float,
    chance: float,
) -> LoadModel:
    """`runs` are those of `cuts`."""
    (count, days, _), (periods, regions) = runs.of(HOSPITALIZED).shape, cuts.shape
    read = np.linspace(0, days - 1, max(_DAYS_IN_A_PERIOD * periods, 30)).round().astype(int)

    def log_load(of: Runs) -> np.ndarray:
        load = np.maximum(of.of(HOSPITALIZED)[:, read, :-1], 0) + _NEGLIGIBLE * capacity / regions
        return np.ascontiguousarray(np.log(load).transpose(2, 0, 1))

    base, infections = log_load(runs), runs.of("infections")[..., :-1].mean(axis=0)
    slopes = np.empty((regions, periods, base[0].size), np.float32)
    causes = np.empty((periods, regions, regions))
    edges = days - sum(schedule.days) + np.cumsum([0, *schedule.days])
    for period, (first, stop) in enumerate(pairwise(edges)):
        nudged = cuts + NUDGE * (np.arange(periods) == period)[:, None]
        slopes[:, period] = (log_load(simulate(nudged)) - base).reshape(regions, -1) / NUDGE
        prevalence = infections[first:stop].sum(axis=0) / schedule.place.population
        exposure = schedule.place.coupling.toarray() * (prevalence + 1e-15)
        causes[period] = exposure / exposure.sum(axis=1, keepdims=True)
    return LoadModel(cuts, base, slopes, causes, _rank_weights(count, chance))


def _rank_weights(runs: int, chance: float) -> Floats:
    """A wide kernel, so that the plan suits many runs and not the one at the quantile."""
    width = np.clip(min(chance, 1 - chance) / 2, 2 / runs, _WIDEST_KERNEL)
    distance = ((np.arange(runs) + 0.5) / runs - chance) / width
    weights = np.where(np.abs(distance) < 4, np.exp(-(distance**2) / 2), 0)
    return weights / weights.sum()
