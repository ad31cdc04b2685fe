"""What the pipeline asks of ages. Unless they were asked for, their faults never stop it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.dataset import Dataset, Finding
from seird_core.datasets.reading.ages.cells import AgeCells
from seird_core.datasets.reading.ages.people import given_people, regions_people
from seird_core.datasets.reading.ages.reports import (
    describe_reports,
    reports_of_group,
    with_groups,
)
from seird_core.datasets.reading.ages.tables import AgeTables, split_by_age, with_summed_populations
from seird_core.datasets.reading.layout.line_lists import UNCOUNTED_AGES
from seird_core.datasets.reading.options import UNNAMED, ReadOptions
from seird_core.datasets.reading.places.collection import name_measures
from seird_core.datasets.reading.places.regions import Place
from seird_core.datasets.reading.series.grids import Table
from seird_core.errors import InputError

Regular = Callable[[Table], Table]  # puts a table, or a vintage of it, on a regular calendar


@dataclass(frozen=True, eq=False)
class AgeReading:
    """All that the newest vintage settled, with which each earlier one is read too."""

    by_age: AgeTables
    wholes: list[Table]
    members: pd.DataFrame
    people: pd.DataFrame  # members by bands, where given
    population: Floats

    def added_to(self, data: Dataset, regular: Regular) -> Dataset:
        named, groups = name_measures(self.wholes, []), {}
        for band in self.by_age.bands:
            tables = [
                _named_like(named[position], regular(own[band]))
                for position, own in self.by_age.tables.items()
            ]
            groups[band] = reports_of_group(data, tables, self.members, self.people[band])
        return with_groups(data, groups, self.population, self.by_age.averaged)


def _named_like(whole: Table, own: Table) -> Table:
    series = {
        next(iter(whole.series)) if role.endswith(UNNAMED) else role: frame
        for role, frame in own.series.items()
    }
    return replace(own, series=series)


def split_ages(
    tables: list[tuple[Table, AgeCells | None]], options: ReadOptions, findings: list[Finding]
) -> tuple[list[Table], AgeTables | None]:
    """The tables of all ages, with the populations of their groups, and those groups' tables."""
    wholes = [whole for whole, _ in tables]
    cells = {position: aside for position, (_, aside) in enumerate(tables) if aside}
    if options.by_age and not cells:
        raise _no_ages(wholes[0])
    is_one_group = len({t for each in cells.values() for t in each.long.cells["age"].unique()}) < 2
    if is_one_group and not options.by_age:
        return wholes, None
    is_needed = any(each.averaged for each in cells.values())
    with _or_added_up(options, is_needed, findings):
        by_age = split_by_age(wholes, cells, options, findings)
        return [
            with_summed_populations(table, by_age.people(position))
            if position in cells and not cells[position].has_whole_population
            else table
            for position, table in enumerate(wholes)
        ], by_age
    return wholes, None


def with_ages(
    data: Dataset,
    by_age: AgeTables,
    wholes: list[Table],
    place: Place,
    options: ReadOptions,
    regular: Regular,
) -> tuple[Dataset, AgeReading | None]:
    findings = list(data.findings)
    with _or_added_up(options, bool(by_age.averaged), findings):
        people = given_people(by_age, wholes, place.members, options, findings)
        population = regions_people(data, people, place.members, findings)
        reading = AgeReading(by_age, wholes, place.members, people, population)
        aged = reading.added_to(data, regular)
        if aged.ages is None or by_age.averaged & data.totals.keys():
            raise InputError("only the total of the regions has ages. Load its file alone.")
        return replace(
            aged, findings=(*findings, *describe_reports(aged, by_age.averaged))
        ), reading
    return replace(data, findings=tuple(findings)), None


@contextmanager
def _or_added_up(options: ReadOptions, is_needed: bool, findings: list[Finding]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if options.by_age or is_needed:
            raise InputError(f"The ages cannot be kept apart: {error}", "by_age") from None
        findings[:] = [finding for finding in findings if finding.kind != "ages"]
        findings.append(Finding("ages", f"The ages were added up: {error}"))


def _no_ages(table: Table) -> InputError:
    name = table.layout.sheet.name
    if UNCOUNTED_AGES in table.layout.header:
        problem = f"{name} was counted without its ages. Give the line list again, with --by-age."
    else:
        problem = (
            f"{name} has no reports by age. Name their column with --column age=NAME, or do "
            "without --by-age."
        )
    return InputError(problem, "by_age")
