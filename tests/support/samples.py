"""Small data sets of our own."""

import numpy as np
import pandas as pd

from seird_core.datasets.building import make_dataset


def weekly(cases, deaths=None, population=1e6, regions=None, **fields):
    cases = np.array(cases, float).reshape(len(cases), -1)
    deaths = np.round(cases / 50) if deaths is None else np.reshape(deaths, cases.shape)
    regions = regions or [f"r{i}" for i in range(cases.shape[1])]
    dates = pd.date_range("2021-01-02", periods=len(cases), freq="7D")
    return make_dataset(
        "Sample", "week", dates, regions, np.full(len(regions), population), cases, deaths, **fields
    )


def wave(weeks=14, regions=2):
    height = 2000 * np.exp(-(((np.arange(weeks) - weeks / 2) / 5) ** 2))
    return np.random.default_rng(1).poisson(np.outer(height, 1 + np.arange(regions))).astype(float)


def held(fit):
    """A fit's parameters as `fixed=`."""
    return dict(zip(fit.parameters["name"], fit.parameters["estimate"], strict=True))
