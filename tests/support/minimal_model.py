"""The least that a model needs: a region's daily onsets are a random walk, seen through cases."""

import math

import numpy as np

from seird_core.filtering import unscented
from seird_core.filtering.smoother import Moments
from seird_core.models.batches import Filter
from seird_core.models.diseases.disease import disease_of
from seird_core.models.distributions import Normal, with_total
from seird_core.models.drivers import CONDITIONS, Drivers, Output, whole_people
from seird_core.models.extended.channels import Channel
from seird_core.models.filter_pass import Band, FilterPass
from seird_core.models.model import Model
from seird_core.models.parameters import Parameter
from seird_core.models.reports import usable
from seird_core.simd.compiled import kernel
from seird_core.simd.lane_arrays import as_lanes, scratch

LATENT_DAYS, INFECTIOUS_DAYS, SHARE_SEEN = 3, 5, 0.3
WALK = Parameter(
    "walk", "Weekly change", "", "", help="The typical relative step of the onsets.",
    default=0.2, bounds=(0.01, 2), limits=(0, 5), fitted=True, log_scale=True,
)  # fmt: skip


@kernel
def _filter(block, cases, workspace, track, scores):
    """A Kalman filter of expected cases. `track` is (predicted and filtered, steps, regions)."""
    walk, mean, covariance, cross = as_lanes(block, 1), scratch(1), scratch(1, 1), scratch(1)
    total = 0.0
    for region in range(cases.shape[1]):
        mean[0] = covariance[0, 0] = 1.0 if math.isnan(cases[0, region]) else cases[0, region] + 1
        for step in range(len(cases)):
            change = walk[region, 0] * (mean[0] + 1)
            covariance[0, 0] += change * change
            if track.mean.size:
                unscented.record(mean, covariance, track, (0, step, region))
            if step and not math.isnan(cases[step, region]):
                cross[0], innovation = covariance[0, 0], cases[step, region] - mean[0]
                variance = covariance[0, 0] + mean[0] + 1
                unscented.condition(mean, covariance, cross, innovation, variance, 1)
                total -= 0.5 * (np.log(2 * math.pi * variance) + innovation * innovation / variance)
            if track.mean.size:
                unscented.record(mean, covariance, track, (1, step, region))
    as_lanes(scores)[0] = total


class WalkFilter(Filter):
    kernel = _filter

    def __init__(self, data, model):
        super().__init__(data, model)
        self.inputs = usable(data.cases)

    def arrange(self, values):
        return (np.moveaxis(values, 1, -1).copy(),)

    def new_workspace(self):
        return np.empty(0)

    def new_track(self, steps):
        return Moments.zeros((2, steps, len(self.data.regions)), 1)


class WalkPass(FilterPass):
    title, filter_type = "Random walk", WalkFilter

    @staticmethod
    def declare(data, disease):
        disease = disease or disease_of(data)
        return Model("walk", WalkPass.title, (WALK,), disease=disease, streams=("cases",))

    def predictions(self):
        mean, variance = self.track.mean[0, 1:, :, 0], self.track.variance[0, 1:, :, 0]
        return {"cases": Normal(mean, variance + mean + 1, np.zeros_like(mean))}

    def _people(self, deviations=0.0):
        """E, I and R of a steady epidemic, each (steps, regions)."""
        cases = self.track.mean[1, ..., 0] + deviations * np.sqrt(self.track.variance[1, ..., 0])
        daily = np.maximum(cases, 0) / SHARE_SEEN / self.data.step_days
        removed = (daily * self.data.step_days).cumsum(axis=0)
        return daily * LATENT_DAYS, daily * INFECTIOUS_DAYS, removed

    def states(self, alternatives):
        everyone, edges = with_total(self.data.population[None]), []
        for deviations in (0, -1.96, 1.96):
            people = dict(zip("EIR", map(with_total, self._people(deviations)), strict=True))
            ever = sum(people.values())
            infections = people["E"] / LATENT_DAYS * self.data.step_days
            more = {"infections": infections, "ever_infected": ever / everyone}
            edges.append({"S": everyone - ever, **people, **more, "Rt": np.ones_like(ever)})
        return {
            name: Band(middle, *np.sort([edges[1][name], edges[2][name]], axis=0))
            for name, middle in edges[0].items()
        }

    def drivers(self, step, days, random_draws):
        population, regions = self.data.population, len(self.data.regions)
        start = np.stack([*(each[step] for each in self._people()), np.zeros(regions)], axis=-1)
        people = whole_people(start, population, random_draws.uniform("whole", 4))
        susceptible = 1 - start.sum(axis=-1) / population
        return Drivers(
            people,
            rates=np.tile([1 / LATENT_DAYS, 1 / INFECTIOUS_DAYS, 0, 0], (regions, 1)),
            importation=np.zeros(regions),
            transmission=1 / (INFECTIOUS_DAYS * susceptible * self.data.contact),
            outputs=(Output("cases", "onsets", Channel(SHARE_SEEN), is_drawn=True),),
            conditions=np.zeros((1, regions), CONDITIONS),
            detected=np.full(regions, SHARE_SEEN),
            tick_days=1,
            step_ticks=self.data.step_days,
            report=lambda stream, expected, lead: expected,
        )

    def caveats(self):
        return ["This model takes the epidemic to be steady."]
