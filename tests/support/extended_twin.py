"""The extended filter in plain NumPy, written from docs/models.md and sharing no code with it.

It takes weekly data in which every region reports in the first week.
"""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy import stats

from tests.support.published_twin import imported, moments, sigma_points

ORDER = ["cases", "admissions", "in_hospital", "ed_percent", "deaths", "wastewater"]
E, I, R, RT = range(4)  # noqa: E741


def describe(name, p, people):
    """A stream's share, its stages' mean delays, and how its outflow becomes a count."""
    visits = 0.008 * people / 100
    own = {
        "cases": {"share": p.reported_share},
        "admissions": {"share": p.admitted_share, "delays": [p.admission_delay]},
        "in_hospital": {
            "share": p.admitted_share,
            "delays": [p.hospital_stay - 1],
            "gain": p.hospital_stay / 7,
        },
        "ed_percent": {"share": p.ed_share, "floor": p.ed_floor * visits, "unit": 1 / visits},
        "deaths": {"share": p.fatality, "delays": [p.death_delay / 2] * 2, "sees": "exits"},
        "wastewater": {
            "share": 1,
            "gain": 1e6 / people / 7,
            "floor": 1e4 * p.wastewater_floor,
            "unit": p.wastewater_scale / 1e4,
            "sees": "infectious",
        },
    }[name]
    prefix = ["case", "admission", "hospital", "ed", "death", "wastewater"][ORDER.index(name)]
    own["noise"] = getattr(p, f"{prefix}_noise")
    own["step"] = getattr(p, f"{prefix}_step".replace("death", "fatality"))
    usual = {"name": name, "delays": [], "gain": 1, "floor": 0, "unit": 1, "sees": "onsets"}
    return SimpleNamespace(**usual | own)


def weigh(log_count, unsure, noise, count, freedom):
    """A report's log density, error, variance, slope, innovation and score."""
    mean, variance = np.exp(log_count), unsure + noise
    offset = freedom / (freedom + 1.7) / variance
    slope = mean / (mean + offset)
    error = np.log((count + offset) / (mean + offset)) + mean / (mean + offset) ** 2 / 2
    spread = variance * slope + 1 / (12 * (mean + offset) ** 2)
    density = stats.t.logpdf(error, freedom, scale=np.sqrt(spread)) + np.log(
        (count + 1) / (count + offset)
    )
    if count == 0:
        density = stats.t.logcdf(error + np.log(1 + 0.5 / offset), 4, scale=np.sqrt(spread))
    distance, of_state = error**2 / spread, slope**2 * unsure
    weight = (freedom + 1) / (freedom + distance)
    inflated = max(
        of_state + (spread - of_state) / min(weight, 1), spread * max(distance / 16, 1) ** 2
    )
    return density, error, inflated, slope, error / np.sqrt(spread), min(weight * distance - 1, 4)


class Region:
    def __init__(self, data, index, values):
        self.p, self.people = SimpleNamespace(**values), data.population[index]
        self.contact = data.coupling[[index]].sum()
        self.completeness = [*[1] * len(data.dates), *data.completeness[::-1]][-len(data.dates) :]
        self.ratio = (self.p.latent_period + self.p.infectious_period) / 8
        names = sorted(data.streams, key=lambda name: (name in data.totals, ORDER.index(name)))
        names = [names[0], *sorted(names[1:], key=ORDER.index)]
        self.streams, size = [describe(name, self.p, self.people) for name in names], 4
        for stream in self.streams:
            stream.counts = data.by_region(stream.name)[:, index] / stream.unit
            stream.stages = list(range(size, size := size + len(stream.delays)))
            has_scale = stream is not self.streams[0] and stream.name not in data.totals
            stream.scale, size = (size, size + 1) if has_scale else (None, size)
        self.hidden, self.log_volatility = size, np.zeros(len(names))
        for position, stream in enumerate(self.streams):
            stream.output = size + position
        earlier = np.nan_to_num(data.cumulative_cases[0, index] - data.cases[0, index])
        self.hypotheses, self.chance = [self.start(earlier)], 0

    def start(self, earlier):
        p, anchor, size = self.p, self.streams[0], self.hidden + len(self.streams)

        def entering(stream):
            return stream.share * (p.infectious_period if stream.sees == "infectious" else 1)

        count = anchor.counts[0]
        onsets = (max(count - anchor.floor, count / 4) + 0.5) / (7 * entering(anchor) * anchor.gain)
        infected, at_risk = earlier / anchor.share, 1 - p.immune_share
        mean, covariance, level = np.zeros(size), np.zeros((size, size)), np.zeros(size)
        mean[:2], level[:2] = np.log([onsets * p.latent_period, onsets * p.infectious_period]), 1
        mean[R] = 1 - at_risk * np.exp(-infected / self.people / at_risk)
        covariance[E, E] = covariance[I, I] = 0.01
        covariance[RT, RT] = (
            0.04 + 0.2 / (1 + 100 * (infected + p.immune_share * self.people) / onsets / 49)
        ) * self.ratio**2
        for stream in self.streams:
            expected = 7 * onsets * entering(stream) * stream.gain + stream.floor
            scale, unsure = 1, 0
            if stream.scale is not None:
                first = stream.counts[0]
                scale, unsure = (
                    (1, 2)
                    if np.isnan(first)
                    else ((first + 1) / (expected + 1), 0.1 + 1 / (first + 1))
                )
                mean[stream.scale], covariance[stream.scale, stream.scale] = (
                    np.log(scale),
                    0.25 + min(unsure, 1),
                )
            mean[stream.stages] = np.log(
                onsets * entering(stream) * scale * np.array(stream.delays)
            )
            covariance[np.ix_(stream.stages, stream.stages)] = unsure + 0.05 * np.eye(
                len(stream.stages)
            )
            level[stream.stages] = stream.scale is None
        return mean, covariance + (0.1 + 1 / (count + 1)) * np.outer(level, level)

    def week(self, state, outside, testing):
        p, people, result = self.p, self.people, np.zeros(self.hidden + len(self.streams))
        exposed, infectious, removed = *np.exp(state[:2]), max(state[R], 0) * people
        susceptible = first = people - exposed - infectious - removed
        rate, seen = np.exp(state[RT]) / p.infectious_period / self.contact * people / first, []
        for _ in range(7):
            new = susceptible * (rate * (infectious / people + outside) + p.importation / people)
            onsets, exits = exposed / p.latent_period, infectious / p.infectious_period
            waned = removed / p.immunity_period
            susceptible, exposed = susceptible - new + waned, exposed + new - onsets
            infectious, removed = infectious + onsets - exits, removed + exits - waned
            seen.append({"onsets": onsets, "exits": exits, "infectious": infectious})
        reaction = min(p.reaction * (first - susceptible) / (people + 10_000), 0.6)
        result[:3] = np.log(exposed), np.log(infectious), removed / people
        result[RT] = state[RT] + np.log(susceptible / first) - reaction
        for stream in self.streams:
            scale = 1 if stream.scale is None else np.exp(state[stream.scale])
            share = stream.share * scale * (testing if stream.name == "cases" else 1)
            queue, total = np.exp(state[stream.stages]), 0
            for day in seen:
                flow = share * day[stream.sees]
                for stage, delay in enumerate(stream.delays):
                    flow, queue[stage] = (queue[stage] + flow) * np.array([1, delay]) / (1 + delay)
                total += flow
            result[stream.stages], result[stream.output] = (
                np.log(queue),
                np.log(stream.gain * total + stream.floor * scale),
            )
            if stream.scale is not None:
                rise = (infectious - np.exp(state[I])) / people
                response = p.fatality_elasticity * (result[I] - state[I]) + p.surge_dilution * rise
                result[stream.scale] = state[stream.scale] - (stream.name == "deaths") * response
        return result

    def predict(self, mean, covariance, week):
        p, volatility = self.p, np.exp(self.log_volatility)
        prompt = [
            i == 0 or (s.name != "deaths" and s.scale is not None)
            for i, s in enumerate(self.streams)
        ]
        epidemic = np.exp(self.log_volatility[prompt].mean())
        kept = (1 - p.damping) * (1 - p.common_pull * (1 - week.own_weight) / 2)
        damp = np.diag([kept if row == RT else 1 for row in range(self.hidden)])
        covariance = damp @ covariance[: self.hidden, : self.hidden] @ damp
        mean = mean[: self.hidden].copy()
        before, now = (
            p.season_weight * week.usual_growth * (p.latent_period + p.infectious_period) / 7
        )
        mean[RT] = now + (1 - p.damping) * (
            mean[RT] + p.common_pull * (week.common - mean[RT]) - before
        )
        mean[:2] += p.pattern_weight * week.usual_rise + p.holiday_bump * week.holiday_rise
        covariance[:2, :2] += p.level_step**2 * epidemic + 3 / (np.exp(mean[:2]).sum() + 1)
        covariance[RT, RT] += p.transmission_step**2 * epidemic + 0.12 * min(mean[RT] ** 2, 1)
        for stream, own in zip(self.streams, volatility, strict=True):
            if stream.scale is not None:
                growth_variance = 0.3 * min(mean[RT] ** 2, 1) * (stream.name == "deaths")
                covariance[stream.scale, stream.scale] += stream.step**2 * own + growth_variance
        return moments(
            np.array(
                [self.week(x, week.outside, week.testing) for x in sigma_points(mean, covariance)]
            )
        )

    def noise(self, position):
        return self.streams[position].noise ** 2 * np.exp(self.log_volatility[position]) + 1e-4

    def update(self, mean, covariance, step):
        total, judged = 0, np.zeros((len(self.streams), 2))
        for position, stream in enumerate(self.streams):
            if (count := stream.counts[step]) >= 0:
                out, share = stream.output, self.completeness[step]
                density, error, variance, slope, *judged[position] = weigh(
                    mean[out] + np.log(share),
                    covariance[out, out],
                    self.noise(position) + (0.25 * (1 - share)) ** 2,
                    count,
                    self.p.tail_freedom,
                )
                gain = slope * covariance[out] / variance
                mean, covariance = mean + gain * error, covariance - variance * np.outer(gain, gain)
                total += density
        return mean, covariance, total, judged

    def branch(self, mean, covariance, count):
        """The hypothesis in which the level has jumped to the anchor's count."""
        out, direction = self.streams[0].output, np.zeros(len(mean))
        direction[:2], gap = 1, np.log(count + 0.5) - mean[out]
        for stream in self.streams:
            direction[[*stream.stages, stream.output]] = (
                stream is self.streams[0] or stream.name != "deaths"
            )
        direction[RT] = min(0.3, 0.5 / abs(gap)) * self.ratio
        covariance = covariance + 25 * np.outer(direction, direction)
        covariance[RT, RT] += 0.16 * self.ratio**2
        gain = covariance[out] / (covariance[out, out] + self.noise(0) + 1 / (count + 0.5))
        return mean + gain * gap, covariance - np.outer(gain, covariance[out])

    def step(self, step, week):
        results = [self.update(*self.predict(*each, week), step) for each in self.hypotheses]
        means, covariances, densities, judged = map(np.array, zip(*results, strict=True))
        weights = np.array([1 - self.chance, self.chance])[: len(results)] * np.exp(densities)
        density, weights = np.log(weights.sum()), weights**2 / (weights**2).sum()
        mean, judged = weights @ means, np.tensordot(weights, judged, 1)
        covariance = np.tensordot(weights, covariances, 1) + (means - mean).T * weights @ (
            means - mean
        )
        gate = np.clip((max(judged[0, 0], -judged[0, 0] - 0.5) - 2) / 1.5, 0, 1)
        self.chance = gate * (0.15 + 0.3 * 5 / (5 + np.exp(mean[self.streams[0].output])))
        self.hypotheses = [(mean, covariance)]
        if self.chance:
            self.hypotheses.append(
                self.branch(
                    mean, covariance, self.streams[0].counts[step] / self.completeness[step]
                )
            )
        self.log_volatility = 0.9 * self.log_volatility + 0.12 * judged[:, 1]
        return density


def total_alone(regions, name, observed, scale):
    """Move on `scale`, the mean, variance and log volatility, and give the report's log density."""
    streams = [next(s for s in region.streams if s.name == name) for region in regions]
    beliefs = [(r.hypotheses[0], s.output) for r, s in zip(regions, streams, strict=True)]
    parts = np.array([np.exp(mean[out]) for (mean, _), out in beliefs])
    variance = (
        parts**2 @ [covariance[out, out] for (_, covariance), out in beliefs] / parts.sum() ** 2
    )
    volatility = np.exp(scale[2])
    scale[1:] = scale[1] + streams[0].step ** 2 * volatility, 0.9 * scale[2]
    if not observed >= 0:
        return 0
    noise = streams[0].noise ** 2 * volatility + 1e-4 + variance
    density, error, inflated, slope, _, score = weigh(
        np.log(parts.sum()) + scale[0], scale[1], noise, observed, regions[0].p.tail_freedom
    )
    gain = slope * scale[1] / inflated
    scale += [gain * error, -gain * slope * scale[1], 0.12 * score]
    return density


def extended_filter(data, values, seasons):
    """The log-likelihood, each region's last hidden state, and how many steps had two hypotheses.

    `seasons` has the terms learnt from earlier years, which have a test of their own.
    """
    days = (data.dates - pd.Timedelta(days=3)).to_numpy()[:, None]
    holidays = pd.date_range("2019-12-28", periods=9, freq=pd.DateOffset(years=1)).to_numpy()
    bump = np.exp(-0.5 * ((days - holidays) / np.timedelta64(8, "D")) ** 2).sum(axis=1)
    regions = [Region(data, index, values) for index in range(len(data.regions))]
    scales = {name: np.array([0, 1.0, 0]) for name in data.totals}
    log_tests = np.zeros_like(data.cases) if data.tests is None else np.log(data.tests)
    total = branches = 0
    for step in range(1, len(data.dates)):
        outside = imported(data, np.exp([region.hypotheses[0][0][I] for region in regions]))
        known = np.vstack([log_tests[:1], log_tests[:step]])
        testing = np.exp(values["testing_elasticity"] * (known[-1] - known.mean(axis=0)))
        for name, scale in scales.items():  # the first week has a drift too
            scale[1] += (step == 1) * describe(name, regions[0].p, 1).step ** 2
        last = np.array([region.hypotheses[0][0] for region in regions])
        weights = 1 / (1 + 300 / np.exp(last[:, I]))
        for index, region in enumerate(regions):
            week = SimpleNamespace(
                outside=outside[index],
                testing=testing[index],
                common=weights @ last[:, RT] / weights.sum(),
                own_weight=weights[index] / weights.sum(),
                usual_growth=seasons.usual_growth[step - 1 : step + 1],
                usual_rise=seasons.usual_rise[step],
                holiday_rise=bump[step] - bump[step - 1],
            )
            total += region.step(step, week)
            branches += region.chance > 0
        total += sum(total_alone(regions, n, data.totals[n][step], scales[n]) for n in scales)
    return total, np.array([r.hypotheses[0][0][: r.hidden] for r in regions]), branches
