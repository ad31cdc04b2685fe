"""Compute the bundled Texas files from the publishers' files."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from seird_core.datasets.geography import texas
from seird_core.datasets.geography.coupling import calibrate_gravity
from seird_core.datasets.geography.maps import read_map, to_geojson
from seird_core.datasets.plain_table import to_csv, to_table
from seird_core.datasets.publishers.build_ages import contact_table, regional_ages
from seird_core.datasets.reading.files import open_source
from seird_core.datasets.reading.options import ReadOptions
from seird_core.datasets.reading.pipeline import read
from seird_core.datasets.selection import select
from seird_core.errors import InputError

_JHU = "Cases and deaths: JHU CSSE (CC BY 4.0; Dong, Du and Gardner, Lancet Inf Dis 20(5):533–534)"
_TRACKING = "Statewide tests: The COVID Tracking Project (CC BY 4.0)"
_PLACES = [
    "Regions: Texas DSHS. Populations (2019) and commuting (ACS 2011–2015): US Census Bureau.",
    "Boundaries: US Census Bureau, through us-atlas (ISC).",
]
_RECIPES = {
    "texas-fall-2020": (
        "jhu_2021-02-01",
        ("2020-10-04", "2021-01-30"),
        [f"{_JHU}, as published on 2021-02-01.", f"{_TRACKING}."],
    ),
    "texas": (
        "jhu_2023-03-09",
        ("2020-03-01", "2023-03-04"),
        [f"{_JHU}, from its daily reports to 2023-03-09.", f"{_TRACKING}, then JHU CSSE."],
    ),
}
_NSSP = (
    "Emergency visits: CDC's National Syndromic Surveillance Program (public domain), "
    "averaged over each region's counties by population."
)
_SEASONAL = {"texas-flu": "flu", "texas-covid": "covid", "texas-rsv": "rsv"}


def build_bundled(source: Path, out: Path, atlas: Path | None = None) -> list[str]:
    """The names of the data sets that were built: those of NSSP only if its file is there.

    `atlas` is us-atlas's counties-10m.json. Without it, the shipped county shapes are used.
    """
    folder = source / "texas" if (source / "texas").is_dir() else source
    for name in ("county_regions.csv", "commuting_2011_2015.csv"):
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}. See docs/data.md for what it must hold.")
    out.mkdir(parents=True, exist_ok=True)
    counties = _write_geography(folder, out, atlas)
    _write_commuting(folder, out, counties)
    if (ages := source / "respiratory" / "ages").is_dir():
        write_csv(out / "ages.csv", by_region := regional_ages(ages, counties))
        write_csv(out / "contacts.csv", contact_table(ages, by_region))
    built = {name: _write_counts(folder, out, name) for name in _RECIPES}
    if (nssp := source / "respiratory" / "nssp_texas.csv.gz").is_file():
        built |= {name: _write_visits(nssp, out, name) for name in _SEASONAL}
    write_json(out / "sources.json", texas.read_json("sources.json") | built)
    return list(built)


def _write_geography(folder: Path, out: Path, atlas: Path | None) -> pd.DataFrame:
    facts = pd.read_csv(
        folder / "county_regions.csv", dtype={"fips": str, "phr": str}, index_col="fips"
    )
    if atlas:
        shapes = gpd.read_file(atlas, layer="counties").set_index("id").loc[facts.index]
        shapes = shapes.make_valid(method="structure", keep_collapsed=False)
        rounded = shapely.orient_polygons(
            shapely.set_precision(shapes.to_numpy(), 1e-4), exterior_cw=True
        )
        document = gpd.GeoSeries(rounded, facts.index).to_json(show_bbox=False)
        write_json(out / "counties.geojson", json.loads(document), indent=None)
    else:
        write_json(out / "counties.geojson", texas.read_json("counties.geojson"), indent=None)
    shapes = read_map(open_source(out / "counties.geojson")).set_index("feature_id")
    centres = shapely.get_coordinates(
        shapely.centroid(shapes.geometry[facts.index].to_numpy())
    ).round(3)
    counties = pd.DataFrame(
        {"name": facts["county"], "region": facts["phr"], "population": facts["population"]}
    ).assign(latitude=centres[:, 1], longitude=centres[:, 0])
    write_csv(out / "counties.csv", counties.reset_index())
    outlines = shapes.dissolve(counties["region"]).geometry[list(texas.REGION_LABELS)]
    write_json(out / "regions.geojson", to_geojson(outlines), indent=None)
    return counties


def _write_commuting(folder: Path, out: Path, counties: pd.DataFrame) -> None:
    flows = pd.read_csv(folder / "commuting_2011_2015.csv", dtype=str).astype({"workers": float})
    workers = flows.pivot_table("workers", "origin_fips", "destination_fips", "sum", 0)
    workers = workers.reindex(index=counties.index, columns=counties.index, fill_value=0)
    regions, order = counties["region"], list(texas.REGION_LABELS)
    between = workers.groupby(regions).sum().T.groupby(regions).sum().T.loc[order, order]
    write_csv(out / "commuting.csv", between.reset_index())
    laws = {
        "regions": calibrate_gravity(texas.region_centres(counties), between.to_numpy()),
        "counties": calibrate_gravity(counties, workers.to_numpy()),
    }
    write_json(out / "gravity.json", {level: asdict(law) for level, law in laws.items()})


def _write_counts(folder: Path, out: Path, name: str) -> dict[str, Any]:
    vintage, window, credits = _RECIPES[name]
    counts = [
        folder / vintage / f"time_series_covid19_{kind}_US.csv" for kind in ("confirmed", "deaths")
    ]
    data = read([*counts, folder / "covidtracking_texas_history.csv"], ReadOptions())
    later = pd.read_csv(
        folder / "jhu_daily_reports_us_TX.csv", parse_dates=["date"], index_col="date"
    )
    weekly = later["Total_Test_Results"].reindex(data.dates).diff()
    split = weekly.to_numpy()[:, None] * data.population / data.population.sum()
    tests = pd.DataFrame(data.tests).fillna(pd.DataFrame(split.round())).to_numpy()
    write_csv(out / f"{name}.csv", to_table(select(replace(data, tests=tests), *window)))
    findings = [asdict(f) for f in data.findings if f.kind in ("unassigned", "negative")]
    return {"disease": "covid-2020", "sources": [*credits, *_PLACES], "findings": findings}


def _write_visits(nssp: Path, out: Path, name: str) -> dict[str, Any]:
    data = read([nssp], ReadOptions(disease=_SEASONAL[name]))
    write_csv(out / f"{name}.csv", to_table(data).round({"ed_percent": 4}))
    findings = [asdict(finding) for finding in data.findings if finding.kind == "gap"]
    return {"disease": data.disease, "sources": [_NSSP, *_PLACES], "findings": findings}


def write_csv(path: Path, table: pd.DataFrame) -> None:
    path.write_text(to_csv(table), encoding="utf-8", newline="")


def write_json(path: Path, document: Any, indent: int | None = 1) -> None:
    separators = (",", ": " if indent else ":")
    text = json.dumps(document, indent=indent, separators=separators, ensure_ascii=False)
    path.write_text(f"{text}\n", encoding="utf-8", newline="")
