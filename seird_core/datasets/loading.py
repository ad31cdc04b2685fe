"""`load`: a bundled name, files or a DataFrame, to a Dataset."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from seird_core.datasets import selection
from seird_core.datasets.completeness import with_completeness
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.dates import parse_day
from seird_core.datasets.diseases import check_disease
from seird_core.datasets.publishers.bundled import BUNDLED, read_bundled
from seird_core.datasets.quality import assess
from seird_core.datasets.reading.ages.contacts import with_contacts
from seird_core.datasets.reading.files import File as File  # a source that is not on disk
from seird_core.datasets.reading.files import Source
from seird_core.datasets.reading.options import ReadOptions, check_choice, parse_where
from seird_core.datasets.reading.pipeline import read
from seird_core.datasets.recipes import keeps_recipe
from seird_core.errors import InputError


@keeps_recipe
def load(
    *sources: Source | Sequence[Source],
    step: str | None = None,
    start: object = None,
    end: object = None,
    regions: Iterable[object] | str | None = None,
    coupling: Source | None = None,
    exclude: Iterable[object] = (),
    level: str | None = None,
    state: str | None = None,
    population: Source | float | None = None,
    boundaries: Source | None = None,
    groups: Source | None = None,
    mobility: Source | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    year: int | None = None,
    missing: Iterable[str] | str = (),
    gaps_are_zero: bool | None = None,
    add_rows: bool = False,
    disease: str | os.PathLike[str] | None = None,
    as_of: object = None,
    completeness: Iterable[float] | float | str | None = None,
    where: Mapping[str, object] | Iterable[str] | str | None = None,
    week_numbers: str | None = None,
    week_date: str | None = None,
    counts: str | None = None,
    line_list: bool = False,
    by_age: bool | None = None,
    contacts: Source | None = None,
) -> Dataset:
    """Read reports. The keywords are the command line's flags, and most are seldom needed.

    Args:
        *sources: Paths, DataFrames, a bundled name such as "texas-flu", or several of these.
        step: "week", to which counts are summed by default, or "day".
        start: The first date to keep, as "2020-11-07".
        end: The last date to keep.
        regions: Keep only these, as ["3", "6"] or "3,6".
        coupling: The contact between regions: "gravity", "commuting", "none" or a square table.
        exclude: Dates whose weeks are treated as missing.
        level: "region" or "county".
        state: Which state of a whole-US file, or "all".
        population: A table of populations, or a single region's number.
        boundaries: A map: GeoJSON, GeoPackage or a zipped shapefile.
        groups: A table of areas, and the group that each is summed into.
        mobility: A square table of people who travel between regions.
        columns: Corrects the guessed columns, as {"cases": "n_confirmed"}.
        encoding: Of text files, as "cp1250".
        date_order: "dmy" or "mdy", where dates are ambiguous.
        year: The first date's year, where dates have none.
        missing: Text that marks an unknown count, as "<5".
        gaps_are_zero: Whether a date with no count is zero, and not missing.
        add_rows: Add up the rows of one region and date, if they are its parts.
        disease: A built-in name or a TOML file. It also picks a publisher's columns.
        as_of: Ignore what was published after this day.
        completeness: The share of the newest weeks that is reported, newest first, as [0.6, 0.9].
        where: Keep only some rows, as {"sex": "F"} or ["age=0-4", "age=5-17"].
        week_numbers: "iso" or "mmwr": how weeks are numbered.
        week_date: "start" or "end": the day that dates a week.
        counts: "new" or "cumulative", where no heading says.
        line_list: Whether each row is one case.
        by_age: Keep the age groups, or add them up. Unasked, only a plain table's are kept.
        contacts: A square table of how many people of each age someone meets in a day.

    Returns:
        A `Dataset`. What was assumed, and the faults found, are in its `findings`.
    """
    check_choice(step, ("day", "week"), "step")
    files = [f for each in sources for f in (each if isinstance(each, list | tuple) else [each])]
    if regions is not None and not isinstance(regions, str):
        regions = list(regions)  # it is read twice
    options = ReadOptions(
        columns or {},
        encoding,
        date_order,
        year,
        state,
        level,
        population,
        boundaries,
        groups,
        mobility,
        (missing,) if isinstance(missing, str) else tuple(missing),
        gaps_are_zero,
        add_rows,
        check_disease(disease),
        parse_day(as_of, "as_of") if as_of else None,
        parse_where(where or {}),
        week_numbers,
        week_date,
        counts,
        line_list,
        tuple(regions.split(",") if isinstance(regions, str) else map(str, regions or ())),
        by_age,
    )
    if not files:
        raise InputError(f"Give a file of counts, or one of {', '.join(BUNDLED)}.")
    texts = [file for file in files if isinstance(file, str)]
    bundled = [name for name in texts if name in BUNDLED]
    for name in texts:
        if name not in BUNDLED and not Path(name).suffix and not Path(name).exists():
            known = ", ".join(BUNDLED)
            raise InputError(f"There is no file {name!r}. The bundled data are {known}.")
    if len(bundled) > 1:
        raise InputError(f"Give one bundled name, not {' and '.join(bundled)}.")
    if bundled:
        beside = [file for file in files if file is not bundled[0]]
        data = read_bundled(bundled[0], options, coupling, beside)
    else:
        data = read(files, options, step or "week", coupling)
    data = with_contacts(data, contacts, encoding)
    data = selection.select(data, start, end, regions, step)
    data = replace(data, findings=(*data.findings, *assess(data)))
    return with_completeness(selection.exclude(data, exclude), completeness)
