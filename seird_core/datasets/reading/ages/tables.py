"""Each age group's table, read as that of all ages was: new or cumulative, zeros or gaps."""

from dataclasses import dataclass, replace

import pandas as pd

from seird_core.datasets.dataset import Finding
from seird_core.datasets.reading.ages.absences import omits_zeros, without_partial_sums
from seird_core.datasets.reading.ages.cells import AgeCells
from seird_core.datasets.reading.ages.choice import choose_groups
from seird_core.datasets.reading.long import values
from seird_core.datasets.reading.long.parts import with_one_value_each
from seird_core.datasets.reading.long.table import LongTable
from seird_core.datasets.reading.options import EVENTS, ReadOptions, adds_over_time
from seird_core.datasets.reading.series.grids import Table, to_grids


@dataclass(frozen=True, eq=False)
class AgeTables:
    bands: tuple[str, ...]
    tables: dict[int, dict[str, Table]]  # by the position of the table of all ages, and by band
    averaged: frozenset[str]  # levels that are known only by age

    def people(self, position: int) -> pd.DataFrame:
        """Areas by bands, as one table gives them."""
        given = {band: table.areas["population"] for band, table in self.tables[position].items()}
        return pd.DataFrame(given).reindex(columns=self.bands)


def split_by_age(
    wholes: list[Table], aside: dict[int, AgeCells], options: ReadOptions, findings: list[Finding]
) -> AgeTables:
    bands, cells = choose_groups([each.long for each in aside.values()], findings)
    advice = "" if options.by_age else " To add them up, use --no-by-age."
    findings.append(Finding("ages", f"The age groups are {', '.join(bands)}.{advice}"))
    tables = {}
    for (position, every), groups in zip(aside.items(), cells, strict=True):
        whole = wholes[position]
        is_sparse = omits_zeros(every.long, options)
        own = {band: _grids(long, options, is_sparse) for band, long in groups.items()}
        roles = {role for table in own.values() for role in table.series}
        blank = Table(whole.layout, whole.areas.assign(population=float("nan")), {})
        lists_no_zero = is_sparse and not whole.omits_zeros
        tables[position] = {
            band: _like(whole, own.get(band, blank), roles, lists_no_zero) for band in bands
        }
        if lists_no_zero and any(_lacks_rows(whole, own.get(band, blank)) for band in bands):
            message = (
                f"{whole.layout.sheet.name} has no row of zeros, so the guess is that an age with "
                "no row had none. If it is unknown, use --no-gaps-are-zero. If dates with no row "
                "had none too, use --gaps-are-zero."
            )
            findings.append(Finding("ages", message))
    averaged = frozenset(role for each in aside.values() for role in each.averaged)
    return AgeTables(bands, tables, averaged)


def _grids(long: LongTable, options: ReadOptions, is_sparse: bool) -> Table:
    long = without_partial_sums(long, options, [], is_sparse)
    long = values.with_percents(with_one_value_each(long, options, []), [])
    values.refuse_impossible(long)
    return to_grids(values.without_unusable_weeks(long, []))


def _lacks_rows(whole: Table, own: Table) -> bool:
    return not own.series or any(
        frame.count().sum() < whole.series[role].count().sum()
        for role, frame in own.series.items()
        if role in EVENTS and role in whole.series
    )


def _like(whole: Table, own: Table, roles: set[str], lists_no_zero: bool) -> Table:
    """`roles` are those that have ages, as they are headed."""
    series, hidden = {}, {}
    for role, model in whole.series.items():
        measure = role.removeprefix("cumulative_")
        other = measure if role != measure else f"cumulative_{role}"
        as_headed = other if role not in roles and other not in whole.series else role
        if as_headed not in (own.series if own.editions else roles):
            continue
        frame = own.series.get(as_headed, pd.DataFrame(dtype=float)).reindex_like(model)
        if lists_no_zero and role == measure and adds_over_time(role):
            frame = frame.mask(frame.isna() & model.notna(), 0.0)
        series[role] = frame
        if as_headed in own.hidden:
            hidden[role] = own.hidden[as_headed]
    return replace(whole, areas=own.areas, series=series, hidden=hidden, editions=own.editions)


def with_summed_populations(whole: Table, people: pd.DataFrame) -> Table:
    """An area has all its groups' people, though some group may have no row on most dates."""
    sums = people.sum(axis=1, skipna=False).where(people.nunique(axis=1) > 1)
    given = whole.areas["population"]
    population = given.mask(sums.notna() & ~(given >= 0.99 * sums), sums)
    return replace(whole, areas=whole.areas.assign(population=population))
