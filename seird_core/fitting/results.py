"""A Fit: everything estimated from one data set with one model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.ages.bands import ALL_AGES, YEARS, years_of
from seird_core.datasets.ages.views import check_age, of_age, result_levels, rows_of_age
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.streams import STREAMS
from seird_core.errors import InputError
from seird_core.fitting.nowcast import nowcast_table
from seird_core.fitting.replay import Replay
from seird_core.fitting.settings import SHARED, FitSettings
from seird_core.fitting.trend import trend_table
from seird_core.models.catalog import find_model
from seird_core.models.diseases.disease import FIRST_DISEASE, Disease, built_in
from seird_core.models.filter_pass import FilterPass
from seird_core.models.model import Model

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from seird_core.fitting.summaries import Summary

TABLES = ("parameters", "states", "predictions", "downweighted")


class Findings(NamedTuple):
    parameters: pd.DataFrame
    states: pd.DataFrame
    predictions: pd.DataFrame
    downweighted: pd.DataFrame
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What `fit` estimated. Each table is handed out as a copy.

    `low` to `high` is the 95% interval. Where the data have ages, each table but the parameters
    has the column `age`.

    Attributes:
        data: The `Dataset` that was fitted.
        settings: What was asked for: the model, the disease, the held values and the search.
        log_likelihood: Of the reports, at the estimates.
        history: The search's best score, by iteration.
        version: Of the product that computed it.
        replay: The search's moves, which the dashboard animates.
    """

    data: Dataset
    settings: FitSettings
    log_likelihood: float
    history: tuple[float | None, ...]
    version: str
    _findings: "Findings | Summary | _FindingsOfAge"
    replay: Replay | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        """Assumptions and weaknesses, in plain words."""
        return self._findings.notes

    @property
    def parameters(self) -> pd.DataFrame:
        """name, region, estimate, low, high. A value that was held has low equal to high."""
        return self._findings.parameters.copy(deep=False)

    @property
    def states(self) -> pd.DataFrame:
        """date, region, quantity, estimate, low, high."""
        return self._findings.states.copy(deep=False)

    @property
    def predictions(self) -> pd.DataFrame:
        """date, region, target, observed, median, low, high: one step ahead of the reports."""
        return self._findings.predictions.copy(deep=False)

    @property
    def downweighted(self) -> pd.DataFrame:
        """date, region, target, weight: the reports that the filter partly set aside."""
        return self._findings.downweighted.copy(deep=False)

    @property
    def scores(self) -> pd.DataFrame:
        """target, scope, coverage, error, baseline_error, count: of the one-step predictions."""
        return self._scores.copy(deep=False)

    @property
    def trend(self) -> pd.DataFrame:
        """date, region, probability (that R_t is above 1), category."""
        return trend_table(self.states)

    @property
    def nowcast(self) -> pd.DataFrame:
        """date, region, target, reported, completeness, estimate, low, high: of the final value."""
        return self._nowcast.copy(deep=False)

    @cached_property
    def _nowcast(self) -> pd.DataFrame:
        if not self.ages:
            return nowcast_table(self.data, self.predictions)
        tables = {age: self.of_age(age).nowcast for age in self.ages}
        table = pd.concat(tables, names=["age"]).reset_index("age")
        table.insert(2, "age", table.pop("age"))
        cells = table.groupby(["date", "region", "target"], sort=False).ngroup().to_numpy()
        return table.iloc[cells.argsort(kind="stable")].reset_index(drop=True)

    @cached_property
    def ages(self) -> tuple[str, ...]:
        """Those of the tables: the data's bands, if the model has ages, and then "all"."""
        return tuple(self.predictions["age"].unique()) if self.data.ages else ()

    def of_age(self, age: str = ALL_AGES) -> "Fit":
        """One age group's results, or their sum's.

        Args:
            age: An age band, such as "75+", or "all".

        Returns:
            A `Fit` laid out as if the data had no ages.
        """
        check_age(age, self.ages)
        if self.ages and age not in self._views:
            findings = _FindingsOfAge(self._findings, age)
            parts = vars(self) | {"data": of_age(self.data, age), "_findings": findings}
            same = {field.name: parts[field.name] for field in fields(Fit)}
            self._views[age] = FitOfAge(**same, whole=self, age=age)
        return self._views.get(age, self)

    @cached_property
    def _views(self) -> dict[str, "Fit"]:
        return {}

    @property
    def disease(self) -> str:
        """The name of the disease that was assumed."""
        return self.assumed_disease.name

    @property
    def assumed_disease(self) -> Disease:
        """The whole of that disease's file: each value, with its source."""
        return self.settings.disease or built_in(FIRST_DISEASE)  # the only one of format 1

    @cached_property
    def model(self) -> Model:
        """The model's parameters as declared for these data: their defaults, ranges and priors."""
        return find_model(self.settings.model).declare(self.data, self.assumed_disease)

    def filtered(self, data: Dataset | None = None) -> FilterPass:
        """Run the filter again with these parameters. Forecasts and scenarios start here.

        Args:
            data: The fit's data, by default, or their first steps.

        Returns:
            The filter's pass, whose layout is the model's own and may change.
        """
        kind = find_model(self.settings.model)
        values = parameter_values(self.model, self.parameters, self.data.regions)
        return kind(kind.filter_type(data or self.data, self.model), values)

    @cached_property
    def _scores(self) -> pd.DataFrame:
        return score_predictions(self.predictions)

    def __repr__(self) -> str:
        return f"<Fit of the {self.settings.model} model ({self.disease}) to {self.data.name!r}>"

    def plot(self, target: str | None = None, region: str = TOTAL, age: str = ALL_AGES) -> "Figure":
        """Chart a stream beside its one-step predictions, or a hidden state.

        Args:
            target: A `target` of `predictions`, by default the first, or a `quantity` of `states`,
                such as "Rt" or "infections".
            region: One of the data's regions, or "total".
            age: An age band, such as "75+", or "all".

        Returns:
            A Plotly figure, with the 95% interval.
        """
        from seird_core.plots.notebook import charts

        return charts.plot_fit(self, target, region, age)

    def _repr_html_(self) -> str:
        from seird_core.plots.notebook import summaries

        return summaries.of_fit(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitOfAge(Fit):
    """A view, so that charts need know nothing of ages. The model stays the whole fit's."""

    whole: Fit
    age: str

    @cached_property
    def model(self) -> Model:
        return self.whole.model

    def filtered(self, data: Dataset | None = None) -> FilterPass:
        return self.whole.filtered(data)


def whole_of(fit: Fit) -> Fit:
    """With all its ages, if it is a view of one."""
    return fit.whole if isinstance(fit, FitOfAge) else fit


def check_is_fit(fit: object) -> None:
    if not isinstance(fit, Fit):
        raise InputError(f"Give what fit() or load_fit() returns, not a {type(fit).__name__}.")


class _FindingsOfAge:
    """Each table is cut when it is first read, since the whole fit's may not be worked out yet."""

    def __init__(self, whole: "Findings | Summary | _FindingsOfAge", age: str) -> None:
        self._whole, self._age = whole, age

    def __getattr__(self, name: str) -> Any:
        if name not in Findings._fields:
            raise AttributeError(name)
        found = getattr(self._whole, name)
        vars(self)[name] = rows_of_age(found, self._age) if name in TABLES else found
        return vars(self)[name]


def parameter_values(declared: Model, parameters: pd.DataFrame, regions: Sequence[str]) -> Floats:
    """(regions, parameters), from a fit's table. A parameter that it lacks takes its default."""
    values = np.tile([float(p.default) for p in declared.parameters], (len(regions), 1))
    for name, region, estimate in parameters[["name", "region", "estimate"]].itertuples(
        index=False
    ):
        rows = slice(None) if region == SHARED else list(regions).index(region)
        values[rows, declared.index(name)] = estimate
    return values


def score_predictions(predictions: pd.DataFrame) -> pd.DataFrame:
    """Coverage and mean absolute error, beside the error of repeating the last count."""
    rows = predictions[predictions["target"].isin([*STREAMS])]
    ages = {"age": rows["age"]} if "age" in rows else {}
    observed, last = rows["observed"], rows.groupby(["region", *ages, "target"])["observed"].shift()
    known = pd.DataFrame(
        {
            "target": rows["target"],
            "scope": np.where(rows["region"] == TOTAL, TOTAL, "regions"),
            **ages,
            "coverage": observed.between(rows["low"], rows["high"]),
            "error": (observed - rows["median"]).abs().where(last.notna()),
            "baseline_error": (observed - last).abs(),
        }
    )[observed.notna()]
    groups = known.groupby(["target", "scope", *ages])
    return youngest_first(groups.mean().assign(count=groups.size()).reset_index())


def youngest_first(scores: pd.DataFrame) -> pd.DataFrame:
    """Within each target and scope. As text, 18-49 would come before 5-17."""
    if "age" not in scores:
        return scores
    first_years = [YEARS if age == ALL_AGES else years_of(age).start for age in scores["age"]]
    order = scores.assign(age=first_years).sort_values(["target", "scope", "age"]).index
    return scores.loc[order].reset_index(drop=True)


def long_table(
    dates: pd.DatetimeIndex,
    data: Dataset,
    ages: Sequence[str],
    kind: str,
    parts: Mapping[str, Mapping[str, Floats]],
) -> pd.DataFrame:
    """Arrays of (dates, `result_columns`) as rows, by `kind` and then by column."""
    levels = {"date": dates, **result_levels(data.regions, ages), kind: list(parts)}
    index = pd.MultiIndex.from_product([*levels.values()], names=[*levels])
    columns = {
        name: np.stack([part[name] for part in parts.values()], axis=-1).ravel()
        for name in next(iter(parts.values()))
    }
    return pd.DataFrame(columns, index).reset_index()
