"""Zero curves: continuous rates on actual/365, linear between their maturities and flat beyond."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray

DAYS_A_YEAR = 365.0


@dataclass(frozen=True)
class Curve:
    maturities: FloatArray  # in years
    rates: FloatArray  # (n_maturities,), or (n_days, n_maturities)

    def at(self, times: FloatArray) -> FloatArray:
        """For each day's own times, (n_days, n_times); or for one day's, (n_times,)."""
        if self.rates.ndim == 1:
            return np.asarray(np.interp(times, self.maturities, self.rates))
        places = np.interp(times, self.maturities, np.arange(len(self.maturities)))
        below = places.astype(np.int64)
        above = np.minimum(below + 1, len(self.maturities) - 1)
        low, high = (np.take_along_axis(self.rates, each, axis=1) for each in (below, above))
        return np.asarray(low + (places - below) * (high - low))


def node_weights(maturities: FloatArray, times: FloatArray) -> FloatArray:
    """(n_times, n_maturities): how far the rate at each time follows that at each maturity."""
    return np.column_stack([np.interp(times, maturities, unit) for unit in np.eye(len(maturities))])


def zero_from_par(maturities: FloatArray, yields: FloatArray, frequency: int) -> FloatArray:
    """The rates (n_days, n_maturities) that put a bond with each yield as its coupon at par."""
    zeros = np.zeros_like(yields)
    for node, maturity in enumerate(maturities):
        coupon = yields[:, node]
        times = np.arange(maturity, 1e-9, -1.0 / frequency)
        lengths = np.minimum(times, 1.0 / frequency)  # the first period may be short
        flows = np.outer(coupon, lengths) + (times == maturity)
        weights = node_weights(maturities[: node + 1], times)
        zeros[:, node] = frequency * np.log1p(coupon / frequency)
        for _ in range(6):  # Newton's steps, a fixed number so that no day depends on another
            rates = sum(np.outer(zeros[:, each], weights[:, each]) for each in range(node + 1))
            values = flows * np.exp(-times * rates)
            slopes = (values * times * weights[:, node]).sum(axis=1)
            zeros[:, node] += (values.sum(axis=1) - 1.0) / slopes
    return zeros
