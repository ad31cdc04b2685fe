"""Fit a model to a data set, or only filter it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import cast

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset
from seird_core.errors import InputError
from seird_core.fitting.estimation import find_peak
from seird_core.fitting.passes import filter_of
from seird_core.fitting.progress import Listener
from seird_core.fitting.results import Fit
from seird_core.fitting.search_space import SearchSpace
from seird_core.fitting.settings import SHARED, FitSettings, parse_settings, split_key
from seird_core.fitting.summaries import Summary, estimate_parameters
from seird_core.models.batches import Filter
from seird_core.models.diseases.disease import Disease, find_disease
from seird_core.models.reports import reported_steps
from seird_core.version import __version__

FEWEST_STEPS = 4  # to fit; filtering needs two


def fit(
    data: Dataset,
    model: str = "extended",
    fixed: Mapping[str, float] | None = None,
    seed: int = 1,
    *,
    disease: str | os.PathLike[str] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    per_region: Iterable[str] = (),
    fish: int = 32,
    iterations: int = 100,
) -> Fit:
    """Estimate a model's parameters and hidden states.

    Args:
        data: What `load` returned.
        model: "extended", or the paper's "published".
        fixed: Values to hold, by "name", or by "name[region]" in one region. With all held, it only
            filters.
        seed: Of the search. The same seed gives the same fit.
        disease: A built-in name, such as "flu", or a TOML file. By default the one that the data
            name, or "covid-2020" for cases and deaths alone.
        bounds: Search ranges, as {"name": (low, high)}. One frees a parameter that is otherwise
            assumed.
        per_region: The parameters of which each region gets its own.
        fish: How many candidates Fish School Search moves at once.
        iterations: The most that it takes.

    Returns:
        A `Fit`.
    """
    choices: dict[str, object] = {
        "model": model,
        "fixed": fixed or {},
        "bounds": bounds or {},
        "seed": seed,
    }
    choices["disease"] = disease and find_disease(disease)
    search = {"per_region": tuple(per_region), "fish": fish, "iterations": iterations}
    return run_fit(data, parse_settings(choices | search))


def check_fit(data: Dataset, settings: FitSettings) -> tuple[Filter, SearchSpace]:
    if not isinstance(data, Dataset):
        raise InputError(f"Give the data set that load() returns, not a {type(data).__name__}.")
    reported = int(reported_steps(data).sum())
    if reported:
        method = filter_of(data, settings)
        space = SearchSpace(method.model, settings, data.regions)
        reported = int(reported_steps(method.strata).sum())  # a model may not read the ages
    needed = 2 if reported and not space.unknowns else FEWEST_STEPS
    if reported < needed:
        raise InputError(
            f"Too few {data.step}s: at least {needed} with counts are needed, and there "
            f"{'is' if reported == 1 else 'are'} {reported}. Widen the dates.",
            "start",
        )
    return method, space


def with_disease(data: Dataset, settings: FitSettings) -> FitSettings:
    """The settings with the disease that a fit of these data assumes."""
    return settings.model_copy(update={"disease": check_fit(data, settings)[0].model.disease})


def run_fit(data: Dataset, settings: FitSettings, listen: Listener = lambda _: None) -> Fit:
    method, space = check_fit(data, settings)
    disease = cast(Disease, method.model.disease)
    settings = settings.model_copy(update={"disease": disease})
    peak = find_peak(method, space, settings, listen)
    summary = Summary(peak, *estimate_parameters(method, peak), disease)
    score = summary.filter_pass.log_likelihood
    if not np.isfinite(score):
        raise InputError("With these values the model cannot produce the reports. Change them.")
    # Beside a search the tables cost little, and once they are built the track can be freed.
    findings = summary.finished() if space.unknowns else summary
    return Fit(data, settings, score, peak.history, __version__, findings, peak.replay)


def log_likelihood(
    data: Dataset,
    candidates: pd.DataFrame | Sequence[Mapping[str, float]],
    model: str = "published",
    *,
    disease: str | os.PathLike[str] | None = None,
) -> Floats:
    """Score many sets of parameters at once, as a search or a sampler of your own needs.

    Args:
        data: What `load` returned.
        candidates: A DataFrame or a list of dicts, with a row for each set. Columns are "name" or
            "name[region]", and a parameter without one takes its default.
        model: The paper's "published", or "extended".
        disease: A built-in name, such as "flu", or a TOML file. By default the one that the data
            name, or "covid-2020" for cases and deaths alone.

    Returns:
        An array with a value for each row, which is -inf if the row is impossible.
    """
    settings = FitSettings(model=model, disease=find_disease(disease) if disease else None)
    table, method = pd.DataFrame(candidates), filter_of(data, settings)
    space = SearchSpace(method.model, settings, data.regions)
    values = np.repeat(space.values(space.defaults()[None]), len(table), axis=0)
    may_omit = not isinstance(candidates, pd.DataFrame | Mapping)  # rows have their own keys
    for key in sorted(table.columns, key=lambda key: split_key(str(key))[1] != SHARED):
        if not pd.api.types.is_numeric_dtype(table[key]):
            raise InputError(f"The column {key!r} must hold numbers.", str(key))
        cells = np.s_[:, *space.cell(*split_key(str(key)))]
        column = table[key].to_numpy(float)[:, None]
        values[cells] = np.where(may_omit & np.isnan(column), values[cells], column)
    return method.log_likelihood(values)
