"""The setting of a plan: the place, the days, and the simulation that all its scenarios share."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property, lru_cache

import pandas as pd

from seird_core.datasets.ages.structure import AgeStructure, age_structure
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.streams import STREAMS
from seird_core.errors import InputError
from seird_core.fitting.results import Fit
from seird_core.models.diseases.disease import FIRST_DISEASE, Disease, built_in
from seird_core.models.diseases.severity import Severity
from seird_core.models.random_draws import RandomDraws
from seird_core.projection.scenarios.hospital import settle_hospital, with_hospital
from seird_core.projection.scenarios.interventions import Intervention, combine
from seird_core.projection.scenarios.outbreaks import Outbreak, outbreak_drivers
from seird_core.projection.scenarios.plans import Hospital, Plan
from seird_core.projection.simulator.inputs import Turnover
from seird_core.projection.simulator.runs import HOSPITALIZED, NO_TURNOVER, Runs, Simulation
from seird_core.projection.simulator.splitting import risk_by_age, split_by_age
from seird_core.projection.simulator.starts import from_drivers, from_fit
from seird_core.projection.synthetic import FIRST_DAY

MOST_CELLS = 2_500_000  # runs times days times strata; fewer runs are made to stay within it
MOST_WEEKS_FROM_A_FIT = 156
_FEWEST_RUNS = 20


@dataclass(frozen=True, eq=False)
class Setting:
    plan: Plan
    start: date
    disease: Disease
    source: Simulation  # without what is only assumed: hospitals, and a split by age
    simulation: Simulation
    caveats: tuple[str, ...] = ()  # of the fit

    @property
    def place(self) -> Dataset:
        return self.source.place

    @property
    def ages(self) -> AgeStructure | None:
        return self.simulation.ages

    @property
    def first_day(self) -> date:
        return self.start + timedelta(1)

    @property
    def last_day(self) -> date:
        return self.start + timedelta(weeks=self.plan.weeks)

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        return pd.date_range(self.first_day, periods=7 * self.plan.weeks)

    @property
    def days_in_data(self) -> int:
        if self.plan.outbreak:
            return 0
        return min(max((self.place.dates[-1].date() - self.start).days, 0), len(self.dates))

    @property
    def outcomes(self) -> tuple[str, ...]:
        """Of the curves: infections, what is reported, what is assumed, and the infectious."""
        streams = [name for name in STREAMS if name in self.source.streams]
        streams.sort(key=lambda name: STREAMS[name].kind != "events")
        streams += [name for name in self.simulation.streams if name not in streams]
        named = (HOSPITALIZED if name == "in_hospital" else name for name in streams)
        return ("infections", *named, "infectious")

    @property
    def totals(self) -> tuple[str, ...]:
        """What is summed over the horizon, and the peaks of the rest."""
        return tuple(name if is_summed(name) else f"peak_{name}" for name in self.outcomes[:-1])

    def run(self, interventions: Iterable[Intervention]) -> Runs:
        if not (interventions := tuple(interventions)):
            return self.simulation.baseline
        return self.simulation.run(combine(interventions, self.simulation, self.first_day))

    def with_hospital(self, hospital: Hospital) -> "Setting":
        plan = self.plan.model_copy(update={"hospital": hospital})
        return replace(self, plan=plan, simulation=_completed(plan, self.source, self.disease))


def is_summed(outcome: str) -> bool:
    return outcome == "infections" or (outcome in STREAMS and STREAMS[outcome].kind == "events")


def prepare_setting(plan: Plan, source: Fit | Dataset, disease: Disease | None = None) -> Setting:
    """`source` is the fit to start from, or the place of a new outbreak.

    `disease` is a new outbreak's, if it is not built in.
    """
    place, days = source.data if isinstance(source, Fit) else source, 7 * plan.weeks
    runs, turnover = (
        _runs_allowed(plan, place),
        plan.births.turnover if plan.births else NO_TURNOVER,
    )
    caveats: tuple[str, ...] = ()
    if outbreak := plan.outbreak:
        start = date.fromisoformat(FIRST_DAY)
        if outbreak.disease:  # the plan keeps the date, so that its file means the same anywhere
            start = plan.start or place.dates[-1].date()
            plan = plan.model_copy(update={"start": start})
        disease = disease or built_in(outbreak.disease or FIRST_DISEASE)
        unsized = outbreak.model_copy(update={"size": None})
        simulation = _from_outbreak(place, unsized, disease, days, runs, plan.seed, turnover)
    elif isinstance(source, Fit):
        if plan.weeks > MOST_WEEKS_FROM_A_FIT:
            raise InputError(
                f"From a fit, weeks must be at most {MOST_WEEKS_FROM_A_FIT}. For longer, start a "
                "new outbreak.",
                "weeks",
            )
        start, disease = plan.start or place.dates[-1].date(), source.assumed_disease
        simulation, caveats = _from_fit(source, start, days, runs, plan.seed, turnover)
    else:
        raise InputError("This scenario starts from a fit. Choose one.", "fit")
    hospital = settle_hospital(plan.hospital, simulation, disease)
    plan = plan.model_copy(update={"hospital": hospital})
    return Setting(plan, start, disease, simulation, _completed(plan, simulation, disease), caveats)


def _bands(plan: Plan, place: Dataset) -> tuple[str, ...] | None:
    return place.ages.bands if place.ages else plan.bands


def _runs_allowed(plan: Plan, place: Dataset) -> int:
    regions, ages = len(place.regions), len(_bands(plan, place) or "1")
    runs = min(plan.runs, MOST_CELLS // (7 * plan.weeks * regions * ages))
    if runs < _FEWEST_RUNS:
        most = MOST_CELLS // (7 * _FEWEST_RUNS * regions * ages)
        by_age = f" and {ages} ages" if ages > 1 else ""
        raise InputError(f"With {regions} regions{by_age} the limit is {most} weeks.", "weeks")
    return runs


def _completed(plan: Plan, source: Simulation, disease: Disease) -> Simulation:
    share, stay = plan.hospital.admission_share, plan.hospital.stay_days
    return _complete(source, share, stay, _bands(plan, source.place), disease.severity_by_age)


# A baseline does not change as interventions do.
@lru_cache(maxsize=2)
def _complete(
    source: Simulation,
    share: float | None,
    stay: float | None,
    bands: tuple[str, ...] | None,
    severity: Severity,
) -> Simulation:
    if source.ages:
        return with_hospital(source, share, stay, risk_by_age(source.ages, severity, "admissions"))
    plain = with_hospital(source, share, stay)
    return split_by_age(plain, age_structure(source.place, bands), severity) if bands else plain


@lru_cache(maxsize=2)
def _from_fit(
    fit: Fit, start: date, days: int, runs: int, seed: int, turnover: Turnover
) -> tuple[Simulation, tuple[str, ...]]:
    filtered = fit.filtered()
    return from_fit(filtered, start, days, runs, seed, turnover), tuple(filtered.caveats())


@lru_cache(maxsize=2)
def _from_outbreak(
    place: Dataset,
    outbreak: Outbreak,
    disease: Disease,
    days: int,
    runs: int,
    seed: int,
    turnover: Turnover,
) -> Simulation:
    drivers = outbreak_drivers(
        outbreak, disease, place, RandomDraws(seed, runs, len(place.regions))
    )
    return from_drivers(place, drivers, 0, days, seed, None, turnover)
