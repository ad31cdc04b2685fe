"""Find the parameters' best values, and how well the data pin them down."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from seird_core.arrays import Floats
from seird_core.errors import InputError
from seird_core.fitting import curvature, fish_school
from seird_core.fitting.passes import filter_ready
from seird_core.fitting.progress import FitProgress, Listener
from seird_core.fitting.replay import Replay, record
from seird_core.fitting.search_space import SearchSpace
from seird_core.fitting.settings import SHARED, FitSettings
from seird_core.models.batches import Filter
from seird_core.models.filter_pass import Band

_SEARCH_SHARE = 0.85  # of the progress bar
_UNIDENTIFIED = 0.25**2  # a variance in the cube, at which the interval spans it
_MOSTLY_PRIOR = 0.7  # the share of the prior's variance that remains
_MOST_ALTERNATIVES = 12
_MOST_NAMED = 3  # in a note
# Regions err together, so hundreds of them must not outvote a prior as if they were independent.
_MOST_INDEPENDENT_REGIONS = 20


@dataclass(frozen=True, eq=False)
class Peak:
    """The best point in the unit cube."""

    space: SearchSpace
    position: Floats
    covariance: Floats
    history: tuple[float | None, ...]
    replay: Replay | None = None

    def band(self) -> Band:
        """In the parameters' own units, cut at the bounds."""
        reach = special.ndtri(0.975) * np.sqrt(np.diag(self.covariance))
        return Band(*self.space.natural(self.position + np.outer([0, -1, 1], reach)))

    def alternatives(self) -> list[Floats]:
        """Parameter values one standard error away, along the widest directions."""
        sizes, directions = np.linalg.eigh(self.covariance)
        offsets = (directions * np.sqrt(np.abs(sizes))).T[-_MOST_ALTERNATIVES:]
        inward = np.where(np.sum(offsets * (0.5 - self.position), axis=1, keepdims=True) < 0, -1, 1)
        return list(self.space.values(self.space.natural(self.position + inward * offsets)))

    def caveats(self) -> list[str]:
        found = defaultdict(list)
        variances = np.diag(self.covariance)
        for axis, position, variance in zip(
            self.space.unknowns, self.position, variances, strict=True
        ):
            where = "" if axis.region == SHARED else f" in {axis.region}"
            name = (
                axis.parameter.label[0].lower()
                + axis.parameter.label[1:].replace("R_t", "Rₜ")
                + where
            )
            if min(position, 1 - position) < curvature.ON_BOUND:
                found["On a bound of the search, so the interval is rough"].append(
                    f"{name} ({axis.value_at(position):.3g})"
                )
            elif variance * axis.prior_curvature > _MOSTLY_PRIOR:
                found["The data say little, so the prior decides"].append(name)
            elif variance > _UNIDENTIFIED:
                found["Not identified by the data"].append(name)
        return [f"{problem}: {_briefly(names)}." for problem, names in found.items()]


def make_objective(method: Filter, space: SearchSpace) -> fish_school.Objective:
    """The log-likelihood plus the model's priors, over the unit cube."""
    has_priors = any(axis.parameter.prior_spread for axis in space.unknowns)
    weight = min(_MOST_INDEPENDENT_REGIONS / len(method.strata.regions), 1) if has_priors else 1

    def objective(positions: Floats) -> Floats:
        natural = space.natural(positions)
        return weight * method.log_likelihood(space.values(natural)) + space.log_prior(natural)

    return objective


def find_peak(method: Filter, space: SearchSpace, settings: FitSettings, listen: Listener) -> Peak:
    if not space.unknowns:
        return Peak(space, np.empty(0), np.empty((0, 0)), ())
    if not filter_ready(settings.model):
        listen(FitProgress("compiling", 0))
    objective, names = make_objective(method, space), [axis.key for axis in space.unknowns]
    if peak := _climb_from_warm_start(objective, space, settings, listen):
        return peak
    history: list[float | None] = []
    tolerance = 0 if space.model.has_kinks else fish_school.TOLERANCE
    schools = fish_school.search(
        objective, len(names), settings.seed, settings.fish, settings.iterations, tolerance
    )
    seen = []
    for school in schools:
        seen.append(school)
        history.append(_finite(school.best_score))
        progress = FitProgress(
            "searching",
            _SEARCH_SHARE * len(history) / settings.iterations,
            list(history),
            names,
            space.natural(school.positions).tolist(),
            [_finite(score) for score in school.scores],
        )
        listen(progress)
    if not np.isfinite(school.best_score):
        raise InputError("No values within these bounds are possible. Widen the bounds.", "bounds")
    progress = replace(progress, stage="polishing", fraction=_SEARCH_SHARE)
    position = curvature.polish(objective, school.best_position, lambda: listen(progress))
    listen(replace(progress, stage="summarising", fraction=0.95))
    peak = _measured(objective, space, position)
    replay = record(space, seen, position, peak.covariance)
    return replace(peak, history=tuple(history), replay=replay)


def _measured(objective: fish_school.Objective, space: SearchSpace, position: Floats) -> Peak:
    priors = np.array([axis.prior_curvature for axis in space.unknowns])
    return Peak(space, position, curvature.covariance_at(objective, position, priors), ())


def _briefly(names: list[str]) -> str:
    """The table of parameters has them all, with their intervals."""
    if len(names) <= _MOST_NAMED:
        return "; ".join(names)
    return f"{names[0]} and {len(names) - 1} other parameters"


def _finite(score: float) -> float | None:
    return float(score) if np.isfinite(score) else None


def _climb_from_warm_start(
    objective: fish_school.Objective, space: SearchSpace, settings: FitSettings, listen: Listener
) -> Peak | None:
    """None if the school must search after all. A climb alone would stop at a kink."""
    if space.model.has_kinks or any(a.key not in settings.warm_start for a in space.unknowns):
        return None
    start = np.array([a.position_of(settings.warm_start[a.key]) for a in space.unknowns])
    if not np.isfinite(objective(start[None])[0]):
        return None
    position = curvature.polish(objective, start, lambda: listen(FitProgress("polishing", 0)))
    listen(FitProgress("summarising", _SEARCH_SHARE))
    return _measured(objective, space, position)
