"""Many like interventions as one table: cuts by region and period, or doses by region and age."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from seird_core.datasets.ages.bands import years_of
from seird_core.datasets.dataset import Dataset
from seird_core.errors import InputError
from seird_core.projection.scenarios.interventions import (
    Intervention,
    Strict,
    Transmission,
    Vaccination,
    region_positions,
)

_FEWEST = 5  # interventions; fewer are read more easily one by one
_MOST_COLUMNS = 60
Column = Annotated[Transmission | Vaccination, Field(discriminator="kind")]


class Grid(Strict):
    """A cell is a cut in percent, or all the doses of a campaign."""

    regions: tuple[str, ...]
    columns: tuple[Column, ...] = Field(min_length=1)  # with no regions and no strength
    cells: tuple[tuple[float, ...], ...]  # by region, and then by column

    @model_validator(mode="after")
    def _check_cells(self) -> Self:
        if [len(row) for row in self.cells] != [len(self.columns)] * len(self.regions):
            raise InputError("The table needs a number for each region and column.")
        for region, row in zip(self.regions, self.cells, strict=True):
            if min(row) < 0 or (self.is_of_cuts and max(row) > 100):
                rule = "A cut must be 0% to 100%" if self.is_of_cuts else "Doses must be 0 or more"
                raise InputError(f"{rule}: see region {region} in the table.")
        return self

    @property
    def is_of_cuts(self) -> bool:
        return self.columns[0].kind == "transmission"

    def interventions(self) -> list[Intervention]:
        found: list[Intervention] = []
        for column, cells in zip(self.columns, np.transpose(self.cells), strict=True):
            if isinstance(column, Transmission):
                found += merged_cuts(column, self.regions, cells / 100)
            else:
                found += [
                    column.model_copy(
                        update={"regions": (region,), "doses_per_day": doses / days_of(column)}
                    )
                    for region, doses in zip(self.regions, cells.tolist(), strict=True)
                    if doses
                ]
        return found


def merged_cuts(
    period: Transmission, regions: Sequence[str], cuts: np.ndarray
) -> list[Transmission]:
    """Regions with the same cut share an intervention."""
    names = np.array(regions)
    return [
        period.model_copy(
            update={
                "reduction": cut,
                "regions": None if (cuts == cut).all() else tuple(names[cuts == cut].tolist()),
            }
        )
        for cut in np.unique(cuts[cuts > 0]).tolist()
    ]


def as_grids(
    interventions: Sequence[Intervention], place: Dataset, fewest: int = _FEWEST
) -> tuple[list[Grid], list[Intervention]]:
    """The grids that the interventions fill, and those that have no place in one."""
    grids, rest = list[Grid](), list(interventions)
    if len(rest) < fewest:
        return grids, rest
    for columns in (_periods(rest), _ages(rest)):
        cells, others = np.zeros((len(place.regions), len(columns))), []
        positions: dict[Intervention, int] = {each: at for at, each in enumerate(columns)}
        for each in rest:
            at, rows = positions.get(_bare(each)), region_positions(place, each.regions)
            is_shared = isinstance(each, Vaccination) and len(rows) > 1
            if at is None or is_shared or cells[rows, at].any():
                others.append(each)
            else:
                unit = days_of(each) if isinstance(each, Vaccination) else 100
                cells[rows, at] = round(getattr(each, each.strength) * unit, 6)
        if len(rest) - len(others) >= fewest:
            table = tuple(map(tuple, cells.tolist()))
            grids.append(Grid(regions=place.regions, columns=tuple(columns), cells=table))
            rest = others
    return grids, rest


def _bare(intervention: Intervention) -> Intervention:
    return intervention.model_copy(update={"regions": None, intervention.strength: 0.0})


def days_of(intervention: Intervention) -> int:
    """0 if it is open at either end."""
    start, end = intervention.start, intervention.end
    return (end - start).days + 1 if start and end else 0


def _periods(interventions: Sequence[Intervention]) -> list[Column]:
    """End to end, and of the commonest length. The last may be shorter."""
    dated = [
        (each.start, days_of(each))
        for each in interventions
        if isinstance(each, Transmission) and each.start and each.end and not each.needs_ages
    ]
    if not dated:
        return []
    lengths = Counter(days for _, days in {*dated})
    length = max(lengths, key=lambda days: (lengths[days], days))
    first = min(start for start, days in dated if days == length)
    last = max(
        start + timedelta(days - 1)
        for start, days in dated
        if days <= length and (start - first).days % length == 0
    )
    if (last - first).days >= _MOST_COLUMNS * length:
        return []
    return list(periods_between(first, last, length))


def periods_between(first: date, last: date, length: int) -> list[Transmission]:
    """With no cut yet."""
    days = (last - first).days
    return [
        Transmission(
            reduction=0,
            start=first + timedelta(day),
            end=first + timedelta(min(day + length - 1, days)),
        )
        for day in range(0, days + 1, length)
    ]


def _ages(interventions: Sequence[Intervention]) -> list[Column]:
    """Of the commonest campaign that is for one age at a time."""
    campaigns = [
        (_bare(each).model_copy(update={"ages": None}), each.ages[0])
        for each in interventions
        if isinstance(each, Vaccination) and days_of(each) and each.ages and len(each.ages) == 1
    ]
    if not campaigns:
        return []
    common = Counter(campaign for campaign, _ in campaigns).most_common(1)[0][0]
    bands = {band for campaign, band in campaigns if campaign == common}
    assert isinstance(common, Vaccination)
    ordered = sorted(bands, key=lambda band: (years_of(band).start, band))
    return [common.model_copy(update={"ages": (band,)}) for band in ordered]
