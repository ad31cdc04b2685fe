"""A place's members: the areas that its regions are summed from, or else the regions' own."""

import pandas as pd

from seird_core.datasets import names
from seird_core.datasets.geography import texas
from seird_core.datasets.reading.places.collection import match_tables


def on_members(frame: pd.DataFrame, areas: pd.DataFrame, members: pd.DataFrame) -> pd.DataFrame:
    """A frame whose columns are some table's areas, with the members as its columns instead."""
    if members.index.isin(texas.counties().index).all():  # a county may be written in two ways
        by_name = dict(zip(members["name"].map(names.match_key), members.index, strict=True))
        keys = areas["code"].where(areas["code"].isin(members.index), areas["name"])
        keys = keys.where(keys.isin(members.index), areas["name"].map(names.match_key).map(by_name))
    else:
        is_place = areas.index.isin(members.index) | ~areas["name"].map(names.is_no_place)
        keys = match_tables(members, areas[is_place])
        keys = keys.fillna(keys.index.to_series())
    return frame.T.groupby(keys.reindex(frame.columns)).first().T.reindex(columns=members.index)
