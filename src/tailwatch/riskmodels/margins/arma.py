"""Means with a longer memory, and one that hears the other assets."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.estimation.scoring import Region
from tailwatch.riskmodels.margins.means import Ar1Mean, LinearMean, OnPaths

MAX_TOTAL = 0.99


@dataclass(frozen=True)
class Arma:
    """m = μ + Σ φᵢ r₋ᵢ + Σ θⱼ e₋ⱼ."""

    ar: int
    ma: int = 0
    hears_others = False

    @property
    def names(self) -> tuple[str, ...]:
        return ("mu", *lag_names("phi", self.ar), *lag_names("ma", self.ma))

    @property
    def depth(self) -> int:
        return max(self.ar, self.ma, 1)

    def regressors(
        self, returns: FloatArray, average: float, others: FloatArray | None = None
    ) -> FloatArray:
        filled = np.r_[np.full(self.ar, average), np.where(np.isnan(returns), average, returns)]
        lags = [filled[self.ar - lag : len(filled) - lag + 1] for lag in range(1, self.ar + 1)]
        return np.array([np.ones(len(returns) + 1), *lags])

    def means(
        self, values: FloatArray, regressors: FloatArray, returns: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        return arma_means(values, regressors, np.ascontiguousarray(returns))

    def step(
        self, values: FloatArray, returns: Sequence[OnPaths], residuals: Sequence[OnPaths]
    ) -> OnPaths:
        known = [*returns[: self.ar], *map(np.nan_to_num, residuals[: self.ma])]
        terms = (value * each for value, each in zip(values[1:], known, strict=True))
        return np.asarray(values[0] + sum(terms))

    def start(self, average: float) -> FloatArray:
        return np.concatenate([[average], np.zeros(self.ar + self.ma)])

    def region(self) -> Region:
        """Σ|φ| < 1 and Σ|θ| < 1 are linear, and enough to be stationary and invertible."""
        constant = Region(np.empty((0, 1)), np.empty(0))
        return constant.beside(_diamond(self.ar)).beside(_diamond(self.ma))

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        return np.concatenate([values[:1] * scale, values[1:]])


@dataclass(frozen=True)
class CrossLagMean(LinearMean):
    """m′ = μ + φ r + ψ r̄, with r̄ the other assets' mean return. For a pair, it is Lai's mean."""

    names = ("mu", "phi", "psi")
    hears_others = True

    def regressors(
        self, returns: FloatArray, average: float, others: FloatArray | None = None
    ) -> FloatArray:
        if others is None:
            raise ValueError("A mean with lags of the other assets needs their returns.")
        return np.vstack([Ar1Mean().regressors(returns, average), np.r_[0.0, others]])

    def step(
        self, values: FloatArray, returns: Sequence[OnPaths], residuals: Sequence[OnPaths]
    ) -> OnPaths:
        return Ar1Mean().step(values, returns, residuals)

    def start(self, average: float) -> FloatArray:
        return np.array([average, 0.0, 0.0])

    def region(self) -> Region:
        # ψ is left free: beside a calm asset, a wild one may rightly have a ψ above 1.
        return Ar1Mean().region().beside(Region(np.empty((0, 1)), np.empty(0)))

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        return np.concatenate([values[:1] * scale, values[1:]])


def mean_of_others(series: FloatArray) -> FloatArray:
    """For each row of (n_assets, n), the mean of the other rows present; zero if there is none."""
    present = ~np.isnan(series)
    filled = np.where(present, series, 0.0)
    return np.asarray((filled.sum(axis=0) - filled) / np.maximum(present.sum(axis=0) - present, 1))


def lag_names(name: str, n_lags: int) -> list[str]:
    return [name if lag == 1 else f"{name}_{lag}" for lag in range(1, n_lags + 1)]


def _diamond(n_values: int) -> Region:
    if n_values == 0:
        return Region(np.empty((0, 0)), np.empty(0))
    return Region.of(*((signs, MAX_TOTAL) for signs in product((1, -1), repeat=n_values)))


@kernel
def arma_means(
    values: FloatArray, regressors: FloatArray, returns: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The means, and their slopes in the values. A missing residual is its expectation, zero."""
    n_linear, n_means = regressors.shape
    means, slopes = np.zeros(n_means), np.zeros((len(values), n_means))
    for day in range(n_means):
        for term in range(n_linear):
            means[day] += values[term] * regressors[term, day]
            slopes[term, day] = regressors[term, day]
        for own in range(n_linear, len(values)):
            earlier = day - 1 - (own - n_linear)
            if earlier >= 0 and not np.isnan(returns[earlier]):
                residual = returns[earlier] - means[earlier]
                means[day] += values[own] * residual
                slopes[own, day] += residual
                for term in range(len(values)):
                    slopes[term, day] -= values[own] * slopes[term, earlier]
    return means, slopes
