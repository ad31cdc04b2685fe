"""The one path from files to a Dataset, for the page, the command line and the API alike."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import pandas as pd

from seird_core.datasets.dataset import Dataset, Finding
from seird_core.datasets.reading.ages.absences import omits_zeros, without_partial_sums
from seird_core.datasets.reading.ages.cells import AgeCells, set_ages_aside, with_mended_ages
from seird_core.datasets.reading.ages.stage import AgeReading, split_ages, with_ages
from seird_core.datasets.reading.assembly import assemble, refuse_empty
from seird_core.datasets.reading.cells.containers import read_sheets
from seird_core.datasets.reading.files import Source, open_source
from seird_core.datasets.reading.layout.description import check_named_columns, describe
from seird_core.datasets.reading.layout.diseases import settle_disease
from seird_core.datasets.reading.layout.finding import find_layouts
from seird_core.datasets.reading.layout.layout import Layout
from seird_core.datasets.reading.long import values
from seird_core.datasets.reading.long.melting import melt
from seird_core.datasets.reading.long.parts import with_one_value_each
from seird_core.datasets.reading.options import ReadOptions
from seird_core.datasets.reading.places.collection import ClashError, collect, count_corrections
from seird_core.datasets.reading.places.coupling_choice import choose_coupling
from seird_core.datasets.reading.places.regions import Place, settle_place, with_series_of
from seird_core.datasets.reading.places.totals import separate_totals, split_tables, within_state
from seird_core.datasets.reading.series import past
from seird_core.datasets.reading.series.cumulative import settle_cumulative, without_yearly_resets
from seird_core.datasets.reading.series.grids import Table, to_grids
from seird_core.datasets.reading.series.weeks import on_weeks
from seird_core.datasets.reading.series.zeros import settle_gaps, with_zeros
from seird_core.datasets.selection import select
from seird_core.datasets.vintages import count_of, with_vintages
from seird_core.errors import InputError


def read(
    sources: Sequence[Source],
    options: ReadOptions,
    step: str = "week",
    coupling: Source | None = None,
) -> Dataset:
    findings: list[Finding] = []
    layouts, options = _layouts(sources, options, findings)
    layouts, disease = settle_disease(layouts, options)
    tables, by_age = split_ages(
        [read_table(e, options, findings) for e in layouts], options, findings
    )
    place = _place([_regular(t, options, step, findings) for t in tables], options, findings)
    matrix, coupling_name = choose_coupling(place, coupling, options, findings)
    data = assemble(
        layouts[0].sheet.name,
        place,
        step,
        [
            *(each for table in tables for each in describe(table.layout, [*table.series])),
            *findings,
        ],
        coupling=matrix,
        coupling_name=coupling_name,
        boundaries=place.boundaries,
        sources=tuple(f"{each.sheet.name} ({each.publisher.name})" for each in layouts),
        disease=disease,
    )
    refuse_empty(data, place)
    ages = None
    if by_age:
        regular = partial(_regular, options=options, step=step, findings=[])
        data, ages = with_ages(data, by_age, tables, place, options, regular)
    if options.as_of and not all(table.editions for table in tables):
        data = select(data, end=options.as_of)  # a week may be dated by its first day
    if (days := past.vintage_days(tables)).empty:
        return data
    vintages = chain(_earlier(tables, place, ages, days[:-1], options, step), [(days[-1], data)])
    data = with_vintages(vintages, data, {*past.measures_with_vintages(tables)})
    return replace(data, findings=(*data.findings, count_of(days)))


def _layouts(
    sources: Sequence[Source], options: ReadOptions, findings: list[Finding]
) -> tuple[list[Layout], ReadOptions]:
    """A table of populations may be listed among the counts, and then becomes that option."""
    layouts = []
    for file in map(open_source, sources):
        found = find_layouts(read_sheets(file, options.encoding, findings), options, findings)
        is_undated = "date" not in found[0].roles and not found[0].date_columns
        is_wanted = len(sources) > 1 and options.population is None
        if is_wanted and is_undated and "population" in found[0].roles:
            options = replace(options, population=file)
        else:
            layouts += found
    check_named_columns(layouts, options)
    return layouts, options


def read_table(
    layout: Layout, options: ReadOptions, findings: list[Finding]
) -> tuple[Table, AgeCells | None]:
    """Of all ages, and its cells by age if those are kept."""
    long = with_mended_ages(melt(layout, options, findings), findings)
    may_omit_zeros = omits_zeros(long, options)
    long, aside = set_ages_aside(long, options)
    long = without_partial_sums(long, options, findings, may_omit_zeros)
    long = with_one_value_each(long, options, findings, aside is not None)
    long = values.with_percents(long, findings)
    values.refuse_impossible(long)
    long = values.without_unusable_weeks(long, findings)
    table = past.cut_at(to_grids(long), options.as_of, findings)
    table = settle_cumulative(table, options, findings)
    return settle_gaps(table, options, findings), aside


def _regular(table: Table, options: ReadOptions, step: str, findings: list[Finding]) -> Table:
    table = without_yearly_resets(table, findings)
    return on_weeks(with_zeros(table, findings), options, step, findings)


def _place(tables: list[Table], options: ReadOptions, findings: list[Finding]) -> Place:
    parts, wholes, state = split_tables(tables, options)
    collection = separate_totals(collect(parts, findings), wholes, findings)
    count_corrections(collection, findings)
    return within_state(settle_place(collection, parts, options, findings), state, findings)


def _earlier(
    tables: list[Table],
    newest: Place,
    ages: AgeReading | None,
    days: pd.DatetimeIndex,
    options: ReadOptions,
    step: str,
) -> Iterator[tuple[pd.Timestamp, Dataset]]:
    """Each vintage takes the same path as the newest, so it is summed and dated alike."""
    options = replace(options, boundaries=None)
    for day in days:
        try:
            known = (past.table_on(table, day) for table in tables)
            regular = [_regular(table, options, step, []) for table in known if table.series]
            place = with_series_of(newest, regular[0]) if len(tables) == len(regular) == 1 else None
            data = assemble("vintage", place or _place(regular, options, []), step, [])
            yield day, ages.added_to(data, partial(_on_day, day, options, step)) if ages else data
        except ClashError as error:
            raise InputError(f"In the vintage of {day:%Y-%m-%d}, {error}") from None
        except InputError:  # too little is published yet, such as no whole week
            continue


def _on_day(day: pd.Timestamp, options: ReadOptions, step: str, table: Table) -> Table:
    return _regular(past.table_on(table, day), options, step, [])
