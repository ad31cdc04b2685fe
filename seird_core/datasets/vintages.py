"""Vintages: a data set as it was known on each day that it was published."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.dataset import SERIES, TOTAL, Dataset, Finding
from seird_core.errors import InputError

# `stream` may also be one of the other SERIES, since running totals are revised too,
# or one age group's part of a stream, as `of_age` names it.
COLUMNS = ("as_of", "date", "region", "stream", "value")
_AGED = " aged "


def of_age(stream: str, band: str) -> str:
    return f"{stream}{_AGED}{band}"


def stream_of(name: str) -> str:
    """Of a name in the revisions."""
    return name.removeprefix("cumulative_").partition(_AGED)[0]


def with_vintages(
    vintages: Iterable[tuple[pd.Timestamp, Dataset]],
    newest: Dataset,
    streams: Collection[str] | None = None,
) -> Dataset:
    """`newest`, with what changed in each vintage. They come oldest first, and end with it.

    `streams` names those that have vintages, if not all do.
    """
    known: dict[str, Any] = {
        name: np.nan for name in _held(newest) if streams is None or stream_of(name) in streams
    }
    parts, day = [], None
    for day, vintage in vintages:
        for name, before in known.items():
            columns = _columns(newest, name)
            now = _grid(vintage, name).reindex(index=newest.dates, columns=columns).to_numpy()
            steps, places = np.nonzero((now != before) & ~(np.isnan(now) & np.isnan(before)))
            changes = day, newest.dates[steps], columns[places], name, now[steps, places]
            parts.append(pd.DataFrame(dict(zip(COLUMNS, changes, strict=True))))
            known[name] = now
    return with_revisions(replace(newest, as_of=day), pd.concat(parts) if parts else None)


def with_revisions(data: Dataset, rows: pd.DataFrame | None) -> Dataset:
    """With no rows, the data have no vintages."""
    if rows is None or rows.empty:
        return replace(data, revisions=None, as_of=None)
    kinds = dict(zip(COLUMNS, ("M8[us]", "M8[us]", "str", "str", "float"), strict=True))
    return replace(data, revisions=rows.astype(kinds).reset_index(drop=True))


def without_stale_revisions(data: Dataset, blanked: Iterable[pd.Timestamp] = ()) -> Dataset:
    """Only those of the dates, regions and streams that the data still have."""
    if (rows := data.revisions) is None:
        return data
    is_held = rows["region"].isin(data.regions) | rows["stream"].isin(data.totals)
    is_dated = rows["date"].isin(data.dates.difference(list(blanked)))
    return with_revisions(data, rows[is_held & is_dated])


def publication_days(data: Dataset) -> pd.DatetimeIndex:
    """The days on which anything changed, and the day of the newest vintage."""
    if data.revisions is None:
        return pd.DatetimeIndex([])
    return pd.DatetimeIndex([*data.revisions["as_of"].unique(), data.as_of]).unique().sort_values()


def known_on(data: Dataset, day: date | pd.Timestamp) -> Dataset:
    """The same dates, with only what was published by `day`. There must be a vintage by then.

    A stream without vintages keeps its final values, up to that day.
    """
    assert data.revisions is not None
    published, day = publication_days(data), pd.Timestamp(day)
    if day < published[0]:
        raise too_early(data.name, day, published[0])
    as_of, revised = published[published <= day][-1], {*data.revisions["stream"].unique()}
    regional, totals = dict(data.regional), dict(data.totals)
    series: dict[str, Any] = {}
    by_age = {}
    for name in _held(data):
        if name in revised:
            values = next(snapshots(data, name, [as_of]))
        else:
            values = np.where((data.dates <= day)[:, None], _grid(data, name), np.nan)
        if name in totals:
            totals[name] = values[:, 0]
        elif _AGED in name:
            by_age[name] = values
        else:
            (series if name in SERIES else regional)[name] = values
    if ages := data.ages:
        series["ages"] = ages.with_reports(
            lambda name, _: np.stack([by_age[of_age(name, band)] for band in ages.bands], axis=-1)
        )
    return replace(
        data,
        regional=regional,
        totals=totals,
        revisions=data.revisions[data.revisions["as_of"] <= as_of],
        as_of=as_of,
        completeness=data.completeness if as_of == data.as_of else (),  # it is of the newest
        **series,
    )


def snapshots(data: Dataset, name: str, days: Iterable[pd.Timestamp]) -> Iterator[Floats]:
    """A stream as known on each of `days`, oldest first: (dates, its regions or else its total)."""
    assert data.revisions is not None
    rows, columns = data.revisions[data.revisions["stream"] == name], _columns(data, name)
    cells = data.dates.get_indexer(rows["date"]), columns.get_indexer(rows["region"])
    values, published, done = rows["value"].to_numpy(), rows["as_of"].to_numpy(), 0
    known = np.full((len(data.dates), len(columns)), np.nan)
    for day in days:  # the rows are in order of publication, so the last for a cell stands
        due = slice(done, done := int(np.searchsorted(published, day.to_datetime64(), "right")))
        known[cells[0][due], cells[1][due]] = values[due]
        yield known.copy()


def count_of(days: pd.DatetimeIndex) -> Finding:
    message = f"There is one vintage, of {days[0]:%Y-%m-%d}, so no revision can be seen."
    if len(days) > 1:
        message = (
            f"There are {len(days):,} vintages, from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}. "
            "The newest row for each date and region counts."
        )
    return Finding("vintages", message, size=len(days))


def cut_without(name: str, day: date) -> Finding:
    message = (
        f"{name} has no vintages, so it was cut at {day}. Its values are the final ones, "
        "not those known on that day."
    )
    return Finding("vintages", message)


def too_early(name: str, day: date, first: date) -> InputError:
    return InputError(
        f"Nothing in {name} was published by {day:%Y-%m-%d}. Its first vintage is of "
        f"{first:%Y-%m-%d}.",
        "as_of",
    )


def _held(data: Dataset) -> list[str]:
    series = [name for name in SERIES if getattr(data, name) is not None]
    return list(dict.fromkeys([*series, *data.regional, *data.totals, *_by_age(data)]))


def _by_age(data: Dataset) -> dict[str, Floats]:
    return {
        of_age(name, band): values[..., position]
        for name, values in (data.ages.reports.items() if data.ages else ())
        for position, band in enumerate(data.ages.bands if data.ages else ())
    }


def _columns(data: Dataset, name: str) -> pd.Index:
    return pd.Index([TOTAL] if name in data.totals else data.regions)


def _grid(data: Dataset, name: str) -> pd.DataFrame:
    values = (_by_age(data) if _AGED in name else data.totals).get(name, data.by_region(name))
    return pd.DataFrame(values, data.dates, _columns(data, name))
