"""Nonlinear shrinkage of a sample covariance: Ledoit and Wolf's quadratic-inverse estimator."""

import math
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray

NULL_EIGENVALUE = 1e-11  # of the largest
NEARLY_SQUARE = 0.8  # the smaller of assets and days, over the larger


@dataclass(frozen=True)
class Spectrum:
    """A covariance by its eigenvectors, the least variance first, up to a scale."""

    vectors: FloatArray  # (n_assets, rank)
    variances: FloatArray
    unseen: float  # the variance in each other direction
    scale: float  # which gives it the sample's trace


def shrunk_covariance(observations: FloatArray) -> FloatArray:
    """Of observations (n_days, n_assets) whose mean is known to be zero."""
    spectrum = shrunk_spectrum(observations)
    excess = spectrum.scale * (spectrum.variances - spectrum.unseen)
    roots = spectrum.vectors * np.sqrt(np.abs(excess))
    # A matrix times its own transpose takes half the time, and is exactly symmetric.
    raised, lowered = roots[:, excess > 0], roots[:, excess < 0]
    covariance = raised @ raised.T
    if lowered.size:
        covariance -= lowered @ lowered.T
    covariance[np.diag_indices(len(covariance))] += spectrum.scale * spectrum.unseen
    return np.asarray(covariance)


def shrunk_spectrum(observations: FloatArray, most: int | None = None) -> Spectrum:
    """The sample's eigenvectors are kept, and its eigenvalues, which are too dispersed, replaced.

    With `most`, only so many of the largest are given.
    """
    n_days, n_assets = observations.shape
    wide = n_assets > n_days
    # Both Gram matrices have the same non-zero eigenvalues, so decompose the smaller.
    gram = observations @ observations.T if wide else observations.T @ observations
    eigenvalues, vectors = np.linalg.eigh(gram / n_days)
    kept = eigenvalues > NULL_EIGENVALUE * eigenvalues[-1]
    eigenvalues, vectors = eigenvalues[kept], vectors[:, kept]
    if not kept.any():
        return Spectrum(np.zeros((n_assets, 0)), eigenvalues, 0.0, 1.0)
    rank = len(eigenvalues)
    largest = slice(0 if most is None else max(rank - most, 0), rank)
    vectors = vectors[:, largest]
    if wide:
        vectors = observations.T @ (vectors / np.sqrt(n_days * eigenvalues[largest]))

    n_informative = int(observations.any(axis=1).sum())
    if rank == n_informative < n_assets:
        # The days ran out before the assets did: the directions never seen share one variance.
        shrunk, unseen = _shrink(eigenvalues, n_assets, rank)
    else:
        # Any direction never seen is truly null, as between an asset and its copy.
        shrunk, unseen = _shrink(eigenvalues, rank, n_informative)
    trace = shrunk.sum() + (n_assets - rank) * unseen
    return Spectrum(vectors, shrunk[largest], unseen, float(eigenvalues.sum() / trace))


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
