"""The cheapest cuts that keep one batch of runs within capacity, by steps in a trust region."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, minimize

from seird_core.arrays import Floats
from seird_core.projection.planning.load_model import NUDGE, LoadModel, linearise
from seird_core.projection.planning.schedule import Schedule
from seird_core.projection.scenarios.comparison import total_by_run
from seird_core.projection.simulator.runs import Runs

MOST_STEPS = 10
_FIRST_RADIUS = 0.15
_ROOM = 0.005  # in the log peak
_LEAST_GAIN, _SMALL_MISS = 0.007, 0.03  # of the cost
_ROUNDS, _STIFFNESS, _LEAST_STEEPNESS = 4, 20.0, 0.05  # of the augmented Lagrangian


def search_cuts(
    simulate: Callable[[Floats], Runs],
    schedule: Schedule,
    uniform: float,
    capacity: float,
    chance: float,
) -> Floats:
    """It starts from `uniform`, a cut that is known to be enough."""

    def log_peak(runs: Runs) -> float:
        return float(np.log(np.quantile(total_by_run(runs, "peak_hospitalized"), chance) + 1e-9))

    cuts = schedule.uniform(min(uniform, 1 - NUDGE))
    runs, radius, price = simulate(cuts), _FIRST_RADIUS, 0.0
    # These runs may be unlucky ones, of which even a full stop would not keep enough.
    lowest = min(log_peak(simulate(schedule.uniform(1))) + _ROOM, log_peak(runs))
    limit = max(np.log(capacity + 1e-9), lowest)
    worth = schedule.cost(cuts)
    for _ in range(MOST_STEPS):
        model = linearise(simulate, cuts, runs, schedule, np.exp(limit), chance)
        smoothing, before = model.log_peak(cuts)[0] - log_peak(runs), worth
        cuts, price = _step(model, schedule, limit + smoothing, radius, price)
        if not cuts.any():
            return model.cuts
        runs = simulate(cuts)
        # The price turns a miss of the limit into the cost of making up for it.
        miss = price * (log_peak(runs) - limit)
        worth = schedule.cost(cuts) * (1 + max(miss, -0.5))
        if abs(worth / before - 1) < _LEAST_GAIN and abs(miss) < _SMALL_MISS:
            break
        if miss > (1 - worth / before) / 2:
            radius *= 0.6
    return cuts


def _step(
    model: LoadModel, schedule: Schedule, limit: float, radius: float, price: float
) -> tuple[Floats, float]:
    """The model's cheapest cuts nearby, and the limit's Lagrange multiplier."""
    scale = np.sqrt(schedule.person_days / schedule.cost(model.cuts))  # the cost is then |x|²
    steepness = ((model.log_peak(model.cuts)[1] / scale) ** 2).sum()
    stiffness = _STIFFNESS / max(steepness, _LEAST_STEEPNESS)

    def lagrangian(point: Floats) -> tuple[float, Floats]:
        peak, gradient = model.log_peak(point.reshape(scale.shape) / scale)
        pull = max(price + stiffness * (peak - limit), 0)
        value = point @ point + pull**2 / (2 * stiffness)
        return value, 2 * point + pull * (gradient / scale).ravel()

    low, high = (np.clip(model.cuts + move, 0, 1 - NUDGE) * scale for move in (-radius, radius))
    bounds, cuts = Bounds(low.ravel(), high.ravel()), model.cuts
    for _ in range(_ROUNDS):
        found = minimize(
            lagrangian,
            (cuts * scale).ravel(),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"maxfun": 50, "ftol": 1e-5},
        )
        cuts = np.clip(found.x.reshape(scale.shape) / scale, 0, 1 - NUDGE)
        excess = model.log_peak(cuts)[0] - limit
        price = max(price + stiffness * excess, 0)
        if price * abs(excess) < _LEAST_GAIN / 2:
            break
    return cuts, price
