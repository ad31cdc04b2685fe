"""The age groups side by side, on the last date with a report."""

import pandas as pd

from seird_core.datasets.dataset import TOTAL
from seird_core.fitting.results import Fit
from seird_core.plots.fit_contents import bands_of
from seird_core.plots.fit_tables import headlines
from seird_core.projection.forecasts import last_date


def ages_table(fit: Fit, region: str = TOTAL) -> pd.DataFrame:
    step, rows = fit.data.dates.get_loc(last_date(fit)), []
    for band in bands_of(fit):
        figures = headlines(fit.of_age(band), region, step)
        rows.append(
            {"Age\N{NO-BREAK SPACE}group": band}
            | {f.label: f"{f.value} ({f.detail})" for f in figures}
        )
    return pd.DataFrame(rows).fillna("–")
