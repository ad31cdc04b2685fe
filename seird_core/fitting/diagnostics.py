"""The paper's testing rates, solved from reported tests and a fit's states."""

import numpy as np
import pandas as pd

from seird_core.fitting.results import Fit, parameter_values
from seird_core.models.published import equations as published
from seird_core.models.published.testing import solve_testing_rates


def solved_testing_rates(fit: Fit) -> pd.DataFrame | None:
    """ε1, ε2 and ε3 by date and region. None unless a published fit's data count positive tests."""
    data = fit.data
    if fit.settings.model != "published" or data.tests is None or data.positives is None:
        return None
    values = published.Values(*parameter_values(fit.model, fit.parameters, data.regions).T)
    estimates = fit.of_age().states.pivot(
        index="date", columns=["quantity", "region"], values="estimate"
    )
    state = [
        estimates[name][list(data.regions)].to_numpy() if name in estimates else 0
        for name in "EIRD"
    ]
    testing_rate = data.tests / data.step_days / data.population
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = solve_testing_rates(
            state, values, data.population, testing_rate, data.positives / data.tests
        )
    names = ("asymptomatic_testing_rate", "symptomatic_testing_rate", "other_symptoms_share")
    index = pd.MultiIndex.from_product([data.dates, data.regions], names=["date", "region"])
    table = pd.DataFrame(
        {name: rate.ravel() for name, rate in zip(names, rates, strict=True)}, index
    )
    table = table[np.isfinite(table).all(axis=1)]
    return table.assign(feasible=table["other_symptoms_share"].between(0, 1)).reset_index()
