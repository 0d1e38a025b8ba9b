"""The neighbouring pairs on which a composite likelihood is summed."""

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray

MIN_OVERLAP = 20
# A pair of copies has an unbounded likelihood, which would drown every other pair's.
MAX_CORRELATION = 0.999


def neighbouring_pairs(
    scores: FloatArray, members: IntArray | None = None
) -> tuple[IntArray, FloatArray]:
    """Each member with the next (n_pairs, 2), and their correlation on the days that both have."""
    columns = np.arange(scores.shape[1]) if members is None else members
    columns = columns[(~np.isnan(scores)).sum(axis=0)[columns] >= MIN_OVERLAP]
    chosen = scores[:, columns]
    both = ~np.isnan(chosen[:, :-1] + chosen[:, 1:])
    left, right = np.where(both, chosen[:, :-1], 0.0), np.where(both, chosen[:, 1:], 0.0)
    with np.errstate(invalid="ignore"):
        norms = np.sqrt((left * left).sum(axis=0) * (right * right).sum(axis=0))
        correlations = (left * right).sum(axis=0) / norms
    usable = (both.sum(axis=0) >= MIN_OVERLAP) & (np.abs(correlations) < MAX_CORRELATION)
    return np.column_stack([columns[:-1], columns[1:]])[usable], correlations[usable]
