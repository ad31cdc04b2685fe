"""Both filters in plain NumPy, written from the equations and sharing no code with the kernels."""

from types import SimpleNamespace

import numpy as np
from scipy import stats


def sigma_points(mean, covariance):
    live = np.diag(covariance) > 1e-9
    root = np.zeros_like(covariance)
    root[np.ix_(live, live)] = np.linalg.cholesky(len(mean) * covariance[np.ix_(live, live)])
    return np.vstack([mean + root.T, mean - root.T])


def moments(points):
    return points.mean(axis=0), np.cov(points.T, bias=True)


def imported(data, infectious):
    return (data.coupling.toarray() - np.eye(len(data.regions))) @ (infectious / data.population)


class PublishedRegion:
    def __init__(self, values, people, days):
        self.p, self.people, self.days = SimpleNamespace(**values), people, days

    def flows(self, state, outside):
        p, (exposed, infectious, *_) = self.p, state
        exits = np.array([p.recovery_rate, p.mortality_rate]) * self.days
        force = min(p.infection_rate * self.days * (infectious / self.people + outside), 1)
        chances = np.array(
            [force, min(p.incubation_rate * self.days, 1), *exits / max(exits.sum(), 1)]
        )
        return np.array([self.people - sum(state), exposed, infectious, infectious]), chances

    def advance(self, state, outside):
        return state + self.effects() @ np.prod(self.flows(state, outside), axis=0)

    @staticmethod
    def effects():
        return np.array([[1, -1, 0, 0], [0, 1, -1, -1], [0, 0, 1, 0], [0, 0, 0, 1]])

    def process_noise(self, state, outside):
        sizes, chances = self.flows(np.maximum(state, 0), outside)
        sizes[0] = max(self.people - sum(state), 0)
        noise = np.diag(sizes * chances * (1 - chances))
        noise[2, 3] = noise[3, 2] = -sizes[2] * chances[2] * chances[3]
        return self.effects() @ noise @ self.effects().T

    def tested(self, state, rates):
        p, (exposed, infectious, _, dead) = self.p, state
        well = self.people - exposed - infectious - dead
        return np.array(
            [
                well
                * (rates[0] * (1 - p.other_symptoms_share) + rates[1] * p.other_symptoms_share),
                rates[0] * (p.asymptomatic_share * infectious + exposed)
                + rates[1] * (1 - p.asymptomatic_share) * infectious,
            ]
        )

    def rates(self, state, tests):
        if np.isnan(tests):
            return self.p.asymptomatic_testing_rate, self.p.symptomatic_testing_rate
        ratio = np.array([1, self.p.testing_ratio])
        return ratio * tests / self.tested(np.maximum(state, 0), ratio).sum()

    def observe(self, state, rates):
        positive = np.array([self.p.false_positive_rate, self.p.sensitivity])
        return np.array([positive @ self.tested(state, rates), self.p.sensitivity * state[3]])

    def report_noise(self, state, rates):
        state, positive = (
            np.maximum(state, 0),
            np.array([self.p.false_positive_rate, self.p.sensitivity]),
        )
        spread = positive * (1 - positive)
        return np.diag(np.maximum([spread @ self.tested(state, rates), spread[1] * state[3]], 0.1))

    def prior(self, cases, deaths, tests):
        rates = self.rates(np.zeros(4), tests)
        floor = self.observe(np.zeros(4), rates)[0]
        slope = self.observe(np.array([1, 1, 0, 0]), rates)[0] - floor
        guess, dead = max(cases - floor, 0) / slope, deaths / self.p.sensitivity
        wide = guess**2 + (cases + 1) / slope**2
        variances = [wide, wide, guess**2 + 1, dead * (1 / self.p.sensitivity - 1) + 0.1]
        return np.array([guess, guess, 0, dead]), np.diag(variances)


def published_filter(data, values, linear=False):
    """The paper's algorithm. With `linear`, the exact Kalman filter, for a model that is linear."""
    days, total = data.step_days, 0
    tests = np.full_like(data.cases, np.nan) if data.tests is None else data.tests / days
    reports = np.stack([data.cases / days, data.cumulative_deaths], axis=-1)
    regions = [PublishedRegion(values, people, days) for people in data.population]
    beliefs = [region.prior(*reports[0, i], tests[0, i]) for i, region in enumerate(regions)]
    transform = _linear if linear else _unscented
    for step in range(1, len(reports)):
        outside = imported(data, np.maximum([mean[1] for mean, _ in beliefs], 0))
        for i, (region, (before, covariance)) in enumerate(zip(regions, beliefs, strict=True)):
            mean, covariance, _ = transform(region.advance, before, covariance, outside[i])
            covariance += region.process_noise(before, outside[i])
            rates, seen = region.rates(mean, tests[step - 1, i]), np.isfinite(reports[step, i])
            expected, spread, cross = transform(region.observe, mean, covariance, rates)
            spread = (spread + region.report_noise(mean, rates))[np.ix_(seen, seen)]
            error, gain = (
                (reports[step, i] - expected)[seen],
                cross[:, seen] @ np.linalg.inv(spread),
            )
            beliefs[i] = mean + gain @ error, covariance - gain @ spread @ gain.T
            total -= (
                np.linalg.slogdet(2 * np.pi * spread)[1] + error @ np.linalg.solve(spread, error)
            ) / 2
    return total, np.array([mean for mean, _ in beliefs])


def _unscented(function, mean, covariance, extra):
    points = sigma_points(mean, covariance)
    moved = np.array([function(point, extra) for point in points])
    return *moments(moved), (points - mean).T @ (moved - moved.mean(axis=0)) / len(points)


def _linear(function, mean, covariance, extra):
    matrix = np.array(
        [function(mean + unit, extra) - function(mean, extra) for unit in np.eye(4)]
    ).T
    return function(mean, extra), matrix @ covariance @ matrix.T, covariance @ matrix.T


def extended_week(state, p, people, contact, outside, share):
    exposed, infectious, early, late, rt, fatality = np.exp(state[[0, 1, 3, 4, 5, 6]])
    removed = state[2] * people
    susceptible = first = people - exposed - infectious - removed
    rate, cases, deaths = rt / p.infectious_period / contact * people / susceptible, 0, 0
    for _ in range(7):
        new = rate * susceptible * (infectious / people + outside) + 0.02
        onsets, exits = exposed / p.latent_period, infectious / p.infectious_period
        waned, passed, told = (
            removed / p.immunity_period,
            *np.array([early, late]) * 2 / p.death_delay,
        )
        susceptible, exposed, infectious = (
            susceptible - new + waned,
            exposed + new - onsets,
            infectious + onsets - exits,
        )
        removed, early, late = (
            removed + exits - waned,
            early + fatality * exits - passed,
            late + passed - told,
        )
        cases, deaths = cases + share * onsets, deaths + told
    rt *= susceptible / first * np.exp(-p.reaction * (first - susceptible) / people)
    before = np.exp(state[1])
    fatality *= (infectious / before) ** -p.fatality_elasticity * np.exp(
        -p.surge_dilution * (infectious - before) / people
    )
    return np.log(
        [
            exposed,
            infectious,
            np.exp(removed / people),
            early,
            late,
            rt,
            fatality,
            cases + 1,
            deaths + 1,
        ]
    )


def extended_filter(data, values, beliefs):
    """From the given first beliefs, on weekly data that stay clear of the model's floors."""
    p, total = SimpleNamespace(**values), 0
    beliefs, unrest = list(beliefs), np.zeros((len(data.regions), 2))
    damp = np.diag([1, 1, 1, 1, 1, 1 - p.damping, 1])
    for step in range(1, len(data.dates)):
        outside = imported(data, np.exp([mean[1] for mean, _ in beliefs]))
        known = np.log(np.vstack([data.tests[:1], data.tests[:step]]))
        effort = known[-1] - known.mean(axis=0)
        for i, (mean, covariance) in enumerate(beliefs):
            mean, covariance, scale = (
                damp @ mean[:7],
                damp @ covariance[:7, :7] @ damp,
                np.exp(unrest[i]),
            )
            covariance[:2, :2] += p.level_step**2 * scale[0] + 1 / (np.exp(mean[:2]).sum() + 1)
            covariance[5, 5] += p.transmission_step**2 * scale[0]
            covariance[6, 6] += p.fatality_step**2 * scale[1] + 0.3 * mean[5] ** 2
            place = (
                data.population[i],
                data.coupling[[i]].sum(),
                outside[i],
                p.reported_share * np.exp(p.testing_elasticity * effort[i]),
            )
            mean, covariance = moments(
                np.array([extended_week(x, p, *place) for x in sigma_points(mean, covariance)])
            )
            unrest[i] *= 0.9
            for k, (count, noise) in enumerate(
                [(data.cases[step, i], p.case_noise), (data.deaths[step, i], p.death_noise)]
            ):
                if not count >= 0:
                    continue
                chance = np.expm1(mean[7 + k]) / np.exp(mean[7 + k]) ** 2
                error, own = (
                    np.log1p(count) - mean[7 + k] + chance / 2,
                    noise**2 * scale[k] + chance + np.exp(-2 * mean[7 + k]) / 12 + 1e-4,
                )
                doubt, cross = covariance[7 + k, 7 + k], covariance[7 + k]
                distance = error**2 / (doubt + own)
                total += stats.t.logpdf(error, 4, scale=np.sqrt(doubt + own))
                gain = cross / (doubt + own * max((4 + distance) / 5, 1))
                mean, covariance = mean + gain * error, covariance - np.outer(gain, cross)
                unrest[i, k] += 0.12 * (5 * distance / (4 + distance) - 1)
            beliefs[i] = mean, covariance
    return total, np.array([mean for mean, _ in beliefs])
