"""Log returns without gaps, for models that need every asset on every day."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.gaps import fill_gaps
from tailwatch.riskmodels.models.copula_model import log_series


@dataclass(frozen=True)
class CompleteDays:
    series: FloatArray  # (n_assets, n_complete); a day on which every asset is missing is left out
    counts: IntArray  # for each number of rows seen, how many of them are in `series`

    @classmethod
    def of(cls, returns: FloatArray, n_window: int) -> "CompleteDays":
        series = log_series(fill_gaps(np.ascontiguousarray(returns), n_window))
        is_complete = np.isfinite(series.sum(axis=0))
        if not is_complete[:n_window].any():
            raise ValueError("No day in the window has a return for every asset.")
        return cls(np.ascontiguousarray(series[:, is_complete]), np.r_[0, is_complete.cumsum()])
