"""Where nothing has been reported for a while, the infection may be gone.

The filter works in logs, so it never quite lets go, and over many silent regions that adds up.
So silences are taken to end only as often as they lately have, in all regions together.
A region's own one-step band is left wide, since an introduction may come.
"""

import numpy as np
import pandas as pd
from scipy import special

from seird_core.arrays import Floats, fading_sum
from seird_core.models.extended.equations import Report, report_error

_SILENT_DAYS = 14
_WEEKLY_MEMORY = 0.9
_PRIOR_ENDINGS = 5.0  # the filter's own view weighs as this many silences that ended


def persistence(reports: Floats, predicted: Report, step_days: int) -> Floats:
    """(steps, regions): the chance that a stream lives on after each step, by what is then known.

    `predicted` is the filter's first hypothesis of each report but the first.
    """
    is_silent = (
        pd.DataFrame(reports).abs().rolling(_SILENT_DAYS // step_days).max().eq(0).to_numpy()
    )
    tried = is_silent[:-1] & (reports[1:] >= 0)
    to_one = (report_error(predicted, 0.5) / np.sqrt(predicted.variance))[tried]
    foreseen, ended = np.zeros((2, *reports.shape))
    foreseen[1:][tried] = special.stdtr(predicted.freedom, -to_one)
    ended[1:][tried] = reports[1:][tried] > 0
    by_step = np.column_stack([ended.sum(axis=1), foreseen.sum(axis=1)])
    sums = fading_sum(by_step, _WEEKLY_MEMORY ** (step_days / 7))
    ratio = (sums[:, :1] + _PRIOR_ENDINGS) / (sums[:, 1:] + _PRIOR_ENDINGS)
    return np.where(is_silent, np.minimum(ratio, 1), 1)
