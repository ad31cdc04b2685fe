"""A grid of cuts or doses as a tinted table, which assets/grids.js draws."""

import json
from typing import Any

from dash import html

from layouts.components import Node, attributes
from seird_core.datasets.dataset import Dataset
from seird_core.plots.plan_tables import grid_headings, grid_title
from seird_core.projection.scenarios.grids import Grid


def tinted(grid: Grid, place: Dataset, field: dict[str, Any] | None = None) -> Node:
    """With the id of a `field` that holds the grid as JSON, its cells can be edited."""
    labels = [place.label(region) for region in grid.regions]
    view = {"labels": labels, "headings": grid_headings(grid)}
    content = json.dumps(view | ({"field": field} if field else {"fixed": {"cells": grid.cells}}))
    return html.Div(
        className=f"tinted {'cuts' if grid.is_of_cuts else 'doses'}",
        key=str(hash(content)),
        tabIndex=0,
        **attributes(data_grid=content, role="group", aria_label=grid_title(grid)),
    )
