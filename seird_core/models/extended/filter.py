"""A data set and a batch of parameter sets, in the form that the extended kernel reads."""

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.filtering.smoother import Moments
from seird_core.models import reports
from seird_core.models.batches import Filter
from seird_core.models.drivers import CONDITIONS
from seird_core.models.extended import totals
from seird_core.models.extended.ages import ByAge, by_age
from seird_core.models.extended.channels import CHANNEL_SIZE, MOST_CHANNELS, Layout
from seird_core.models.extended.equations import Values
from seird_core.models.extended.kernel import WORKSPACE_SHAPES, Inputs, Track, Workspace, run_filter
from seird_core.models.extended.seasons import seasons_of
from seird_core.models.late_reports import lateness_of
from seird_core.models.model import Model
from seird_core.models.neighbours import neighbours
from seird_core.simd.lanes import WIDTH


def conditions_of(data: Dataset, ages: ByAge | None, steps_ahead: int = 0) -> np.ndarray:
    """For each step and stratum, what is known before it."""
    tests = reports.known_daily_tests(data, steps_ahead)
    logs = pd.DataFrame(np.log(tests))
    conditions = np.zeros(tests.shape, CONDITIONS)
    conditions["tests"] = np.nan_to_num(tests) * data.step_days
    if data.tests is not None:
        conditions["test_volume"] = (logs - logs.expanding().mean()).fillna(0)
    for name, values in seasons_of(data, steps_ahead)._asdict().items():
        conditions[name] = values[:, None]
    conditions["last_growth"] = reports.previous(conditions["usual_growth"])
    if ages:
        conditions = conditions.repeat(len(ages.structure.bands), axis=1)
        conditions["tests"] *= ages.people.ravel()
    return conditions


class ExtendedFilter(Filter):
    kernel = run_filter
    inputs: Inputs

    def __init__(self, data: Dataset, model: Model) -> None:
        super().__init__(data, model)
        self.ages = by_age(data, model.disease)
        strata = self.strata = self.ages.strata if self.ages else data
        self.layout = Layout(strata, model.streams)
        streams, absent = self.layout.streams, np.full(len(data.dates), np.nan)
        by_region = reports.usable(np.stack([strata.by_region(s.name) for s in streams], axis=-1))
        conditions = conditions_of(data, self.ages)
        is_reported = np.isfinite(by_region).any(axis=-1)
        conditions["is_first"] = is_reported & (is_reported.cumsum(axis=0) == 1)
        if streams[0].name == "cases":
            conditions["earlier"] = reports.earlier_cases(strata)
        lateness = np.empty((*data.cases.shape, len(streams), 2))
        for index, stream in enumerate(streams):
            completeness, variance = lateness_of(data, stream.name)
            lateness[..., index, 0], lateness[..., index, 1] = np.log(completeness), variance
        self.inputs = Inputs(
            by_region,
            reports.usable(np.column_stack([data.totals.get(s.name, absent) for s in streams])),
            lateness.repeat(len(strata.regions) // len(data.regions), axis=1),
            np.array([stream.weights(strata.population) for stream in streams]),
            conditions,
            self.layout.wiring,
            np.array(strata.population, dtype=float),
            strata.contact,
            neighbours(strata.coupling),
            data.step_days,
        )

    def named(self, values: Floats) -> dict[str, Floats]:
        named = super().named(values)
        return self.ages.by_stratum(named) if self.ages else named

    def arrange(self, values: Floats) -> tuple[Floats, ...]:
        named, blocks, regions = self.named(values), len(values), len(self.strata.regions)
        shared = np.stack([named[name] for name in Values._fields], axis=-1)
        channels = np.empty((blocks, regions, MOST_CHANNELS, CHANNEL_SIZE, WIDTH))
        by_field = channels.transpose(2, 3, 0, 4, 1)
        for index, channel in enumerate(self.layout.channels(named)):
            for field, value in enumerate(channel):
                by_field[index, field] = value
        return np.moveaxis(shared, 1, -1).copy(), channels

    def new_workspace(self) -> Workspace:
        rows = max(len(self.strata.regions), MOST_CHANNELS)
        return Workspace(*(np.zeros((rows, *shape, WIDTH)) for shape in WORKSPACE_SHAPES))

    def new_track(self, steps: int) -> Track:
        cells, channels = (steps, len(self.strata.regions)), len(self.layout.streams)
        size = self.layout.log_rt_in_force + 1
        return Track(
            predicted=Moments.zeros((2, *cells), size),
            filtered=Moments.zeros((2, *cells), size),
            slopes=np.zeros((2, *cells, self.layout.hidden, size)),
            kept_of_log_rt=np.zeros(cells),
            jump_chance=np.zeros(cells),
            jump_weight=np.zeros(cells),
            volatility=np.zeros((*cells, channels)),
            weight=np.zeros((*cells, channels)),
            totals=np.zeros((steps, channels, totals.FIELDS)),
        )
