"""What a region's average immunity hides, where most people are assumed to be immune."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import pandas as pd

from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.fitting.settings import SHARED

_HIGH_IMMUNITY = 0.5


class Outbreak(NamedTuple):
    """In the region with the most infections."""

    label: str
    immune: float  # the share, as assumed
    highest_rt: float
    implied_r0: float  # were the susceptible spread evenly among the immune
    susceptible_infected: float  # the share of those who were not immune at the start


def largest_outbreak(data: Dataset, parameters: pd.DataFrame, states: pd.DataFrame) -> Outbreak:
    states = states[states["age"] == ALL_AGES] if "age" in states else states
    infections = states[(states["quantity"] == "infections") & (states["region"] != TOTAL)]
    region = str(infections.groupby("region")["estimate"].sum().idxmax())
    own = states[states["region"] == region].set_index(["date", "quantity"])["estimate"].unstack()
    shares = _immune_shares(parameters)
    immune = shares[region] if region in shares else shares[SHARED]
    fastest = own.loc[own["Rt"].idxmax()]
    susceptible = fastest["S"] / data.population[data.regions.index(region)]
    infected = own["ever_infected"].iloc[-1] / (1 - immune)
    return Outbreak(
        data.label(region), immune, fastest["Rt"], fastest["Rt"] / susceptible, infected
    )


def immunity_notes(
    data: Dataset, parameters: pd.DataFrame, states: Callable[[], pd.DataFrame]
) -> Iterator[str]:
    """`states` is called only if there is a note to give."""
    if max(_immune_shares(parameters).values(), default=0) < _HIGH_IMMUNITY:
        return
    worst = largest_outbreak(data, parameters, states())
    yield (
        "Immunity is taken to be even within a region, but an outbreak can run in one "
        f"under-vaccinated community whatever the average. In {worst.label}, at {worst.immune:.0%} "
        f"immune, the highest R_t of {worst.highest_rt:.2g} would mean an R₀ of "
        f"{worst.implied_r0:.0f}, and {worst.susceptible_infected:.0%} of the susceptible were "
        "infected. A high average does not make a region safe."
    )


def _immune_shares(parameters: pd.DataFrame) -> dict[str, float]:
    rows = parameters[parameters["name"] == "immune_share"]
    return dict(zip(rows["region"], rows["estimate"], strict=True))
