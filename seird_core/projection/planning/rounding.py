"""Better whole percents for a plan of few cuts, where rounding one the wrong way costs much."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from seird_core.arrays import Floats

_TRIES = 4


def trade_percents(
    cuts: Floats, cost: Callable[[Floats], float], excess: Callable[[Floats], float]
) -> Floats:
    """Move some cuts by a point, so that the cost falls and there is still no excess."""
    moves = 0.01 * np.vstack([np.eye(cuts.size), -np.eye(cuts.size)]).reshape(-1, *cuts.shape)
    moves = moves[[0 <= each.min() <= each.max() <= 1 for each in (cuts + moves).round(2)]]
    now, neighbours = excess(cuts), (cuts + moves).round(2)
    costs = [cost(each) / cost(cuts) - 1 for each in neighbours]
    effects, room = np.array([excess(each) - now for each in neighbours]), -now
    once = LinearConstraint((moves != 0).reshape(len(moves), -1).T, ub=1)
    for _ in range(_TRIES):
        limit = LinearConstraint(effects, ub=room)
        found = milp(costs, integrality=1, bounds=Bounds(0, 1), constraints=[once, limit])
        if not found.success or found.fun >= 0:
            break
        chosen = found.x > 0.5
        traded = (cuts + moves[chosen].sum(axis=0)).round(2)
        if (miss := excess(traded)) <= 0:
            return traded
        room = effects[chosen].sum() - miss  # the effects do not quite add up
    return cuts
