"""The extended model's predictions, states and runs, from its filter's track."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import special

from seird_core.arrays import Floats
from seird_core.datasets.ages.strata import known_by_column
from seird_core.datasets.ages.structure import AgeStructure
from seird_core.datasets.dataset import Dataset
from seird_core.filtering.smoother import Smoothed
from seird_core.models.diseases.disease import Disease, disease_of
from seird_core.models.distributions import Predictive
from seird_core.models.drivers import Drivers
from seird_core.models.extended import (
    caveats,
    declaration,
    equations,
    history,
    runs,
    silence,
    states,
    totals,
)
from seird_core.models.extended.channels import Channel, Layout, has_own_unit
from seird_core.models.extended.equations import Values
from seird_core.models.extended.filter import ExtendedFilter
from seird_core.models.extended.predictive import Cumulative, OfKnownAge, Prediction, TotalAlone
from seird_core.models.filter_pass import Band, FilterPass
from seird_core.models.model import Model
from seird_core.models.random_draws import RandomDraws
from seird_core.models.reports import running_total
from seird_core.models.sums import Sums

_RESAMPLES = 1000
_PRIOR_STEPS = 2  # the default correlation weighs as much as this many steps


class ExtendedPass(FilterPass):
    title, filter_type = declaration.TITLE, ExtendedFilter
    method: ExtendedFilter

    @staticmethod
    def declare(data: Dataset, disease: Disease | None) -> Model:
        return declaration.declare(data, disease or disease_of(data))

    @property
    def layout(self) -> Layout:
        return self.method.layout

    @cached_property
    def values(self) -> Values:
        return Values(*(self.named[name] for name in Values._fields))

    @cached_property
    def channels(self) -> list[Channel]:
        return self.layout.channels(self.named)

    @property
    def structure(self) -> AgeStructure | None:
        return self.method.ages.structure if self.method.ages else None

    @cached_property
    def sums(self) -> Sums:
        """A region's ages are at least as correlated as different regions."""
        between = float(self.named["region_correlation"][0])
        ages = len(self.structure.bands) if self.structure else 0
        if ages < 2:
            return Sums(ages, between)
        within = float(self.named["age_correlation"][0])
        if len(self.data.regions) == 1:
            return Sums(ages, within)
        return Sums(ages, between, max(within - between, 0) / max(1 - between, 1e-9))

    @property
    def correlation(self) -> float:
        return self.sums.correlation

    def random_draws(self, seed: int, runs: int) -> RandomDraws:
        return RandomDraws(seed, runs, len(self.strata.regions), self.sums.ages, self.sums.age_bond)

    @property
    def freedom(self) -> float:
        return float(self.values.tail_freedom[0])

    @cached_property
    def smoothed(self) -> Smoothed:
        return history.smooth_track(self.track, self.method.inputs.conditions["is_first"] > 0)

    def predictions(self) -> dict[str, Predictive]:
        data, targets = self.strata, dict[str, Predictive]()
        for name in data.streams:
            index = self.layout.position(name)
            new = targets[name] = (self._total_alone if name in data.totals else self._predict)(
                index
            )
            if self.structure and name not in data.totals:
                targets[name] = OfKnownAge(new, known_by_column(self.data, name)[1:-1])
            if name == "deaths" and name not in data.totals:
                before = self.sums.of(running_total(data.deaths, data.cumulative_deaths))
                targets["cumulative_deaths"] = Cumulative(new, before[:-1])
        return targets

    def persistence(self) -> Floats:
        """(strata,): the chance that any infection is left at the end of the data."""
        if not self.layout.streams[0].is_count or (self.method.inputs.reports[-1, :, 0] != 0).all():
            return np.ones(len(self.strata.regions))
        return self._predict(0).lives_on[-1]

    def _predicted_output(self, index: int) -> tuple[Floats, Floats]:
        """The mean and variance of a channel's log count: (hypotheses, steps - 1, regions)."""
        output, predicted = self.layout.wiring["output"][index], self.track.predicted
        return predicted.mean[:, 1:, :, output], np.abs(
            predicted.covariance[:, 1:, :, output, output]
        )

    def _predict(
        self, index: int, log_scale: Floats | float = 0, unsure: Floats | float = 0
    ) -> Prediction:
        stream, channel = self.layout.streams[index], self.channels[index]
        mean, variance = self._predicted_output(index)
        noise = equations.noise_variance(channel, self.track.volatility[:-1, :, index])
        late = self.method.inputs.lateness[1:, :, index]
        mean, variance = mean + late[..., 0] + log_scale, variance + late[..., 1] + unsure
        report = equations.predict_report(mean, variance + noise, self.freedom)
        lives_on = np.ones(self.track.jump_chance.shape)
        if stream.is_count:
            first = report._replace(**{k: getattr(report, k)[0] for k in report._fields[:-1]})
            reports = self.method.inputs.reports[..., index]
            lives_on = silence.persistence(reports, first, self.data.step_days)
        return Prediction(
            report,
            self.track.jump_chance[:-1],
            np.full(len(self.strata.regions), channel.unit),
            self.strata.population if stream.is_count else stream.most,
            stream.weights(self.strata.population),
            self.sums,
            stream.is_count,
            np.where(self.track.jump_chance > 0, 1, lives_on),
        )

    def _total_alone(self, index: int) -> TotalAlone:
        scale = self.track.totals[:, index].T[..., None]
        log_scale, unsure = scale[totals.PREDICTED_MEAN, 1:], scale[totals.PREDICTED_VARIANCE, 1:]
        regions, (mean, variance) = (
            self._predict(index, log_scale, unsure),
            self._predicted_output(index),
        )
        units = regions.weights * regions.unit
        parts = np.exp(np.minimum(mean[0], 100)) * units / units[-1]
        total = parts.sum(axis=1, keepdims=True)
        of_regions = (self.sums.spread(parts * np.sqrt(variance[0]))[:, -1:] / total) ** 2
        volatility = np.exp(scale[totals.LOG_VOLATILITY, :-1])
        noise = equations.noise_variance(self.channels[index], volatility)[:, :1]
        late = self.method.inputs.lateness[1:, :1, index]
        logs, unsure = (
            np.array([np.log(total) + log_scale + late[..., 0]] * 2),
            unsure + late[..., 1],
        )
        report = equations.predict_report(
            logs, np.array([of_regions + unsure + noise] * 2), self.freedom
        )
        most = np.sum(regions.most * regions.weights)
        return TotalAlone(
            regions,
            Prediction(
                report,
                0 * total,
                units[-1:],
                most,
                np.ones(1),
                Sums(),
                regions.is_whole,
                np.ones((len(total) + 1, 1)),
            ),
        )

    def states(self, alternatives: Sequence[Floats]) -> dict[str, Band]:
        others = (type(self)(self.method, values) for values in alternatives)
        return states.summarise(self, others)

    def drivers(self, step: int, days: int, random_draws: RandomDraws) -> Drivers:
        return runs.draw_drivers(self, step, days, random_draws)

    def weights(self) -> dict[str, Floats]:
        """A report whose jump the next step bore out was not set aside."""
        borne_out = np.vstack([self.track.jump_weight[1:], 0 * self.track.jump_weight[:1]])
        weights = {}
        for index, stream in enumerate(self.layout.streams):
            regional = self.track.weight[..., index]
            if index == 0:
                regional = regional + borne_out * (1 - regional)
            is_total = stream.name in self.data.totals
            total = (
                self.track.totals[:, index, totals.WEIGHT] if is_total else np.ones(len(regional))
            )
            weights[stream.name] = np.column_stack([self._by_age(regional, index), total])
        return weights

    def _by_age(self, weights: Floats, index: int) -> Floats:
        """Every column but the last. A region's weight is that of its ages' reports."""
        if not self.sums.ages:
            return weights
        sizes = np.nan_to_num(self.method.inputs.reports[..., index]) + 1e-9
        columns = self.sums.mean(weights, sizes / sizes.sum(axis=1, keepdims=True))
        columns[:, -len(self.ages) :] = 1
        return columns[:, :-1]

    def residual_estimates(self) -> dict[str, Band]:
        """The mean product of two parts' normal scores, weighted as a total weighs them."""
        if len(self.strata.regions) == 1:
            return {}
        parts = [self._normal_scores(index) for index in range(len(self.layout.streams))]
        scores, weights = np.stack(parts, axis=-1)
        weights = weights / (weights.sum(axis=1, keepdims=True) + 1)
        pairs, regions = {"region_correlation": _pair_sums(scores, weights)}, len(self.data.regions)
        if self.sums.ages > 1:
            own = zip(np.split(scores, regions, 1), np.split(weights, regions, 1), strict=True)
            within = np.sum([_pair_sums(*each) for each in own], axis=0)
            between = {"region_correlation": pairs["region_correlation"] - within}
            pairs = (between if regions > 1 else {}) | {"age_correlation": within}
        return {
            name: _correlation(sums[0], sums[1], self.model.parameter(name).default)
            for name, sums in pairs.items()
        }

    def _normal_scores(self, index: int) -> tuple[Floats, Floats]:
        """Of a channel's one-step errors, and the expected counts that weigh them."""
        prediction = self._predict(index)
        report = equations.Report._make(
            [*(part[0] for part in prediction.report[:-1]), self.freedom]
        )
        error = equations.report_error(
            report, self.method.inputs.reports[1:, :, index] / prediction.unit
        )
        scores = special.ndtri(special.stdtr(self.freedom, error / np.sqrt(report.variance)))
        counts = np.exp(np.minimum(self._predicted_output(index)[0][0], 30))
        if has_own_unit(self.layout.streams[index]):
            counts = counts * self.strata.population
        return np.nan_to_num(np.clip(scores, -4, 4)), np.isfinite(error) * counts

    def caveats(self) -> list[str]:
        return list(caveats.find(self))


def _pair_sums(scores: Floats, weights: Floats) -> Floats:
    """(2, steps), over pairs of parts: the weighted products of their scores, and the squares."""
    products = (weights * scores).sum(axis=1) ** 2 - ((weights * scores) ** 2).sum(axis=1)
    squares = (weights * (weights.sum(axis=1, keepdims=True) - weights) * scores**2).sum(axis=1)
    return np.array([products.sum(axis=1), squares.sum(axis=1)])


def _correlation(products: Floats, squares: Floats, default: float) -> Band:
    resamples = np.random.default_rng(0).integers(len(squares), size=(_RESAMPLES, len(squares)))
    steps = np.vstack([np.arange(len(squares)), resamples])
    prior = _PRIOR_STEPS * default
    ratios = (products[steps].sum(1) + prior) / (squares[steps].sum(1) + _PRIOR_STEPS)
    estimate, (low, high) = ratios[0], np.quantile(ratios, [0.025, 0.975])
    return Band(*np.clip([estimate, min(low, estimate), max(high, estimate)], 0, 1))
