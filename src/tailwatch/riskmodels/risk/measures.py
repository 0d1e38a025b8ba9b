"""VaR and expected shortfall of a sample of losses."""

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray


def boundary_rank(n_losses: int, confidence: float | FloatArray) -> IntArray:
    """Zero-based rank of the smallest loss whose empirical cdf reaches `confidence`."""
    # The allowance keeps a product such as 0.07 × 100 = 7.000000000000001 on its whole number.
    rank: IntArray = np.ceil(n_losses * confidence - 5e-9).astype(np.int64) - 1
    return np.minimum(np.maximum(rank, 0), n_losses - 1)


def value_at_risk(losses: FloatArray, confidence: float) -> float:
    """The smallest loss whose cdf reaches the confidence. Negative if that is a gain."""
    rank = int(boundary_rank(len(losses), confidence))
    return float(np.partition(losses, rank)[rank])


def expected_shortfall(losses: FloatArray, confidence: float) -> float:
    """Mean loss beyond VaR, counting the boundary scenario by its fraction."""
    return shortfall_of_sorted(np.sort(losses), confidence)


def shortfall_of_sorted(losses: FloatArray, confidence: float) -> float:
    tail = losses[int(boundary_rank(len(losses), confidence)) :]
    return float(tail[0] + (tail - tail[0]).sum() / (len(losses) * (1.0 - confidence)))
