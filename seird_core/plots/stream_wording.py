"""A stream's titles, units and rounding, as a reader sees them."""

import pandas as pd

from seird_core.arrays import Floats
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.streams import STREAMS


def rounding_of(name: str) -> str:
    """The `kind` that `wording.rounded` takes."""
    stream = STREAMS[name]
    return "count" if stream.is_count else "percent" if stream.weekly_sample else ""


def with_unit(title: str, name: str) -> str:
    return f"{title}, %" if rounding_of(name) == "percent" else title


def is_estimated(data: Dataset, name: str, region: str) -> bool:
    """A region's part of what is reported for the total alone."""
    return name in data.totals and region != TOTAL


def marked(title: str, estimated: bool) -> str:
    first = title[0] if title[:2].isupper() else title[0].lower()  # as in "ICU"
    return f"Estimated {first}{title[1:]}" if estimated else title


def axis_title(data: Dataset, name: str, region: str, step: str) -> str:
    return marked(STREAMS[name].axis_title(step), is_estimated(data, name, region))


def comparable(name: str, values: Floats, population: Floats) -> Floats:
    """Counts per 100,000. A level compares between regions as it is."""
    return values * 1e5 / population if STREAMS[name].is_count else values


def comparable_title(title: str, name: str) -> str:
    return f"{title} per 100,000" if STREAMS[name].is_count else with_unit(title, name)


def in_stream_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows with a target, each stream's in the order that they had."""
    order = {name: index for index, name in enumerate(STREAMS)}
    return rows.sort_values("target", key=lambda targets: targets.map(order), kind="stable")


def scored_title(name: str, scope: str) -> str:
    return with_unit(f"{STREAMS[name].label} {'in total' if scope == TOTAL else 'by region'}", name)
