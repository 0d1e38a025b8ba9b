"""One series' mean and variance, carried forward along many simulated paths."""

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.margins.fitter import Filter, Path
from tailwatch.riskmodels.margins.means import OnPaths


class Walk:
    """Starts after the first `n_seen` of the returns that gave `path`."""

    def __init__(
        self, fitted: Filter, path: Path, returns: FloatArray, n_seen: int, n_paths: int
    ) -> None:
        self._filter = fitted
        self._mean: OnPaths = float(path.means[n_seen])
        self._variance = np.full(n_paths, path.volatilities[n_seen] ** 2)
        self._n_kept = max(fitted.mean.depth, fitted.variance.depth) - 1
        days = np.arange(n_seen - 1, n_seen - 1 - self._n_kept, -1)  # newest first
        past = returns[days]
        self._returns: list[OnPaths] = np.where(np.isnan(past), fitted.average, past).tolist()
        self._residuals: list[OnPaths] = (past - path.means[days]).tolist()
        self._variances: list[OnPaths] = (path.volatilities[days] ** 2).tolist()

    def step(self, innovations: FloatArray, widened: float = 1.0) -> FloatArray:
        """A day's returns on each path. The variance does not hear what was `widened` elsewhere."""
        fitted, kept = self._filter, self._n_kept
        residual = np.sqrt(self._variance)
        residual *= innovations
        today: FloatArray = residual + self._mean
        if widened != 1.0:
            residual /= widened
        returns, residuals = [today, *self._returns], [residual, *self._residuals]
        variances = [self._variance, *self._variances]
        self._mean = fitted.mean.step(fitted.mean_values, returns, residuals)
        self._variance = fitted.variance.step(fitted.variance_values, variances, residuals)
        self._returns, self._residuals = returns[:kept], residuals[:kept]
        self._variances = variances[:kept]
        return today

    def pool(self) -> None:
        """Give every path the expected variance."""
        self._variance = np.full(len(self._variance), self._variance.mean())

    @property
    def hears_others(self) -> bool:
        return self._filter.mean.hears_others

    def hear(self, others: FloatArray) -> None:
        """After a step, the other assets' mean return on that day."""
        if self.hears_others:
            self._mean = self._mean + self._filter.mean_values[-1] * others
