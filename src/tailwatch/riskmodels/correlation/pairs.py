"""The pairs on which a composite likelihood is summed."""

from collections.abc import Callable

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray

MIN_OVERLAP = 20
# A pair of copies has an unbounded likelihood, which would drown every other pair's.
MAX_CORRELATION = 0.999

PairRule = Callable[[FloatArray, IntArray | None], tuple[IntArray, FloatArray]]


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


def all_pairs(scores: FloatArray, members: IntArray | None = None) -> tuple[IntArray, FloatArray]:
    """Each member with every other, on the same terms."""
    columns = np.arange(scores.shape[1]) if members is None else members
    present = (~np.isnan(scores[:, columns])).astype(np.float64)
    filled = np.nan_to_num(scores[:, columns])
    squares = (filled * filled).T @ present
    with np.errstate(invalid="ignore"):
        correlations = filled.T @ filled / np.sqrt(squares * squares.T)
    usable = (present.T @ present >= MIN_OVERLAP) & (np.abs(correlations) < MAX_CORRELATION)
    places = np.triu(usable, 1)
    return np.ascontiguousarray(columns[np.argwhere(places)]), correlations[places]
