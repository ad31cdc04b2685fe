"""Turn the areas found in files into regions with names, populations and a map."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from seird_core.datasets import names
from seird_core.datasets.dataset import TOTAL, Finding
from seird_core.datasets.geography import states, texas
from seird_core.datasets.geography.states import state_key
from seird_core.datasets.publishers import cdc
from seird_core.datasets.publishers.formats import PLAIN_TABLE
from seird_core.datasets.publishers.publisher import Publisher
from seird_core.datasets.reading.options import (
    ALL_STATES,
    ReadOptions,
    adds_over_time,
    is_level,
)
from seird_core.datasets.reading.places.collection import Collection, add_up, drop_placeless
from seird_core.datasets.reading.places.lookups import read_groups
from seird_core.datasets.reading.places.populations import with_populations
from seird_core.datasets.reading.places.state_areas import codes_of_states
from seird_core.datasets.reading.series.grids import Table
from seird_core.errors import InputError

_MANY_COUNTIES = 50
_SCATTERED_COUNTIES = 20  # more than one health department serves


@dataclass(frozen=True, eq=False)
class Place:
    """Regions in order, keyed by their final names, with a `label` among the areas' columns."""

    collection: Collection
    members: pd.DataFrame  # the areas before any were summed, each with its `region`
    boundaries: Mapping[str, Any] | None = None
    is_texas_regions: bool = False
    population: float | None = None  # of the whole place, if it is more than these regions
    keys: pd.Index | None = None  # each region's area in its table, if none was summed


def settle_place(
    collection: Collection, tables: list[Table], options: ReadOptions, findings: list[Finding]
) -> Place:
    publishers = {table.layout.publisher for table in tables}
    may_be_texas = state_key(options.state or "Texas") in (states.TEXAS, ALL_STATES)
    fips = texas_counties(collection.areas, tables) if may_be_texas else None
    if fips is not None:
        collection = _as_texas_counties(
            collection, fips, _lists_only_cases(tables, fips, options), findings
        )
        if all(table.omits_zeros for table in tables):
            _tell_unlisted(collection, findings)
    is_grouped = options.groups is not None
    by_state = options.state == ALL_STATES and options.level != "county" and not is_grouped
    collection = with_populations(collection, options, publishers, by_state, findings)
    groups = _groups(collection, options, fips is not None, publishers, by_state)
    is_level_only = all(map(is_level, collection.series))
    if is_level_only and groups is None and cdc.NSSP in publishers:
        collection = _without_silent_areas(collection, findings)
    is_texas_levels = is_level_only and fips is not None and groups is not None and not is_grouped
    reporting = _reporting(collection) if is_texas_levels else None
    boundaries = None
    if options.boundaries is not None:
        from seird_core.datasets.geography.maps import match_map  # geopandas is slow to import

        areas, shapes = match_map(options.boundaries, collection.areas, groups, findings)
        collection = replace(collection, areas=areas)
    members = collection.areas
    collection = collection if groups is None else add_up(collection, groups)
    if reporting is not None and len(reporting) >= _MANY_COUNTIES:
        collection = _with_whole_regions(collection, reporting, findings)
    final_names = _final_names(collection.areas)
    if options.boundaries is not None:
        from seird_core.datasets.geography.maps import to_geojson

        boundaries = to_geojson(shapes.rename(final_names))
    members = members.assign(region=final_names if groups is None else groups.map(final_names))
    place = Place(_renamed(collection, final_names), members, boundaries)
    if fips is None and groups is None:
        key_of = pd.Series(final_names.index, final_names.to_numpy())
        place = replace(place, keys=pd.Index(key_of[place.collection.areas.index]))
    if fips is not None:
        place = replace(place, population=float(texas.counties()["population"].sum()))
    if is_grouped:
        return place
    if (codes := codes_of_states(place.collection.areas, options)) is not None:
        return _with_states_map(place, codes, findings)
    return _with_texas_map(place, fips is not None, findings)


def with_series_of(place: Place, table: Table) -> Place | None:
    """The same regions with an earlier vintage's values, where that needs no sums or totals."""
    roles, collection = table.series.keys(), place.collection
    if place.keys is None or collection.totals or not roles <= collection.series.keys():
        return None
    regions = collection.areas.index
    series = {
        r: f.reindex(columns=place.keys).set_axis(regions, axis=1) for r, f in table.series.items()
    }
    return replace(place, collection=replace(collection, series=series))


def texas_counties(areas: pd.DataFrame, tables: list[Table]) -> pd.Series | None:
    """Each area's FIPS code, if these are counties of Texas."""
    known = texas.counties()
    by_name = dict(zip(known["name"].map(names.match_key), known.index, strict=True))
    coded = areas["code"].where(areas["code"].isin(known.index))
    coded = coded.fillna(areas["name"].where(areas["name"].isin(known.index)))
    within = {*areas["state"].map(state_key)} - {""}
    if within - {states.TEXAS}:
        return None
    fips = coded.astype(object).fillna(areas["name"].map(names.match_key).map(by_name))
    real = ~areas["name"].map(names.is_no_place).astype(bool) & ~(areas["population"] == 0)
    says_county = any("county" in " ".join(t.layout.header[:8]).lower() for t in tables)
    unexplained = says_county and areas["population"].isna().all() and (areas["code"] == "").all()
    evidence = coded.notna().any() or within or unexplained or fips.count() >= _MANY_COUNTIES
    return fips if evidence and fips[real].notna().mean() >= 0.8 else None


def _lists_only_cases(tables: list[Table], fips: pd.Series, options: ReadOptions) -> bool:
    """Whether the counties that are not listed have had none, so that they belong to a region."""
    if any(table.layout.publisher.starts_at_first_case for table in tables):
        return fips.nunique() >= _MANY_COUNTIES
    is_sparse = all(t.omits_zeros and all(map(adds_over_time, t.series)) for t in tables)
    is_summed = options.level != "county" and options.groups is None
    is_plain = not options.level and any(t.layout.publisher is PLAIN_TABLE for t in tables)
    return is_sparse and is_summed and not is_plain and fips.nunique() >= _SCATTERED_COUNTIES


def _as_texas_counties(
    collection: Collection, fips: pd.Series, omits_quiet: bool, findings: list[Finding]
) -> Collection:
    if (collection.areas["state"] == "").all() and fips.count() < _MANY_COUNTIES:
        message = "The areas were taken as counties of Texas, by their names or codes."
        findings.append(Finding("geography", f"{message} If not, name their state with --state."))
    collection = drop_placeless(collection, fips.index[fips.isna()], findings)
    fips = fips[collection.areas.index]
    file = collection.areas["file"].iloc[0]
    series = {role: _by_fips(frame, fips, role, file) for role, frame in collection.series.items()}
    given = collection.areas.groupby(fips).first()
    if omits_quiet and len(given) < len(texas.counties()):
        findings.append(
            Finding("reading", "The counties that have no row were taken to have no case.")
        )
        given = given.reindex(texas.counties().index)
        series = {r: f.reindex(columns=given.index, fill_value=0.0) for r, f in series.items()}
    known = texas.counties().loc[given.index]
    areas = given.assign(
        name=known["name"], code=known.index, state="Texas",
        population=given["population"].fillna(known["population"]),
        latitude=known["latitude"], longitude=known["longitude"],
    )  # fmt: skip
    return replace(collection, areas=areas, series=series)


def _tell_unlisted(collection: Collection, findings: list[Finding]) -> None:
    unlisted = len(texas.counties()) - len(collection.areas)
    if unlisted and len(collection.areas) >= _SCATTERED_COUNTIES:
        message = (
            f"{unlisted} counties of Texas have no row, and were left out, so the total is that "
            f"of the other {len(collection.areas)}. To keep one, give it a row with a count of 0, "
            "and use --gaps-are-zero."
        )
        findings.append(Finding("geography", message, size=unlisted))


def _by_fips(frame: pd.DataFrame, fips: pd.Series, role: str, file: str) -> pd.DataFrame:
    spellings = frame.T.groupby(fips)
    clashes = (spellings.max() > spellings.min()).stack()
    if clashes.any():
        code, day = clashes.idxmax()
        raise InputError(
            f"{file}: duplicate rows for county {code} on {day:%Y-%m-%d} disagree about {role}. "
            "Is its name or code written in two ways?"
        )
    return spellings.first().T


def _reporting(collection: Collection) -> pd.Index:
    """The areas that have any value."""
    return pd.concat(collection.series.values()).dropna(axis=1, how="all").columns


def _without_silent_areas(collection: Collection, findings: list[Finding]) -> Collection:
    """NSSP lists the counties for which it has no data too."""
    reporting = _reporting(collection)
    silent = collection.areas.index.difference(reporting)
    if silent.empty or reporting.empty:
        return collection
    listed = names.listing([collection.describe(key) for key in silent])
    findings.append(Finding("gap", f"There are no values for {listed}, so they were left out."))
    return collection.only(reporting)


def _with_whole_regions(
    collection: Collection, reporting: pd.Index, findings: list[Finding]
) -> Collection:
    """A level measured in much of Texas stands for whole regions, silent counties included."""
    if len(silent := texas.counties()["name"].drop(reporting)):
        message = f"There are no values for the counties {names.listing(list(silent), 12)}."
        findings.append(Finding("gap", f"{message} A region has the mean of its other counties."))
    areas = collection.areas.assign(population=texas.regions()["population"])
    return replace(collection, areas=areas)


def _groups(
    collection: Collection,
    options: ReadOptions,
    is_texas: bool,
    publishers: set[Publisher],
    by_state: bool,
) -> pd.Series | None:
    """The region that each area is summed into. A plain table keeps its regions unless asked."""
    areas = collection.areas
    if options.groups is not None and options.level != "county":
        return read_groups(options.groups, areas, options)
    level = options.level or ("county" if PLAIN_TABLE in publishers else "region")
    if is_texas and level == "region":
        return texas.counties()["region"][areas.index]
    return areas["state"] if by_state and (areas["state"] != "").all() else None


def _final_names(areas: pd.DataFrame) -> pd.Series:
    """Counties go by FIPS code, and other areas by name wherever that is unambiguous."""
    name, code = areas["name"], areas["code"]
    is_fips = code.str.fullmatch(r"\d{5}") & (areas["state"] != "")
    repeated = name.map(names.identity).duplicated(keep=False)
    final = name.mask(is_fips | ((repeated | (name == "")) & (code != "")), code)
    final = final.mask(final.duplicated(keep=False) | (final == ""), name + ", " + areas["state"])
    return final.replace({TOTAL: "Total"})


def _renamed(collection: Collection, final: pd.Series) -> Collection:
    collection = collection.only(
        pd.Index(sorted(final.index, key=lambda k: names.natural_order(final[k])))
    )
    areas = collection.areas
    label = areas["name"].mask(areas["name"] == "", final)
    label = label.mask(label.duplicated(keep=False), label + " (" + final + ")")
    series = {role: frame.rename(columns=final) for role, frame in collection.series.items()}
    return replace(collection, areas=areas.assign(label=label).rename(final), series=series)


def _with_states_map(place: Place, codes: pd.Series, findings: list[Finding]) -> Place:
    areas = place.collection.areas
    known = states.facts().reindex(codes).set_axis(areas.index)
    centres = areas[["latitude", "longitude"]].fillna(known[["latitude", "longitude"]])
    areas = areas.assign(label=known["name"].fillna(areas["label"]), **centres)
    findings.append(Finding("geography", "The regions were taken as US states, and mapped."))
    return replace(
        place,
        collection=replace(place.collection, areas=areas),
        boundaries=place.boundaries
        or states.boundaries(dict(zip(codes, codes.index, strict=True))),
    )


def _with_texas_map(place: Place, from_counties: bool, findings: list[Finding]) -> Place:
    areas = place.collection.areas
    if from_counties and areas.index.isin(texas.counties().index).all():
        return replace(place, boundaries=place.boundaries or texas.read_json("counties.geojson"))
    known = texas.regions().reindex(areas.index)
    if not from_counties:
        if not texas.are_regions(areas.index, areas["population"]):
            return place
        message = "These are the public health regions of Texas, by their numbers and populations."
        findings.append(Finding("geography", f"{message} Their map and coupling were added."))
    areas = areas.assign(
        label=areas.index.map(texas.REGION_LABELS), **known[["latitude", "longitude"]]
    )
    return replace(
        place,
        collection=replace(place.collection, areas=areas),
        boundaries=place.boundaries or texas.read_json("regions.geojson"),
        is_texas_regions=True,
    )
