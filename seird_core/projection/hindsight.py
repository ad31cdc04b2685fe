"""How a fit's forecast did against the weeks that have been reported since."""

import numpy as np
import pandas as pd

from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.selection import select
from seird_core.datasets.updating.extension import check_is_update
from seird_core.fitting.results import Fit
from seird_core.projection.draws import LEVELS
from seird_core.projection.forecasts import Forecast, forecast
from seird_core.projection.scoring import baseline_quantiles, weighted_interval_score

_KEYS = ["date", "region", "target", "horizon"]
_COLUMNS = [*_KEYS, "observed", "median", "low", "high", "wis", "baseline_wis"]


def score_last_forecast(last: Fit, updated: Dataset) -> tuple[Forecast, pd.DataFrame]:
    """Its four-week forecast, and a row for each value of it that is now reported."""
    check_is_update(last.data, updated)
    ahead = forecast(last).of_age()
    table = ahead.quantiles.pivot(index=_KEYS, columns="level", values="value")
    now, then = select(updated, step="week"), select(last.data, step="week")
    columns = {region: column for column, region in enumerate([*last.data.regions, TOTAL])}
    reports = {name: (now.with_total(name), then.with_total(name)) for name in then.streams}
    rows = []
    for (date, region, target, horizon), quantiles in zip(
        table.index, table.to_numpy(), strict=True
    ):
        if date not in now.dates or target not in reports:
            continue
        later, earlier = (each[:, columns[region]] for each in reports[target])
        if np.isnan(observed := later[now.dates.get_loc(date)]):
            continue
        baseline = baseline_quantiles(earlier, horizon, LEVELS, seed=1)[-1]
        interval = np.interp([0.5, 0.025, 0.975], LEVELS, quantiles)
        scores = weighted_interval_score(np.stack([quantiles, baseline]), LEVELS, observed)
        rows.append((date, region, target, horizon, observed, *interval, *scores))
    return ahead, pd.DataFrame(rows, columns=_COLUMNS)
