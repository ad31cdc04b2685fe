"""A filter's pass as the tables and sentences of a Fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.ages.views import reports_by_age, result_columns, rows_of_age
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.streams import STREAMS
from seird_core.fitting.estimation import Peak
from seird_core.fitting.immunity import immunity_notes
from seird_core.fitting.results import (
    Findings,
    Fit,
    long_table,
    parameter_values,
    score_predictions,
)
from seird_core.fitting.settings import SHARED
from seird_core.models.batches import Filter
from seird_core.models.catalog import find_model
from seird_core.models.diseases.disease import Disease
from seird_core.models.distributions import INTERVAL
from seird_core.models.extended.caveats import CAUTION
from seird_core.models.filter_pass import FilterPass

POOR_FIT = "Poor fit: "
_MARKED_WEIGHT = 0.5
POOR_COVERAGE = 0.85
_POOR_TOTAL_COVERAGE, _STEPS_TO_JUDGE_A_TOTAL = 0.75, 12  # one series says less than many
_SMALL_ERROR = 0.05  # of the reports: on a steady series, nothing beats the last value
_SUDDEN_FALL = 0.7  # of the steps before
_QUIET_DAY = 0.5  # of the mean of the week around it
_STEADY_DAILY_CASES = 10


@dataclass(frozen=True, eq=False)
class Summary:
    """A fit's findings, each worked out when it is first read."""

    peak: Peak
    parameters: pd.DataFrame
    filter_pass: FilterPass
    disease: Disease

    @cached_property
    def states(self) -> pd.DataFrame:
        return state_table(self.filter_pass, self.peak.alternatives())

    @cached_property
    def predictions(self) -> pd.DataFrame:
        return prediction_table(self.filter_pass)

    @cached_property
    def downweighted(self) -> pd.DataFrame:
        return downweighted_table(self.filter_pass)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        data, of_all = self.filter_pass.data, rows_of_age(self.predictions, ALL_AGES)
        return (
            *verdicts(of_all, data.step),
            *age_verdicts(self.predictions, data.step),
            *weekday_verdict(data),
            *lateness_notes(data, of_all),
            describe_disease(self.disease),
            *self.peak.caveats(),
            *self.filter_pass.caveats(),
            *immunity_notes(data, self.parameters, lambda: self.states),
        )

    def finished(self) -> Findings:
        return Findings._make(getattr(self, name) for name in Findings._fields)


def estimate_parameters(method: Filter, peak: Peak) -> tuple[pd.DataFrame, FilterPass]:
    """Every parameter, searched for, estimated from the errors or held, and the pass with them."""
    space, band = peak.space, peak.band()
    best = space.values(band.estimate[None])[0]
    rows = {
        (p.name, region): [best[space.cell(p.name, region)][0]] * 3 for p, region in space.rows()
    }
    for axis, *interval in zip(space.unknowns, *band, strict=True):
        rows[axis.parameter.name, axis.region] = interval
    filter_pass = find_model(space.model.name)(method, best)
    residual = {n: b for n, b in filter_pass.residual_estimates().items() if not space.is_fixed(n)}
    rows |= {(name, SHARED): list(interval) for name, interval in residual.items()}
    columns = ["name", "region", "estimate", "low", "high"]
    table = pd.DataFrame([(*key, *interval) for key, interval in rows.items()], columns=columns)
    if residual:
        values = parameter_values(space.model, table, method.data.regions)
        filter_pass = type(filter_pass)(method, values)
    return table, filter_pass


def state_table(filter_pass: FilterPass, alternatives: Sequence[Floats]) -> pd.DataFrame:
    bands = {name: band._asdict() for name, band in filter_pass.states(alternatives).items()}
    data = filter_pass.data
    return long_table(data.dates, data, filter_pass.ages, "quantity", bands)


def prediction_table(filter_pass: FilterPass) -> pd.DataFrame:
    """The first step has none: the filter starts from it."""
    data, parts = filter_pass.data, {}
    for target, predictive in filter_pass.predictions().items():
        low, median, high = np.moveaxis(predictive.quantiles(INTERVAL), -1, 0)
        observed = reports_by_age(data, filter_pass.ages, target)[1:]
        parts[target] = {"observed": observed, "median": median, "low": low, "high": high}
    return long_table(data.dates[1:], data, filter_pass.ages, "target", parts)


def downweighted_table(filter_pass: FilterPass) -> pd.DataFrame:
    data, by_stream = filter_pass.data, filter_pass.weights()
    weights = np.dstack([*by_stream.values()] or [np.ones((0, 0))])
    steps, columns, targets = np.nonzero(weights < _MARKED_WEIGHT)
    places = result_columns(data.regions, filter_pass.ages)
    return pd.DataFrame(
        {
            "date": data.dates[steps],
            **{name: pd.Index(labels)[columns] for name, labels in places.items()},
            "target": pd.Index([*by_stream] or [""])[targets],
            "weight": weights[steps, columns, targets],
        }
    )


def warning_notes(fit: Fit) -> list[str]:
    """Those that go beside every result of the fit."""
    return [note for note in fit.notes if note.startswith((POOR_FIT, CAUTION))]


def disease_note(fit: Fit) -> str:
    return describe_disease(fit.assumed_disease)


def describe_disease(disease: Disease) -> str:
    name = "" if disease.name == disease.title else f" ({disease.name})"
    return f"The disease is assumed to be {disease.title}{name}."


def verdicts(predictions: pd.DataFrame, step: str) -> Iterator[str]:
    by_region = predictions[predictions["region"] != TOTAL]
    sizes = by_region.groupby("target")["median"].mean()
    scores = score_predictions(predictions)
    is_total = scores.duplicated("target")  # a stream's regions come first
    held = scores["target"][~is_total & (scores["coverage"] >= POOR_COVERAGE)]
    totals = scores[is_total & scores["target"].isin(held)]
    totals = totals[totals["count"] >= _STEPS_TO_JUDGE_A_TOTAL]
    for score in totals.itertuples():
        if score.coverage < _POOR_TOTAL_COVERAGE:
            noun = STREAMS[score.target].noun
            yield f"{POOR_FIT}the total's 95% band held {score.coverage:.0%} of {step}s' {noun}."
    for score in scores.drop_duplicates("target").itertuples():
        noun = STREAMS[score.target].noun
        if score.coverage < POOR_COVERAGE:
            yield f"{POOR_FIT}the 95% band held {score.coverage:.0%} of {step}s' {noun}."
        if (
            score.error > 1.25 * score.baseline_error > 0
            and score.error > _SMALL_ERROR * sizes[score.target]
        ):
            yield (
                f"{POOR_FIT}predicted {noun} miss by "
                f"{score.error / score.baseline_error:.1f} "
                f"times as much as repeating the last {step}'s report would."
            )


def age_verdicts(predictions: pd.DataFrame, step: str) -> Iterator[str]:
    if "age" not in predictions:
        return
    scores = score_predictions(predictions)
    scores = scores[(scores["scope"] != TOTAL) & (scores["age"] != ALL_AGES)]
    for score in scores[scores["coverage"] < POOR_COVERAGE].itertuples():
        yield (
            f"{POOR_FIT}the 95% band held {score.coverage:.0%} of {step}s' "
            f"{STREAMS[score.target].noun} at ages {score.age}."
        )


def lateness_notes(data: Dataset, predictions: pd.DataFrame) -> Iterator[str]:
    """How late reports were allowed for, or a sign that they should be."""
    if data.completeness:
        shares = ", ".join(f"{share:.0%}" for share in data.completeness)
        if any(STREAMS[name].is_count for name in data.streams):
            yield f"The counts of the newest weeks are taken to be {shares} complete, as given."
        else:
            yield f"{CAUTION}the completeness is for counts, so it changes nothing here."
    elif data.revisions is not None:
        yield f"Late reports are allowed for, from the revisions up to {data.as_of:%Y-%m-%d}."
    else:
        totals = predictions[predictions["region"] == TOTAL].dropna()
        for name, rows in totals[totals["target"].isin([*STREAMS])].groupby("target"):
            last, usual = rows.iloc[-1], rows["observed"].iloc[-4:-1].max()
            if STREAMS[name].is_count and last["observed"] < min(last["low"], _SUDDEN_FALL * usual):
                yield (
                    f"{CAUTION}the last {data.step}'s {STREAMS[name].noun} fall suddenly, and may "
                    "be incomplete. If so, give the shares that are in, the newest first, as "
                    "--completeness 0.6,0.9."
                )


def weekday_verdict(data: Dataset) -> Iterator[str]:
    """Neither model has a day-of-week effect, and a strong one biases a daily fit."""
    if data.step != "day":
        return
    name = next((name for name in data.streams if STREAMS[name].kind == "events"), "cases")
    cases = pd.Series(data.with_total(name)[:, -1], data.dates)
    usual = cases.rolling(7, center=True).mean().loc[lambda mean: mean >= _STEADY_DAILY_CASES]
    by_weekday = (cases[usual.index] / usual).groupby(usual.index.day_name()).median()
    if len(usual) >= 21 and by_weekday.min() < _QUIET_DAY:
        yield (
            f"{POOR_FIT}{by_weekday.idxmin()}s have {max(by_weekday.min(), 0):.0%} of a usual "
            f"day's {STREAMS[name].noun}, which biases a fit by day, so fit by week."
        )
