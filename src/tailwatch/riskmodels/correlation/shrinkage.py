"""Nonlinear shrinkage of a sample covariance: Ledoit and Wolf's quadratic-inverse estimator."""

import math

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray

NULL_EIGENVALUE = 1e-11  # of the largest
NEARLY_SQUARE = 0.8  # the smaller of assets and days, over the larger


def shrunk_covariance(observations: FloatArray) -> FloatArray:
    """Of observations (n_days, n_assets) whose mean is known to be zero.

    The sample's eigenvectors are kept, and its eigenvalues, which are too dispersed, replaced.
    """
    n_days, n_assets = observations.shape
    wide = n_assets > n_days
    # Both Gram matrices have the same non-zero eigenvalues, so decompose the smaller.
    gram = observations @ observations.T if wide else observations.T @ observations
    eigenvalues, vectors = np.linalg.eigh(gram / n_days)
    kept = eigenvalues > NULL_EIGENVALUE * eigenvalues[-1]
    eigenvalues, vectors = eigenvalues[kept], vectors[:, kept]
    if not kept.any():
        return np.zeros((n_assets, n_assets))
    if wide:
        vectors = observations.T @ (vectors / np.sqrt(n_days * eigenvalues))

    rank = len(eigenvalues)
    n_informative = int(observations.any(axis=1).sum())
    if rank == n_informative < n_assets:
        # The days ran out before the assets did: the directions never seen share one variance.
        shrunk, unseen = _shrink(eigenvalues, n_assets, rank)
    else:
        # Any direction never seen is truly null, as between an asset and its copy.
        shrunk, unseen = _shrink(eigenvalues, rank, n_informative)
    covariance = (vectors * (shrunk - unseen)) @ vectors.T
    covariance[np.diag_indices(n_assets)] += unseen
    covariance += covariance.T
    return np.asarray(covariance * (eigenvalues.sum() / np.trace(covariance)))


def _shrink(eigenvalues: FloatArray, n_assets: int, n_days: int) -> tuple[FloatArray, float]:
    """The new non-zero eigenvalues, and the one that the null space takes."""
    ratio = n_assets / n_days
    bandwidth = min(ratio, 1.0 / ratio) ** 0.7 / n_assets**0.35
    inverse = 1.0 / eigenvalues
    gaps = 1.0 - inverse[:, None] * eigenvalues
    weights = 1.0 / (gaps**2 + bandwidth**2)
    shrinker = (gaps * weights).mean(axis=1)  # the smoothed Stein shrinker
    amplitude = shrinker**2 + (bandwidth * weights.mean(axis=1)) ** 2
    if n_assets > n_days:
        shrunk, unseen = eigenvalues / amplitude, float(1.0 / ((ratio - 1.0) * inverse.mean()))
    else:
        divisor = (1 - ratio) ** 2 + 2 * ratio * (1 - ratio) * shrinker + ratio**2 * amplitude
        shrunk, unseen = eigenvalues / divisor, 0.0
    if min(ratio, 1.0 / ratio) > NEARLY_SQUARE:
        # The smallest sample eigenvalues then reach zero, too sparsely for the kernel to lift
        # them, and an optimiser would find portfolios that seem to have no risk.
        floor = float(np.median(shrunk[: 2 * math.isqrt(len(shrunk))]))
        return np.maximum(shrunk, floor), max(unseen, floor) if n_assets > n_days else 0.0
    return shrunk, unseen
