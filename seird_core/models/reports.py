"""Shape a data set's counts for a filter, without looking ahead."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from seird_core.arrays import Bools, Floats
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.names import listing
from seird_core.datasets.streams import STREAMS


def usable(counts: Floats) -> Floats:
    """A negative count corrects earlier ones, and says nothing about its own step."""
    return np.where(counts >= 0, counts, np.nan)


def reported_steps(data: Dataset) -> Bools:
    """Whether anything is reported by region at each step, for all ages or for some."""
    reports = [data.by_region(name) for name in STREAMS]
    reports += data.ages.reports.values() if data.ages else ()
    return np.any([(each >= 0).reshape(len(each), -1).any(axis=1) for each in reports], axis=0)


def unreported_notes(data: Dataset) -> list[str]:
    notes = []
    for name in data.streams:
        silent = [data.labels[i] for i in np.flatnonzero(np.isnan(data.by_region(name)).all(0))]
        if name in data.totals:
            notes.append(
                f"{STREAMS[name].label} are reported for the total alone. Each region's are "
                "estimated, as if its infections led to them as often as any other's."
            )
        elif silent:
            notes.append(
                f"The data have no {STREAMS[name].noun} for {listing(silent)}. Those shown are "
                "assumption alone, and widen the total's intervals."
            )
    return notes


def carry_forward(values: Floats) -> Floats:
    return pd.DataFrame(values).ffill().to_numpy()


def previous(values: Floats) -> Floats:
    """Each step's value from the step before. The first step, never predicted, keeps its own."""
    return np.concatenate([values[:1], values[:-1]])


def extend(values: Floats, steps: int) -> Floats:
    """Add steps with nothing reported."""
    return np.concatenate([values, np.full((steps, *values.shape[1:]), np.nan)])


def known_daily_tests(data: Dataset, steps_ahead: int = 0) -> Floats:
    """The last volume of tests known before each step, or NaN."""
    tests = np.full_like(data.cases, np.nan) if data.tests is None else data.tests
    volume = np.where(tests > 0, tests / data.step_days, np.nan)
    return previous(carry_forward(extend(volume, steps_ahead)))


def running_total(new: Floats, cumulative: Floats) -> Floats:
    """The cumulative counts. Where they are unknown, a missing count repeats the last known one."""
    steps = np.nan_to_num(carry_forward(new))
    steps = np.where(np.isnan(new), np.maximum(steps, 0), steps)
    summed = np.cumsum(steps, axis=0)
    return summed + np.nan_to_num(carry_forward(cumulative - summed))


def total_before(new: Floats, cumulative: Floats) -> Floats:
    """Each region's count before the first step, by its first known total."""
    uncounted = pd.DataFrame(cumulative - np.nancumsum(new, axis=0))
    return uncounted.bfill().iloc[0].fillna(0).to_numpy()


def earlier_cases(data: Dataset) -> Floats:
    """Each region's cases before each step."""
    return np.maximum(np.nan_to_num(data.cumulative_cases - np.nan_to_num(data.cases)), 0)


def as_records(**columns: Floats) -> NDArray[np.void]:
    """A record for each (step, region), whose fields a kernel reads by name."""
    shape = next(iter(columns.values())).shape
    records = np.empty(shape, [(name, float) for name in columns])
    for name, values in columns.items():
        records[name] = values
    return records
