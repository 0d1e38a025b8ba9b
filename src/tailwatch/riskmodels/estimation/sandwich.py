"""Standard errors from each day's log-likelihood alone."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import null_space

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.estimation.scoring import Region

STEP = 1e-5  # relative, or absolute for a value below 1
AT_BOUND = 1e-9


def sandwich_errors(
    daily: Callable[[FloatArray], FloatArray], values: FloatArray, region: Region | None = None
) -> FloatArray:
    """The roots of the diagonal of H⁻¹(Σ ss′)H⁻¹. Bounds that are reached count as known.

    NaN for a value that a bound fixes, and for all if the peak is not a strict one.
    """
    free = free_directions(values, region)
    steps = STEP * free * np.maximum(np.abs(values) @ np.abs(free), 1.0)

    def slopes(function: Callable[[FloatArray], FloatArray], at: FloatArray) -> FloatArray:
        return np.array([(function(at + s) - function(at - s)) / 2 for s in steps.T])

    if free.size:
        curvature = -slopes(lambda at: slopes(daily, at).sum(axis=1), values)
        if np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature)[0] > 0.0:
            influence = steps @ np.linalg.solve(curvature, slopes(daily, values))
            is_free = np.abs(free).max(axis=1) > AT_BOUND
            return np.where(is_free, np.linalg.norm(influence, axis=1), np.nan)
    return np.full(len(values), np.nan)


def free_directions(values: FloatArray, region: Region | None) -> FloatArray:
    """As columns, those along which every bound that is reached stays so."""
    reached = region.rows[region.slack(values) < AT_BOUND] if region else ()
    return np.asarray(null_space(reached)) if len(reached) else np.eye(len(values))
