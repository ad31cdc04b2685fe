"""A place's members: the areas that its regions are summed from, or else the regions' own."""

import pandas as pd

from seird_core.datasets import names
from seird_core.datasets.geography import states, texas
from seird_core.datasets.reading.places.collection import match_tables


def on_members(frame: pd.DataFrame, areas: pd.DataFrame, members: pd.DataFrame) -> pd.DataFrame:
    """A frame whose columns are some table's areas, with the members as its columns instead."""
    if members.index.isin(texas.counties().index).all():  # a county may be written in two ways
        by_name = dict(zip(members["name"].map(names.match_key), members.index, strict=True))
        keys = areas["code"].where(areas["code"].isin(members.index), areas["name"])
        keys = keys.where(keys.isin(members.index), areas["name"].map(names.match_key).map(by_name))
    else:
        is_other = areas["name"].map(_is_no_member).astype(bool) & ~areas.index.isin(members.index)
        keys = match_tables(members, areas[~is_other])
        keys = keys.fillna(keys.index.to_series())
    return frame.T.groupby(keys.reindex(frame.columns)).first().T.reindex(columns=members.index)


def _is_no_member(name: str) -> bool:
    """Such rows would keep the others from being known as states."""
    return names.is_no_place(name) or names.is_total(name) or states.is_nation(name)
