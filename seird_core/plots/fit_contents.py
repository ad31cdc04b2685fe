"""Which streams, states and parameters there are to show of a fit."""

from functools import lru_cache

from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.dataset import COMPARTMENTS, Dataset
from seird_core.datasets.streams import STREAMS
from seird_core.fitting.results import Fit
from seird_core.models.parameters import Parameter


@lru_cache(maxsize=6)
def streams_of(fit: Fit) -> tuple[str, ...]:
    """Those of the data that the model reads."""
    predicted = {*fit.predictions["target"].unique()}
    return tuple(name for name in fit.data.streams if name in predicted)


@lru_cache(maxsize=6)
def bands_of(fit: Fit) -> tuple[str, ...]:
    """The age groups that have results, and reports of their own."""
    return tuple(band for band in fit.ages[:-1] if fit.of_age(band).data.streams)


def shown_age(fit: Fit, age: str | None) -> str:
    """An age that the fit lacks gives way to their sum."""
    return age if age and age in bands_of(fit) else ALL_AGES


def compartments_of(fit: Fit) -> tuple[str, ...]:
    return tuple(name for name in COMPARTMENTS if name != "D" or "deaths" in streams_of(fit))


def bears_on(parameter: Parameter, data: Dataset) -> bool:
    """Two streams may have one share, which only the first declares."""
    shares = {STREAMS[name].share for name in data.streams}
    return parameter.stream in (None, *data.streams) or parameter.name in shares
