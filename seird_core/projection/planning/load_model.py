"""Hospital load near given cuts, as a smooth function that an optimiser can follow.

A region's log load is close to linear in the cuts. One simulation cuts a period a little more in
every region, and the change in each region's load is put down to that region and its neighbours.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, softmax

from seird_core.arrays import Floats
from seird_core.projection.planning.schedule import Schedule
from seird_core.projection.simulator.runs import HOSPITALIZED, Runs

NUDGE = 0.02
_DAYS_IN_A_PERIOD = 5  # at which the load is read
_PEAK_SOFTNESS = 0.005  # of the log load
_WIDEST_REACH, _WIDEST_BAND = 0.08, 0.1  # of the kernel: in the share of runs, and in log load
_NEGLIGIBLE = 1e-3  # of the capacity


@dataclass(frozen=True, eq=False)
class LoadModel:
    cuts: Floats
    log_load: np.ndarray  # (regions, runs, days read)
    slopes: np.ndarray  # (regions, periods, runs × days read)
    causes: Floats  # (periods, regions, regions): each one's part in the first's slope
    chance: float
    bandwidth: float

    def log_peak(self, cuts: Floats) -> tuple[float, Floats]:
        """A smoothed quantile over the runs of the total's log peak, and its gradient."""
        felt = np.einsum("prs,ps->rp", self.causes, cuts - self.cuts).astype(np.float32)
        change = (felt[:, None] @ self.slopes).reshape(self.log_load.shape)
        load = np.exp(np.clip(self.log_load + change, -30, 60))
        total = load.sum(axis=0, dtype=float)
        highest = total.max(axis=1, keepdims=True)
        nearness = np.exp(np.maximum(np.log(total / highest) / _PEAK_SOFTNESS, -30))
        peaks = np.log(highest[:, 0]) + _PEAK_SOFTNESS * np.log(nearness.sum(axis=1))
        quantile, weights = _smoothed_quantile(peaks, self.chance, self.bandwidth)
        weights = np.where(weights > 1e-9, weights, 0)  # denormal numbers are slow
        load *= (weights[:, None] * nearness / nearness.sum(axis=1, keepdims=True) / total).astype(
            np.float32
        )
        gradient = (self.slopes @ load.reshape(len(load), -1, 1))[..., 0]
        return quantile, np.einsum("prs,rp->ps", self.causes, gradient)


def linearise(
    simulate: Callable[[Floats], Runs],
    cuts: Floats,
    runs: Runs,
    schedule: Schedule,
    capacity: float,
    chance: float,
) -> LoadModel:
    """`runs` are those of `cuts`."""
    days, (periods, regions) = runs.simulation.days, cuts.shape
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
    peaks = np.log(np.exp(base).sum(axis=0).max(axis=1))
    return LoadModel(cuts, base, slopes, causes, chance, _bandwidth(peaks, chance))


def _bandwidth(log_peaks: Floats, chance: float) -> float:
    """Wide, so that the plan suits many runs and not the one at the quantile.

    The nearer side sets it: runs far out in a heavy tail are lost anyway, and must not steer.
    """
    reach = np.clip(min(chance, 1 - chance) / 2, 3 / len(log_peaks), _WIDEST_REACH)
    gaps = np.diff(np.quantile(log_peaks, np.clip(chance + reach * np.arange(-1, 2), 0, 1)))
    return float(np.clip(gaps.min(), _PEAK_SOFTNESS, _WIDEST_BAND))


def _smoothed_quantile(values: Floats, chance: float, bandwidth: float) -> tuple[float, Floats]:
    """Of a kernel density estimate, with its gradient in the values."""
    level = np.clip(chance, 0.5 / len(values), 1 - 0.5 / len(values))
    quantile = brentq(
        lambda guess: ndtr((guess - values) / bandwidth).mean() - level,
        values.min() - 6 * bandwidth,
        values.max() + 6 * bandwidth,
    )
    return quantile, softmax(-(((quantile - values) / bandwidth) ** 2) / 2)
