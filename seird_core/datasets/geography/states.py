"""What is built in about the US states, and which regions truly are states."""

import json
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seird_core.datasets import names
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.geography import texas
from seird_core.locations import dashboard_root

FOLDER = dashboard_root() / "data" / "us"
TEXAS = "48"
_NOT_STATES = {"11", "72"}  # DC and Puerto Rico, which are built in as if they were
# These may stand among states, but have no population or shape here.
_TERRITORIES = {
    "60": ("AS", "American Samoa"),
    "66": ("GU", "Guam"),
    "69": ("MP", "Northern Mariana Islands"),
    "78": ("VI", "Virgin Islands", "US Virgin Islands"),
}
_NATION = {"us", "usa", "unitedstates", "unitedstatesofamerica", "national"}
SAME_POPULATION = 0.15  # as much as a state has grown in a decade


@cache
def facts() -> pd.DataFrame:
    """By FIPS code: postal, name, population, latitude, longitude."""
    return pd.read_csv(FOLDER / "states.csv", dtype={"fips": str}, index_col="fips")


def code_of(name: str) -> str | None:
    """The FIPS code of a state or territory, from its name, postal code or FIPS code."""
    return _spellings().get(names.match_key(name))


@lru_cache(maxsize=256)  # it is asked of every county
def state_key(name: str) -> str:
    """Equal for any two spellings of a state, in the US or elsewhere."""
    return code_of(name) or names.match_key(name)


def is_nation(name: str) -> bool:
    return names.match_key(name) in _NATION


def identify(regions: Iterable[str], population: ArrayLike) -> list[str] | None:
    """Each region's FIPS code, if all are states. `population` is NaN where none was given.

    Numbers, and a lone word such as "in", name other regions too, so their populations must fit.
    """
    regions = list(regions)
    if len(regions) > len(facts()) + len(_TERRITORIES):
        return None
    codes = [code for region in regions if (code := code_of(region))]
    if len({*codes}) != len(regions) or {*codes} <= _TERRITORIES.keys():
        return None
    is_word = len(regions) == 1 and len(regions[0]) == 2 and not regions[0].isupper()
    if not is_word and not all(region.isdecimal() for region in regions):
        return codes
    ratio = np.asarray(population, float) / facts()["population"].reindex(codes).to_numpy()
    differs = (np.abs(ratio - 1) > SAME_POPULATION).any()
    return None if differs or {*regions} <= texas.REGION_LABELS.keys() else codes


def state_codes(data: Dataset) -> dict[str, str]:
    """The FIPS code of each region that is a state, DC or Puerto Rico."""
    # The reader labels a region with a state's name only if it took it for that state.
    codes = identify(data.labels, data.population) or []
    return {
        region: code
        for region, label, code in zip(data.regions, data.labels, codes, strict=False)
        if code == code_of(region) and label == facts()["name"].get(code)
    }


def whole_code(data: Dataset) -> str | None:
    """The hubs' code for the regions' total: "48" for all of Texas, "US" for all the states."""
    if {*data.regions} == {*texas.counties().index}:
        return TEXAS
    if len(data.regions) == len(texas.REGION_LABELS) and texas.are_regions(
        data.regions, data.population
    ):
        return TEXAS
    return "US" if {*facts().index} - _NOT_STATES <= {*state_codes(data).values()} else None


def boundaries(region_of_code: Mapping[str, str]) -> dict[str, Any]:
    """The map of these states, with their regions as ids."""
    features = [
        shape | {"id": region_of_code[shape["id"]]}
        for shape in _shapes()
        if shape["id"] in region_of_code
    ]
    return {"type": "FeatureCollection", "features": features}


@cache
def _shapes() -> list[dict[str, Any]]:
    return json.loads((FOLDER / "states.geojson").read_text(encoding="utf-8"))["features"]


@cache
def _spellings() -> dict[str, str]:
    known = {code: (postal, name) for code, postal, name in facts().iloc[:, :2].itertuples()}
    return {
        names.match_key(spelling): code
        for code, spellings in (known | _TERRITORIES).items()
        for spelling in (code, *spellings)
    } | {"washingtondc": "11"}
