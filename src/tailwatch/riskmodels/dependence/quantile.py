"""Quantile dependence (Cerrato and others, eq. 15), with bands from resampled days."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.validation.result import Result, chi_squared, not_testable

N_CELLS = 40
TAILS = np.arange(1, N_CELLS // 2 + 1) / N_CELLS
TESTED = (1, 3, 9)  # places in TAILS: 5%, 10% and 25%
FEWEST_TESTED = 10  # days in the two corners together
BAND = 0.9
_CHUNK = 50


@dataclass(frozen=True)
class QuantileDependence:
    observed: FloatArray  # (2, n_tails): the lower corner, then the upper
    resampled: FloatArray  # (n_resamples, 2, n_tails)
    n_days: int

    @property
    def band(self) -> FloatArray:
        """(2, 2, n_tails): the low ends, then the high ends."""
        return _band(self.resampled)

    @property
    def difference(self) -> FloatArray:
        """Lower less upper."""
        return np.asarray(self.observed[0] - self.observed[1])

    @property
    def difference_band(self) -> FloatArray:
        return _band(self.resampled[:, 0] - self.resampled[:, 1])

    def symmetry(self) -> Result:
        """Wald's test that the corners are alike, with the resamples' covariance."""
        counts = self.observed.sum(axis=0) * TAILS * self.n_days
        places = [place for place in TESTED if counts[place] >= FEWEST_TESTED]
        if not places:
            return not_testable("too few days in the corners")
        gaps = self.difference[places]
        resampled = (self.resampled[:, 0] - self.resampled[:, 1])[:, places]
        precision = np.linalg.pinv(np.atleast_2d(np.cov(resampled.T)))
        return chi_squared(float(gaps @ precision @ gaps), len(places))


def quantile_dependence(
    uniforms: FloatArray, generator: np.random.Generator, n_resamples: int
) -> QuantileDependence:
    n_days, order = len(uniforms), uniforms.argsort(axis=0)
    resampled = []
    for done in range(0, n_resamples, _CHUNK):
        n_rows = min(_CHUNK, n_resamples - done)
        drawn = generator.integers(n_days, size=(n_rows, n_days))
        drawn += n_days * np.arange(n_rows)[:, None]
        copies = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape)
        resampled.append(_dependence(order, copies))
    observed = _dependence(order, np.ones((1, n_days), np.int64))[0]
    return QuantileDependence(observed, np.concatenate(resampled), n_days)


def _dependence(order: IntArray, copies: IntArray) -> FloatArray:
    """Of samples that hold each day so many times (n_samples, n_days), each ranked afresh."""
    n_samples, n_days = copies.shape
    cells = []
    for column in order.T:
        in_order = copies[:, column]
        middles = (in_order.cumsum(axis=1) - 0.5 * in_order) * (N_CELLS / n_days)
        cells.append(np.minimum(middles.astype(np.int64), N_CELLS - 1)[:, column.argsort()])
    offsets, counts = N_CELLS * np.arange(n_samples)[:, None], []
    for depth in (np.maximum(*cells), N_CELLS - 1 - np.minimum(*cells)):
        found = np.bincount((depth + offsets).ravel(), copies.ravel(), n_samples * N_CELLS)
        counts.append(found.reshape(n_samples, N_CELLS).cumsum(axis=1)[:, : len(TAILS)])
    return np.asarray(np.minimum(np.stack(counts, axis=1) / (n_days * TAILS), 1.0))


def _band(resampled: FloatArray) -> FloatArray:
    return np.asarray(np.quantile(resampled, [(1 - BAND) / 2, (1 + BAND) / 2], axis=0))
