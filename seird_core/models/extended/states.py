"""From the extended model's smoothed state, in logs and shares, to people with intervals."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from seird_core.arrays import Bools, Floats
from seird_core.models.extended import equations, history
from seird_core.models.extended.channels import LOG_EXPOSED, LOG_INFECTIOUS, REMOVED_SHARE
from seird_core.models.filter_pass import Band
from seird_core.models.reports import total_before

if TYPE_CHECKING:
    from seird_core.models.extended.predictions import ExtendedPass

_NORMAL = special.ndtri(0.975)
_WIDEST = 10.0  # the half-width, in logs, of an interval that says nothing
# In scales. A smoothed R_t rests on many reports, so its error lacks their heavy tails, and true
# R_t is smoother than a random walk. On simulated truth this holds 95%.
_RT_REACH = 1.8
_TRUSTED = 0.5  # the weight from which a report counts as its own step's


def summarise(filtered: "ExtendedPass", others: Iterable["ExtendedPass"]) -> dict[str, Band]:
    """`others` have the parameters one standard error away, which widens each interval."""
    states = _States(filtered)
    bands, variances = states.bands(), dict[str, Floats]()
    for other in others:
        for name, band in _States(other).bands().items():
            change = np.log((band.estimate + 1e-9) / (bands[name].estimate + 1e-9))
            variances[name] = variances.get(name, 0) + np.nan_to_num(change) ** 2
    for name, variance in variances.items():
        most = {"Rt": np.inf, "ever_infected": 1}.get(name, states.everyone)
        bands[name] = _widened(bands[name], _NORMAL * np.sqrt(variance), most)
    return states.no_fewer_than_reported(bands)


def _widened(band: Band, reach: Floats, most: Floats | float) -> Band:
    centre = band.estimate + 1e-12
    below, above = (np.abs(np.log((limit + 1e-12) / centre)) for limit in (band.low, band.high))
    low = np.minimum(centre * np.exp(-np.hypot(below, reach)), band.low)
    high = np.minimum(centre * np.exp(np.minimum(np.hypot(above, reach), _WIDEST)), most)
    return Band(band.estimate, low, np.maximum(high, band.high))


class _States:
    """Arrays are (steps, regions). A spread is a Student-t scale, in the amount's own units."""

    def __init__(self, filtered: "ExtendedPass") -> None:
        self.filtered, self.data, self.layout = filtered, filtered.strata, filtered.layout
        self.sums = filtered.sums
        self.logs = np.moveaxis(filtered.smoothed.moments.mean, -1, 0)
        self.scales = np.moveaxis(np.sqrt(filtered.smoothed.moments.variance), -1, 0)
        self.people, self.everyone = self.data.population, self.sums.of(self.data.population[None])
        self.student = special.stdtrit(filtered.freedom, 0.975)
        self.share_error = filtered.named["reported_share_doubt"][0]

    def bands(self) -> dict[str, Band]:
        people, scales, values = self.people, self.scales, self.filtered.values
        exposed, infectious = self._count(LOG_EXPOSED), self._count(LOG_INFECTIOUS)
        dead = self._dead if self.data.has("deaths") else Band(*[0 * self.everyone] * 3)
        room = people - equations.least_susceptible(values, people) - exposed - infectious
        removed = np.clip(self.logs[REMOVED_SHARE] * people, self.sums.parts(dead.estimate), room)
        removed_spread, immune = scales[REMOVED_SHARE] * people, values.immune_share * people
        touched = exposed + infectious + removed
        touched_spread = removed_spread + (exposed + infectious) * scales[LOG_INFECTIOUS]
        onsets = np.exp(np.minimum(self.logs[self.layout.log_onsets], np.log(people)))
        infections = np.clip(onsets + np.diff(exposed, axis=0, prepend=exposed[:1]), 0, people)
        not_susceptible = self._share_band(touched, touched_spread, immune)
        recovered = self._share_band(
            removed - self.sums.parts(dead.estimate), removed_spread, immune
        )
        is_first = self.filtered.method.inputs.conditions["is_first"] > 0
        ever_infected = _ever_infected(touched, infections, people, immune, is_first)
        bands = {
            "S": Band(
                estimate=self.everyone * (1 - not_susceptible.estimate),
                low=self.everyone * (1 - not_susceptible.high),
                high=self.everyone * (1 - not_susceptible.low),
            ),
            "E": self._count_band(exposed, exposed * scales[LOG_EXPOSED]),
            "I": self._count_band(infectious, infectious * scales[LOG_INFECTIOUS]),
            "R": Band(*(self.everyone * part for part in recovered)),
            **({"D": dead} if self.data.has("deaths") else {}),
            "infections": self._count_band(infections, infections * scales[LOG_EXPOSED]),
            "ever_infected": self._share_band(ever_infected, touched_spread, 0 * immune),
            "Rt": self._reproduction(infectious),
        }
        return bands | {name: self._total_alone(name) for name in self.data.totals}

    def no_fewer_than_reported(self, bands: dict[str, Band]) -> dict[str, Band]:
        """Each case is an infection, unless it is a false positive or part of a dump."""
        if self.layout.streams[0].name != "cases":
            return bands
        false = (
            self.filtered.named["false_positive_rate"]
            * self.filtered.method.inputs.conditions["tests"]
        )
        cases = np.clip(np.nan_to_num(self.data.cases) - false, 0, self.people)
        weekly = np.where(self.sums.parts(self.filtered.weights()["cases"]) >= _TRUSTED, cases, 0)
        estimate = self.sums.of(np.maximum(self.sums.parts(bands["infections"].estimate), weekly))
        _, low, high = bands["infections"]
        infections = Band(
            estimate, np.maximum(low, self.sums.of(weekly)), np.maximum(high, estimate)
        )
        ever = bands["ever_infected"]  # some may be reinfections, so the estimate stands
        before = total_before(self.data.cases, self.data.cumulative_cases)
        least = np.minimum(
            self.sums.of(before + cases.cumsum(axis=0)) / self.everyone, ever.estimate
        )
        return bands | {
            "infections": infections,
            "ever_infected": ever._replace(low=np.maximum(ever.low, least)),
        }

    def _count(self, index: int) -> Floats:
        return np.exp(np.minimum(self.logs[index], np.log(self.people / 4)))

    def _factors(self, amount: Floats, spread: Floats, share_error: float) -> tuple[Floats, Floats]:
        """From an estimate to its limits. Fewer infections mean a larger share, up to 1."""
        relative = self.sums.spread(spread) / np.maximum(self.sums.of(amount), 1e-12)
        share = self.filtered.channels[0].share if self.layout.streams[0].is_count else 1e-9
        downward = min(_NORMAL * share_error, -np.log(np.min(share)))
        low, high = (
            np.minimum(np.hypot(self.student * relative, reach), _WIDEST)
            for reach in (downward, _NORMAL * share_error)
        )
        return np.exp(-low), np.exp(high)

    def _count_band(self, amount: Floats, spread: Floats, share_error: float | None = None) -> Band:
        error = self.share_error if share_error is None else share_error
        (low, high), total = self._factors(amount, spread, error), self.sums.of(amount)
        return Band(total, total * low, np.minimum(total * high, np.maximum(self.everyone, total)))

    def _share_band(self, amount: Floats, spread: Floats, immune: Floats) -> Band:
        """The factors scale the hazard of those not immune at first, so no share passes 1."""
        immune = np.minimum(immune, amount)
        low, high = self._factors(amount - immune, spread, self.share_error)
        at_risk = 1 - self.sums.of(immune) / self.everyone
        spared = np.clip((1 - self.sums.of(amount) / self.everyone) / at_risk, 0, 1)
        return Band(*(1 - at_risk * spared**factor for factor in (1, low, high)))

    def _stream(self, name: str) -> tuple[Floats, Floats]:
        """The estimate of what a stream would report, and its relative spread."""
        index = self.layout.position(name)
        output = self.layout.wiring["output"][index]
        logs, variance = self.logs[output], self.scales[output] ** 2
        if name in self.data.totals:
            scale = history.smooth_total(self.filtered.track, index).moments
            logs, variance = logs + scale.mean[..., 0], variance + scale.variance[..., 0]
        return np.exp(np.minimum(logs, 20)) * self.filtered.channels[index].unit, np.sqrt(variance)

    def _total_alone(self, name: str) -> Band:
        amount, relative = self._stream(name)
        stream = self.layout.streams[self.layout.position(name)]
        weights = stream.weights(self.people)
        parts = amount * weights
        low, high = self._factors(parts, parts * relative, 0)
        estimate = self.sums.of(amount) if stream.is_count else self.sums.mean(amount, weights)
        return Band(estimate, estimate * low, estimate * high)

    @cached_property
    def _dead(self) -> Band:
        """The reported deaths, those filled in where reports are missing, and those awaited."""
        data, wire = self.data, self.layout.wiring[self.layout.position("deaths")]
        stages = range(wire["first_stage"], wire["first_stage"] + wire["stages"])
        estimate, relative = self._stream("deaths")
        filled_in = np.isnan(data.deaths) * estimate
        before = total_before(data.deaths, data.cumulative_deaths)
        reported = before + np.cumsum(np.nan_to_num(data.deaths) + filled_in, axis=0)
        reported = np.clip(reported, 0, self.people / 8)
        awaited = np.minimum(sum(map(self._count, stages)), self.people / 8)
        seen = np.maximum(reported - filled_in.cumsum(axis=0), 0)
        spread = awaited * self.scales[stages[0]] + (filled_in * relative).cumsum(axis=0)
        unseen = self._count_band(reported + awaited - seen, spread, 0)
        return Band(*(np.minimum(self.sums.of(seen) + part, self.everyone) for part in unseen))

    def _reproduction(self, infectious: Floats) -> Band:
        """A sum's is the mean of its parts', weighted by their infectious."""
        index = self.layout.log_rt_in_force
        values, scales = np.exp(np.clip(self.logs[index], -_WIDEST, _WIDEST)), self.scales[index]
        weights = (infectious + 1e-9) / (infectious + 1e-9).sum(axis=1, keepdims=True)
        estimate, parts = self.sums.mean(values, weights), values * weights
        relative = self.sums.spread(parts * scales) / self.sums.of(parts)
        factor = np.exp(np.minimum(_RT_REACH * relative, _WIDEST))
        return Band(estimate, estimate / factor, estimate * factor)


def _ever_infected(
    touched: Floats, infections: Floats, people: Floats, immune: Floats, is_first: Bools
) -> Floats:
    """Infections fall on the never infected and on those whose immunity waned alike."""
    escaped = np.maximum(1 - infections[1:] / (people - touched[:-1]), 0.1)
    spared = np.minimum((people - touched) / (people - immune), 1)  # as at a region's start
    for step, share in enumerate(escaped, 1):
        spared[step] = np.where(is_first[step], spared[step], spared[step - 1] * share)
    return (people - immune) * (1 - spared)
