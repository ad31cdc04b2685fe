"""A data set's counts, with its faults marked."""

import numpy as np
import pandas as pd

from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.plots import figures as draw
from seird_core.plots.figures import SERIES_COLOURS, Figure

_MARKS = {
    "dump": ("Dump", "triangle-up"),
    "negative": ("Negative count", "triangle-down"),
    "gap": ("Gap", "x"),
    "excluded": ("Excluded", "square"),
}


def quality_chart(data: Dataset, region: str, target: str) -> Figure:
    """The total is over the regions that reported, and is marked wherever one has a fault."""
    if not data.has(target):
        return draw.no_data(target)
    table = pd.DataFrame(getattr(data, target), data.dates, list(data.regions))
    counts = table.sum(axis=1, min_count=1) if region == TOTAL else table[region]
    traces = [
        draw.line(counts.index, counts, "Reported")
        | {"mode": "lines+markers", "marker": {"size": 4}}
    ]
    relevant = [
        f
        for f in data.findings
        if f.target in (target, None) and region in (TOTAL, f.region or region)
    ]
    for (kind, (name, symbol)), colour in zip(_MARKS.items(), SERIES_COLOURS[1:], strict=True):
        if dates := sorted({f.date for f in relevant if f.kind == kind and f.date}):
            marked = counts.reindex(pd.DatetimeIndex(dates))
            traces.append(
                draw.points(
                    marked.index, np.nan_to_num(marked), name, colour, symbol=symbol, size=10
                )
            )
    return draw.chart(traces, f"{target.capitalize()} a {data.step}")
