"""The long-run correlation matrix of a window."""

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.correlation.matrices import repair, unit_diagonal
from tailwatch.riskmodels.correlation.pairs import MIN_OVERLAP
from tailwatch.riskmodels.correlation.shrinkage import shrunk_covariance
from tailwatch.riskmodels.findings import Note


def long_run_correlation(scores: FloatArray) -> tuple[FloatArray, tuple[Note, ...]]:
    """Shrunk and positive definite. Each pair's entry rests on the days that both have."""
    present = ~np.isnan(scores)
    filled = np.where(present, scores, 0.0)
    norms = np.sqrt((filled**2).sum(axis=0))
    moving = norms > 0.0
    if moving.all():
        target = unit_diagonal(shrunk_covariance(filled / norms))
    else:
        target = np.eye(len(norms))
        if moving.any():
            shrunk = shrunk_covariance(filled[:, moving] / norms[moving])
            target[np.ix_(moving, moving)] = unit_diagonal(shrunk)
    notes = () if present.all() else _allow_for_gaps(target, present.astype(np.float64))
    target, repairs = repair(target)
    return target, notes + repairs


def _allow_for_gaps(target: FloatArray, present: FloatArray) -> tuple[Note, ...]:
    """Undo, in place, the pull towards zero of the days that only one of a pair has."""
    overlap = present.T @ present
    spread = np.sqrt(np.diagonal(overlap))
    target *= np.outer(spread, spread) / np.maximum(overlap, 1.0)
    np.clip(target, -1.0, 1.0, out=target)
    distinct = ~np.eye(len(target), dtype=bool)
    unknown = distinct & (overlap < MIN_OVERLAP)
    known = distinct & ~unknown
    average = float(target[known].mean()) if known.any() else 0.0
    target[unknown] = average
    np.fill_diagonal(target, 1.0)
    if not unknown.any():
        return ()
    message = (
        f"Pairs of assets with under {MIN_OVERLAP} days of price moves in common "
        f"({unknown.sum() // 2} of them) are given a correlation of {average:.2f}."
    )
    return (Note("correlation-assumed", message),)
