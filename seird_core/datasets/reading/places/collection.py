"""Several tables as one set of areas and counts."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from seird_core.datasets import names
from seird_core.datasets.dataset import Finding
from seird_core.datasets.reading.options import UNNAMED, adds_over_time, is_level
from seird_core.datasets.reading.places.state_areas import codes_of_states
from seird_core.datasets.reading.series.grids import Table
from seird_core.errors import InputError


class ClashError(InputError):
    """Two files disagree about one date and region."""


@dataclass(frozen=True, eq=False)
class Collection:
    areas: pd.DataFrame  # as in a Table
    series: dict[str, pd.DataFrame]
    overall: dict[str, pd.Series]  # tests that are known only for the whole place
    totals: dict[str, pd.Series] = field(default_factory=dict)  # and such streams

    def only(self, keys: pd.Index) -> "Collection":
        series = {role: frame.reindex(columns=keys) for role, frame in self.series.items()}
        return replace(self, areas=self.areas.reindex(keys), series=series)

    def describe(self, key: str) -> str:
        return self.areas.at[key, "name"] or self.areas.at[key, "code"] or key


def collect(tables: list[Table], findings: list[Finding]) -> Collection:
    tables = name_measures(tables, findings)
    whole = [t for t in tables if len(t.areas) == 1 and all(_is_testing(role) for role in t.series)]
    parts = [table for table in tables if table not in whole]
    if not parts:
        raise InputError(f"{tables[0].layout.sheet.name} has only tests. Add cases or deaths.")
    areas, series = parts[0].areas, dict(parts[0].series)
    for table in parts[1:]:
        keys = match_tables(areas, table.areas).fillna(table.areas.index.to_series())
        areas = areas.combine_first(table.areas.set_axis(keys)).sort_index()
        for role, frame in table.series.items():
            frame = frame.set_axis(keys, axis=1)
            if role in series:
                _refuse_clash(series[role], frame, role, table.layout.sheet.name, areas)
                frame = series[role].combine_first(frame)
            series[role] = frame
    overall = {role: f.iloc[:, 0] for table in whole for role, f in table.series.items()}
    joined = Collection(areas, series, overall).only(areas.index)
    if len(parts) > 1:  # an area that such a table never lists has had none
        quiet = {role for table in parts if table.omits_zeros for role in table.series}
        frames = {role: joined.series[role] for role in quiet if adds_over_time(role)}
        filled = {
            r: f.fillna(dict.fromkeys(f.columns[f.isna().all()], 0.0)) for r, f in frames.items()
        }
        joined = replace(joined, series=joined.series | filled)
    return joined


def match_areas(known: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    """For each of `others`, the key of the known area that has its code or its name."""
    labels = [
        {*map(names.match_key, filter(None, pair))} for pair in known[["code", "name"]].values
    ]
    uses = Counter(label for each in labels for label in each)
    lookup = {
        label: key
        for key, each in zip(known.index, labels, strict=True)
        for label in each
        if uses[label] == 1
    }
    found = [
        key
        if key in known.index
        else lookup.get(names.match_key(code)) or lookup.get(names.match_key(name))
        for key, code, name in others[["code", "name"]].itertuples()
    ]
    matched = pd.Series(found, others.index, object)
    exact = matched == matched.index
    return matched.where(exact | ~(matched.duplicated(keep=False)))


def drop_placeless(collection: Collection, keys: pd.Index, findings: list[Finding]) -> Collection:
    """Leave out counts that belong to no region, and say how many they were."""
    for role, frame in collection.series.items():
        if not adds_over_time(role):
            if len(lost := keys[frame[keys].notna().any()]):
                under = names.listing([repr(collection.describe(key)) for key in lost])
                message = f"The values of {role} under {under} belong to no region"
                findings.append(
                    Finding("unassigned", f"{message}, and were left out.", target=role)
                )
            continue
        is_cumulative = role.startswith("cumulative_")
        measure = role.removeprefix("cumulative_")
        sizes = frame[keys].ffill().iloc[-1] if is_cumulative else frame[keys].sum()
        peaks = frame[keys].max() if is_cumulative else sizes
        for key in keys[(sizes.abs() > 0) | (peaks > 0)]:
            under = f"{measure} under {collection.describe(key)!r}"
            message = f"{sizes[key]:,.0f} {under} belong to no region, and were left out."
            if peaks[key] > sizes[key]:
                message = (
                    f"Up to {peaks[key]:,.0f} {under}, and {sizes[key]:,.0f} at the end, belong "
                    "to no region, and were left out."
                )
            findings.append(Finding("unassigned", message, target=measure, size=float(sizes[key])))
    return collection.only(collection.areas.index.difference(keys))


def count_corrections(collection: Collection, findings: list[Finding]) -> None:
    """Summing to weeks and regions hides most falls in a cumulative series."""
    for target in ("cases", "deaths"):
        frame = collection.series.get(f"cumulative_{target}")
        changes = np.diff(frame.to_numpy(), axis=0) if frame is not None else np.zeros(1)
        if (falls := changes[changes < 0]).size:
            message = (
                f"The cumulative {target} fall {falls.size:,} times in the files, by "
                f"{-falls.sum():,.0f} in all. These negative counts are kept in the sums."
            )
            findings.append(Finding("negative", message, target=target, size=float(falls.sum())))


def add_up(collection: Collection, group_of: pd.Series) -> Collection:
    """Sum areas into groups. A group's count is missing if any member's is.

    A level is the mean by population of the members that have one.
    """
    members = collection.areas.groupby(group_of)
    weights = collection.areas["population"] / members["population"].transform("sum")
    centres = collection.areas[["latitude", "longitude"]].mul(weights, axis=0)
    areas = members[["file", "row"]].first().join(centres.groupby(group_of).sum(min_count=1))
    areas = areas.assign(
        name=areas.index, code="", state="", population=members["population"].sum()
    )
    series = {
        role: mean_level(frame, collection.areas["population"], group_of)
        if is_level(role)
        else frame.T.groupby(group_of).sum(skipna=False).T
        for role, frame in collection.series.items()
    }
    return replace(collection, areas=areas, series=series)


def _is_testing(role: str) -> bool:
    return role.endswith(("tests", "positives"))


def mean_level(levels: pd.DataFrame, population: pd.Series, group_of: pd.Series) -> pd.DataFrame:
    people = (levels.notna() * population).T.groupby(group_of).sum()
    return ((levels * population).T.groupby(group_of).sum() / people.where(people > 0)).T


def match_tables(known: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    """One file may give states by name, and another by postal code."""
    codes, other_codes = codes_of_states(known), codes_of_states(others)
    if codes is None or other_codes is None:
        return match_areas(known, others)
    return other_codes.map(dict(zip(codes, codes.index, strict=True))).astype(object)


def name_measures(tables: list[Table], findings: list[Finding]) -> list[Table]:
    """Where nothing names a file's counts, the larger are cases and the smaller deaths."""
    taken = {role.removeprefix("cumulative_") for table in tables for role in table.series}
    free = [measure for measure in ("cases", "deaths") if measure not in taken]
    unnamed = [t for t in tables if any(role.endswith(UNNAMED) for role in t.series)]
    named = {}
    for table in sorted(unnamed, key=lambda t: -np.nansum(next(iter(t.series.values())))):
        (role, frame), name = next(iter(table.series.items())), table.layout.sheet.name
        column = table.layout.heading("value") or name
        hint = f"--column {role.replace(UNNAMED, 'deaths')}={column}"
        known = frame.to_numpy()[frame.notna()]
        if known.size and (known % 1 != 0).mean() > 0.5:
            raise InputError(
                f"Nothing in {name} says what it holds, and its values are not whole counts. "
                f"Rates cannot be read. For percents of visits, use --column ed_percent={column}.",
                "columns",
            )
        if not free:
            raise InputError(f"Nothing in {name} says what it counts. Say so, as in {hint}.")
        measure = free.pop(0)
        message = f"Nothing in {name} says what it counts. It was read as {measure}, by a guess."
        findings.append(Finding("reading", f"{message} To choose, use for example {hint}."))
        named[table] = replace(table, series={role.replace(UNNAMED, measure): frame})
    return [named.get(table, table) for table in tables]


def _refuse_clash(
    old: pd.DataFrame, new: pd.DataFrame, role: str, name: str, areas: pd.DataFrame
) -> None:
    old, new = old.align(new, join="inner")
    clashes = np.argwhere(((old - new).abs() > 0).to_numpy())
    if len(clashes):
        day, area = clashes[0]
        raise ClashError(
            f"{name} and an earlier file have duplicate rows for region "
            f"{areas.at[old.columns[area], 'name']!r} on {old.index[day]:%Y-%m-%d} that disagree "
            f"about {role}: '{new.iat[day, area]:.15g}' and '{old.iat[day, area]:.15g}'. "
            "Give one version of the data."
        )
