"""The conditional mean: a linear function of what was known the day before."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.estimation.scoring import Region


class Mean(Protocol):
    @property
    def names(self) -> tuple[str, ...]: ...

    def regressors(self, returns: FloatArray, average: float) -> FloatArray:
        """(n_values, n_days + 1), never NaN: `average` stands in for a lag that is missing."""

    def step(self, values: FloatArray, returns: FloatArray) -> FloatArray | float:
        """The next day's mean on each of many paths, after these returns."""

    def start(self, average: float) -> FloatArray: ...

    def region(self) -> Region: ...

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        """The values for the same returns times `scale`."""


@dataclass(frozen=True)
class ZeroMean:
    names = ()

    def regressors(self, returns: FloatArray, average: float) -> FloatArray:
        return np.empty((0, len(returns) + 1))

    def step(self, values: FloatArray, returns: FloatArray) -> FloatArray | float:
        return 0.0

    def start(self, average: float) -> FloatArray:
        return np.empty(0)

    def region(self) -> Region:
        return Region(np.empty((0, 0)), np.empty(0))

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        return values


@dataclass(frozen=True)
class ConstantMean:
    names = ("mu",)

    def regressors(self, returns: FloatArray, average: float) -> FloatArray:
        return np.ones((1, len(returns) + 1))

    def step(self, values: FloatArray, returns: FloatArray) -> FloatArray | float:
        return float(values[0])

    def start(self, average: float) -> FloatArray:
        return np.array([average])

    def region(self) -> Region:
        return Region(np.empty((0, 1)), np.empty(0))

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        return values * scale


@dataclass(frozen=True)
class Ar1Mean:
    """m' = μ + φ r."""

    names = ("mu", "phi")

    def regressors(self, returns: FloatArray, average: float) -> FloatArray:
        regressors = np.ones((2, len(returns) + 1))
        regressors[1, 0] = average
        regressors[1, 1:] = np.where(np.isnan(returns), average, returns)
        return regressors

    def step(self, values: FloatArray, returns: FloatArray) -> FloatArray | float:
        return np.asarray(values[0] + values[1] * returns)

    def start(self, average: float) -> FloatArray:
        return np.array([average, 0.0])

    def region(self) -> Region:
        return Region.of(([0, 1], 0.99), ([0, -1], 0.99))

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        return np.array([values[0] * scale, values[1]])


@kernel
def conditional_means(values: FloatArray, regressors: FloatArray) -> FloatArray:
    """values @ regressors, but unlike BLAS with each day's bits independent of the length."""
    means = np.zeros(regressors.shape[1])
    for term in range(regressors.shape[0]):
        for day in range(len(means)):
            means[day] += values[term] * regressors[term, day]
    return means
