"""The published model's states and predictions, from its filter's track."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS
from seird_core.errors import InputError
from seird_core.filtering.smoother import matrix_root
from seird_core.models.diseases.disease import FIRST_DISEASE, Disease, find_disease
from seird_core.models.distributions import Normal, Predictive, total_spread, with_total
from seird_core.models.drivers import Drivers, whole_people
from seird_core.models.filter_pass import Band, FilterPass
from seird_core.models.flows import infection_chance, reproduction_number
from seird_core.models.model import Model
from seird_core.models.published import equations as published
from seird_core.models.published.equations import DEAD, INFECTIOUS
from seird_core.models.published.kernel import NOISE_FLOOR, PublishedFilter
from seird_core.models.published.runs import Reported, constant_drivers, tested_ahead
from seird_core.models.random_draws import RandomDraws
from seird_core.simd.compiled import Amount

_Z = special.ndtri(0.975)


class PublishedPass(FilterPass):
    title, filter_type = published.MODEL.title, PublishedFilter
    method: PublishedFilter

    @staticmethod
    def declare(data: Dataset, disease: Disease | None) -> Model:
        """The paper's values are for its disease. Another gives its latent period."""
        streams = tuple(n for n in FIRST_STREAMS if data.has(n) and n not in data.totals)
        if not streams:
            raise InputError(
                "The published model reads cases and deaths by region, and these data have "
                "neither. Use the extended model.",
                "model",
            )
        disease = disease or find_disease(data.disease or FIRST_DISEASE)
        defaults = {}
        if disease.name != FIRST_DISEASE:
            defaults["incubation_rate"] = 1 / max(disease.parameters["latent_period"].value, 1)
        parameters = (
            replace(each, default=defaults.get(each.name, each.default))
            for each in published.MODEL.parameters
        )
        return replace(
            published.MODEL, parameters=tuple(parameters), disease=disease, streams=streams
        )

    @cached_property
    def values(self) -> Amount:
        return published.Values(**self.named)

    def predictions(self) -> dict[str, Predictive]:
        expected, variance = self.track.expected[1:], self.track.variance[1:]
        days, zero = self.data.step_days, np.zeros(expected.shape[:2])
        targets: dict[str, Predictive] = {
            "cases": Normal(expected[..., 0] * days, variance[..., 0] * days**2, zero),
            "deaths": self._new_deaths(expected[..., 1], variance[..., 1]),
            "cumulative_deaths": Normal(expected[..., 1], variance[..., 1], zero),
        }
        return {n: each for n, each in targets.items() if n.split("_")[-1] in self.model.streams}

    def _new_deaths(self, expected: Floats, variance: Floats) -> Normal:
        """The cumulative count less the last one, or the step's deaths if that was not reported."""
        before, sensitivity = self.track.filtered.at(np.s_[:-1]), self.values.sensitivity
        rate = sensitivity * published.step_rates(self.values, self.data.step_days).mortality
        deaths = rate * np.maximum(before.mean[..., INFECTIOUS], 0)
        redrawn = 2 * sensitivity * (1 - sensitivity) * np.abs(before.mean[..., DEAD])
        doubt = rate**2 * np.abs(before.covariance[..., INFECTIOUS, INFECTIOUS])
        last = self.method.reports["deaths"][:-1]
        has_fallen = np.cumsum(np.diff(last, axis=0, prepend=last[:1]) < 0, axis=0) > 0
        return Normal(
            np.where(np.isnan(last), deaths, expected - last),
            np.where(np.isnan(last), deaths + doubt + redrawn + NOISE_FLOOR, variance),
            np.where(has_fallen, -np.inf, 0),
        )

    def states(self, alternatives: Sequence[Floats]) -> dict[str, Band]:
        others = [type(self)(self.method, values).moments for values in alternatives]
        population = with_total(self.data.population[None])
        bands = {}
        for name, (mean, spread) in self.moments.items():
            variance = spread**2 + sum((other[name][0] - mean) ** 2 for other in others)
            most = {"Rt": np.inf, "ever_infected": 1}.get(name, population)
            offsets = (sign * _Z * np.sqrt(variance) for sign in (0, -1, 1))
            bands[name] = Band(*(np.clip(mean + offset, 0, most) for offset in offsets))
        return {
            name: band
            for name, band in bands.items()
            if name != "D" or "deaths" in self.model.streams
        }

    @cached_property
    def moments(self) -> dict[str, tuple[Floats, Floats]]:
        """Each quantity's filtered mean and standard deviation, given the parameters."""
        data, values = self.data, self.values
        means, covariances = self.track.filtered
        spreads = np.sqrt(np.abs(np.diagonal(covariances, axis1=2, axis2=3)))
        people = {
            "S": (data.population - means.sum(axis=2), np.sqrt(np.abs(covariances.sum((2, 3)))))
        }
        people |= {name: (means[..., i], spreads[..., i]) for i, name in enumerate("EIRD")}
        susceptible, infectious = (np.clip(people[name][0], 0, data.population) for name in "SI")
        pressure = (infectious / data.population) @ data.coupling.T
        chance = infection_chance(values.infection_rate * data.step_days, pressure, 0)
        infections = np.concatenate([(chance * susceptible)[:1], (chance * susceptible)[:-1]])
        relative = np.minimum(people["I"][1] / (infectious + 1), 10)
        people["infections"] = infections, np.sqrt(infections + (infections * relative) ** 2)
        moments = {  # a total is the sum of what its regions show
            name: (with_total(np.clip(mean, 0, data.population)), total_spread(spread, 0))
            for name, (mean, spread) in people.items()
        }
        everyone = with_total(data.population[None])
        moments["ever_infected"] = 1 - moments["S"][0] / everyone, moments["S"][1] / everyone
        rates = published.step_rates(values, data.step_days)  # nobody leaves I within the step
        exit_rate = np.maximum(rates.recovery + rates.mortality, 1e-9)
        each = reproduction_number(rates.infection, 1 / data.population, data.contact, exit_rate)
        weights = (infectious + 1e-9) / (infectious + 1e-9).sum(axis=1, keepdims=True)
        mean, spread = each * susceptible, each * people["S"][1]
        moments["Rt"] = (
            np.column_stack([mean, (weights * mean).sum(axis=1)]),
            np.column_stack([spread, total_spread(weights * spread, 0)[:, -1]]),
        )
        return moments

    def drivers(self, step: int, days: int, random_draws: RandomDraws) -> Drivers:
        data, moments = self.data, self.track.filtered.at(step)
        drawn = moments.mean + np.matvec(
            matrix_root(moments.covariance), random_draws.normal("start", 4)
        )
        deaths = self.method.reports["deaths"][: step + 1]
        known = Reported(
            self.model.streams,
            tested_ahead(data, self.values, moments.mean.T, step, -(-days // data.step_days)),
            deaths[-1],
            (np.diff(deaths, axis=0) < 0).any(axis=0),
        )
        people = whole_people(drawn, data.population, random_draws.uniform("whole", 4))
        note = "The published model has one transmission rate, so it may not track the reports."
        return constant_drivers(people, self.values, data.step_days, random_draws, known, note)

    def caveats(self) -> list[str]:
        notes = [
            "This model holds every rate constant over the window, and has binomial noise only."
        ]
        if self.data.ages:
            notes.append("This model has no ages, so it is fitted to their sums.")
        if np.isfinite(self.method.reports["tests"]).any():
            notes.append("Testing rates follow the last known test volume, not ε1 and ε2 as set.")
        floor, cases = self.track.false_positives[1:], self.method.reports["cases"][1:]
        if (share := np.mean(floor - 4 * np.sqrt(floor) > cases)) > 0.02:
            notes.append(
                f"The expected false positives alone exceed {share:.0%} of the reported counts. "
                "Lower the false positive or testing rates, or use the extended model."
            )
        if repairs := int(self.track.repairs.sum()):
            notes.append(
                f"The filter's covariance was repaired {repairs:,} times to stay positive."
            )
        if self.data.completeness or self.data.revisions is not None:
            notes.append("This model takes each report as it stands, however incomplete.")
        if unread := [
            STREAMS[name].noun for name in self.data.streams if name not in self.model.streams
        ]:
            notes.append(f"This model does not read the data's {' or '.join(unread)}.")
        if (self.track.filtered.mean.sum(axis=2) > 1.01 * self.data.population).any():
            notes.append("To match the reports the model needs more people than there are.")
        return notes
