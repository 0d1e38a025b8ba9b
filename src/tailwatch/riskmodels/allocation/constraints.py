"""Long-only, fully invested, and a cap on each weight."""

import numpy as np

from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.arrays import FloatArray

NOT_HELD = 1e-9  # a smaller weight is the solver's rounding


def require_feasible(n_assets: int, max_weight: float) -> None:
    if n_assets == 0:
        raise AllocationError("There are no assets to choose from.")
    total = n_assets * max_weight
    if not total >= 1.0 - 1e-12:
        enough = np.ceil(1e4 / n_assets) / 1e4
        raise AllocationError(
            f"The caps add up to {100 * total:.10g}% ({n_assets} × {100 * max_weight:.10g}%), "
            f"so the portfolio cannot be fully invested. Raise max_weight to at least {enough:g}."
        )


def tidy_weights(solution: FloatArray, max_weight: float) -> FloatArray:
    """A solver's weights without its rounding: exact zeros, no cap passed, and a sum of one."""
    weights = np.where(solution < NOT_HELD, 0.0, np.minimum(solution, max_weight))
    if not (np.abs(weights - solution).max() < 1e-6 and abs(weights.sum() - 1.0) < 1e-6):
        raise AllocationError("The solver's weights break the constraints.")
    free = (weights > 0.0) & (weights < max_weight)
    if free.any():
        weights[free] *= 1.0 + (1.0 - weights.sum()) / weights[free].sum()
    return np.clip(weights, 0.0, max_weight)
