"""A factor on variance that follows how large something has lately been beside its forecast."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel

LARGEST = 9.0  # three times the usual size, so that one firm's news or a bad print is not all


@dataclass(frozen=True)
class Surprise:
    """1 + share × (a moving average of squares − 1), where the usual square is 1."""

    share: float
    decay: float = 0.8

    def factors(self, squares: FloatArray) -> FloatArray:
        """From (n_series, n_days), the factor for each day and the next. NaN is a usual day."""
        return _factors(np.ascontiguousarray(squares), self.share, self.decay)

    def ahead(self, factors: FloatArray, n_ahead: int) -> FloatArray:
        """It dies away, since the margins take over what lasts."""
        return 1.0 + (factors - 1.0) * self.decay**n_ahead


def relative_squares(values: FloatArray, n_window: int, least_days: int) -> FloatArray:
    """Of (n_series, n_days), capped, with a mean of 1 in the window. NaN if it has too few."""
    squares = values**2
    for cap in (LARGEST, np.inf):
        window = squares[:, :n_window]
        counts, totals = (~np.isnan(window)).sum(axis=1), np.nansum(window, axis=1)
        usable = (counts >= least_days) & (totals > 1e-18 * counts)
        squares /= np.where(usable, totals / np.maximum(counts, 1), np.nan)[:, None]
        np.minimum(squares, cap, out=squares)
    return squares


@kernel
def _factors(squares: FloatArray, share: float, decay: float) -> FloatArray:
    factors = np.ones((len(squares), squares.shape[1] + 1))
    for series in range(len(squares)):
        excess = 0.0
        for day in range(squares.shape[1]):
            square = squares[series, day]
            excess = decay * excess + (0.0 if np.isnan(square) else (1.0 - decay) * (square - 1.0))
            factors[series, day + 1] = 1.0 + share * excess
    return factors
