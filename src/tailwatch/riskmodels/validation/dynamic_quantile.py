"""Can a breach be foreseen from recent breaches, or from VaR (Engle and Manganelli 2004)?"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.validation.null_breaches import (
    N_SIMULATIONS,
    null_breaches,
    share_at_most,
)
from tailwatch.riskmodels.validation.result import Result, judged, not_testable
from tailwatch.riskmodels.validation.track import Track

LAGS = 4


def dynamic_quantile(track: Track, seed: int) -> Result:
    """The Wald statistic of I − a regressed on a constant, four lags of I, and the day's VaR.

    Its p-value is simulated: with rare breaches, χ²(6) rejects a right model far too often.
    """
    if reason := track.obstacle:
        return not_testable(reason)
    days = np.flatnonzero(track.breaches)
    observed = _Regressions.of(np.zeros_like(days), days, (1, track.n_days), track.tail)
    statistic = float(observed.statistics(track.var)[0])
    under_null = _null_regressions(track.n_days, track.tail, seed).statistics(track.var)
    return judged(statistic, share_at_most(-under_null, -statistic))


@dataclass(frozen=True)
class _Regressions:
    """Of each record's I − a on the constant and the lags, which every model's VaR can share."""

    breaches: sparse.csr_array  # (n_records, n_days)
    tail: float
    inverses: FloatArray  # (n_records, LAGS, LAGS) of the centred lags' Gram matrix
    slopes: FloatArray  # (n_records, LAGS)
    explained: FloatArray  # (n_records,) sums of squares

    @classmethod
    def of(
        cls, records: IntArray, days: IntArray, shape: tuple[int, int], tail: float
    ) -> "_Regressions":
        n_records, n_days = shape
        n_rows = n_days - LAGS
        is_breach = np.zeros(shape, dtype=np.bool_)
        is_breach[records, days] = True
        products = np.empty((n_records, LAGS + 1, LAGS + 1))
        for near in range(LAGS + 1):
            inside = (days + near >= LAGS) & (days + near < n_days)
            whose, when = records[inside], days[inside]
            for far in range(near, LAGS + 1):
                both = whose[is_breach[whose, when + near - far]]
                products[:, near, far] = products[:, far, near] = np.bincount(both, None, n_records)
        counts = np.diagonal(products, axis1=1, axis2=2)
        centred = products - counts[:, :, None] * counts[:, None, :] / n_rows
        inverses = np.linalg.pinv(centred[:, 1:, 1:], 1e-10, hermitian=True)
        slopes = np.einsum("rij,rj->ri", inverses, centred[:, 1:, 0])
        explained = (counts[:, 0] - n_rows * tail) ** 2 / n_rows
        explained += np.einsum("ri,ri->r", slopes, centred[:, 1:, 0])
        breaches = sparse.csr_array((np.ones(len(days)), (records, days)), shape=shape)
        return cls(breaches, tail, inverses.astype(np.float64), slopes, explained)

    def statistics(self, var: FloatArray) -> FloatArray:
        """Adds VaR as a regressor (Frisch-Waugh), unless the others already span it."""
        explained, level = self.explained.copy(), var[LAGS:] - var[LAGS:].mean()
        if level.std() > 1e-9 * np.abs(var).max():
            level /= np.linalg.norm(level)
            shifted = np.zeros((len(var), LAGS + 1))
            for lag in range(LAGS + 1):
                shifted[LAGS - lag : len(var) - lag, lag] = level
            products = self.breaches @ shifted
            lagged = products[:, 1:]
            unspanned = 1.0 - np.einsum("ri,rij,rj->r", lagged, self.inverses, lagged)
            gain = (products[:, 0] - np.einsum("ri,ri->r", lagged, self.slopes)) ** 2
            explained += gain / np.where(unspanned > 1e-9, unspanned, np.inf)
        return explained / (self.tail * (1 - self.tail))


@lru_cache(maxsize=32)
def _null_regressions(n_days: int, tail: float, seed: int) -> _Regressions:
    null = null_breaches(n_days, tail, seed)
    return _Regressions.of(null.records, null.days, (N_SIMULATIONS, n_days), tail)
