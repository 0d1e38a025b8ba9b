"""The conditional mean: a linear function of what was known the day before."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.estimation.scoring import Region

OnPaths = FloatArray | float  # a value for each path, or one that they share


class Mean(Protocol):
    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def depth(self) -> int:
        """How many past days `step` needs."""

    @property
    def hears_others(self) -> bool:
        """Whether its last value weighs the other assets' mean return, which `step` leaves out."""

    def regressors(
        self, returns: FloatArray, average: float, others: FloatArray | None = None
    ) -> FloatArray:
        """(n_terms, n_days + 1), never NaN: `average` stands in for a lag that is missing."""

    def means(
        self, values: FloatArray, regressors: FloatArray, returns: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """(n_days + 1,), and their slopes in the values (n_values, n_days + 1)."""

    def step(
        self, values: FloatArray, returns: Sequence[OnPaths], residuals: Sequence[OnPaths]
    ) -> OnPaths:
        """The next day's mean on each of many paths, after these days, the newest first."""

    def start(self, average: float) -> FloatArray: ...

    def region(self) -> Region: ...

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        """The values for the same returns times `scale`."""


class LinearMean:
    depth = 1
    hears_others = False

    def means(
        self, values: FloatArray, regressors: FloatArray, returns: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        return conditional_means(values, regressors), regressors


@dataclass(frozen=True)
class ZeroMean(LinearMean):
    names = ()

    def regressors(
        self, returns: FloatArray, average: float, others: FloatArray | None = None
    ) -> FloatArray:
        return np.empty((0, len(returns) + 1))

    def step(
        self, values: FloatArray, returns: Sequence[OnPaths], residuals: Sequence[OnPaths]
    ) -> OnPaths:
        return 0.0

    def start(self, average: float) -> FloatArray:
        return np.empty(0)

    def region(self) -> Region:
        return Region(np.empty((0, 0)), np.empty(0))

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        return values


@dataclass(frozen=True)
class ConstantMean(LinearMean):
    names = ("mu",)

    def regressors(
        self, returns: FloatArray, average: float, others: FloatArray | None = None
    ) -> FloatArray:
        return np.ones((1, len(returns) + 1))

    def step(
        self, values: FloatArray, returns: Sequence[OnPaths], residuals: Sequence[OnPaths]
    ) -> OnPaths:
        return float(values[0])

    def start(self, average: float) -> FloatArray:
        return np.array([average])

    def region(self) -> Region:
        return Region(np.empty((0, 1)), np.empty(0))

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        return values * scale


@dataclass(frozen=True)
class Ar1Mean(LinearMean):
    """m' = μ + φ r."""

    names = ("mu", "phi")

    def regressors(
        self, returns: FloatArray, average: float, others: FloatArray | None = None
    ) -> FloatArray:
        regressors = np.ones((2, len(returns) + 1))
        regressors[1, 0] = average
        regressors[1, 1:] = np.where(np.isnan(returns), average, returns)
        return regressors

    def step(
        self, values: FloatArray, returns: Sequence[OnPaths], residuals: Sequence[OnPaths]
    ) -> OnPaths:
        return np.asarray(values[0] + values[1] * returns[0])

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
