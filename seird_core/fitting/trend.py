"""Whether the epidemic is growing, in the five categories of CDC's epidemic trends."""

import numpy as np
import pandas as pd
from scipy import special

CATEGORIES = ("declining", "likely declining", "not changing", "likely growing", "growing")
THRESHOLDS = (0.10, 0.25, 0.75, 0.90)  # of the chance that R_t is above 1


def trend_table(states: pd.DataFrame) -> pd.DataFrame:
    """Read off R_t's interval, which so lies above 1 just when the chance passes 97.5%."""
    rows = states[states["quantity"] == "Rt"].reset_index(drop=True)
    estimate, low, high = (np.log(rows[name] + 1e-12) for name in ("estimate", "low", "high"))
    reach = np.where(estimate > 0, estimate - low, high - estimate)
    chance = special.ndtr(special.ndtri(0.975) * estimate / np.maximum(reach, 1e-12))
    category = np.array(CATEGORIES)[np.searchsorted(THRESHOLDS, chance)]
    return rows.filter(["date", "region", "age"]).assign(probability=chance, category=category)
