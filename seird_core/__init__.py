"""Estimate, forecast and intervene on an epidemic, region by region.

The names in `__all__` are the public API, and everything else may change. They are imported on
first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from seird_core.errors import InputError
from seird_core.version import __version__

if TYPE_CHECKING:
    from seird_core.datasets.dataset import Dataset
    from seird_core.datasets.loading import load
    from seird_core.fitting.fits import fit, log_likelihood
    from seird_core.fitting.results import Fit
    from seird_core.fitting.storage import load_fit, save_fit
    from seird_core.plots.notebook.charts import plot_scenario
    from seird_core.projection.backtests import backtest
    from seird_core.projection.forecasts import forecast
    from seird_core.projection.hubs.submission import hub_file
    from seird_core.projection.scenarios.comparison import run_scenario
    from seird_core.projection.synthetic import simulate

__all__ = [
    "Dataset",
    "Fit",
    "InputError",
    "__version__",
    "backtest",
    "fit",
    "forecast",
    "hub_file",
    "load",
    "load_fit",
    "log_likelihood",
    "plot_scenario",
    "run_scenario",
    "save_fit",
    "simulate",
]

_MODULES = {
    "Dataset": "datasets.dataset",
    "Fit": "fitting.results",
    "backtest": "projection.backtests",
    "fit": "fitting.fits",
    "forecast": "projection.forecasts",
    "hub_file": "projection.hubs.submission",
    "load": "datasets.loading",
    "load_fit": "fitting.storage",
    "log_likelihood": "fitting.fits",
    "plot_scenario": "plots.notebook.charts",
    "run_scenario": "projection.scenarios.comparison",
    "save_fit": "fitting.storage",
    "simulate": "projection.synthetic",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
