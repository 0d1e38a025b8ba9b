"""The conditional variance: GARCH(1,1), and GJR, in which a fall adds more than a rise."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.estimation.scoring import Region
from tailwatch.riskmodels.margins.means import OnPaths

MIN_OMEGA = 1e-8  # of the window's variance
MAX_PERSISTENCE = 0.9999


class VarianceRun(NamedTuple):
    """One pass of a variance over a window, with the slopes of its inputs in the mean's values."""

    residuals: FloatArray
    variances: FloatArray
    regressors: FloatArray
    initial: float
    initial_gradient: FloatArray


class Variance(Protocol):
    """Starts and bounds are for returns of unit variance."""

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def depth(self) -> int:
        """How many past days `step` needs."""

    def starts(self) -> list[FloatArray]: ...

    def far_starts(self) -> list[FloatArray]:
        """Where a second peak tends to lie: almost no memory, and almost endless memory."""

    def region(self) -> Region: ...

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        """The values for the same returns times `scale`."""

    def variances(self, values: FloatArray, residuals: FloatArray, initial: float) -> FloatArray:
        """(n_days + 1,), from a variance of `initial` on the day before the first."""

    def step(
        self, values: FloatArray, variances: Sequence[OnPaths], residuals: Sequence[OnPaths]
    ) -> FloatArray:
        """The next day's variance on each of many paths, after these days, the newest first."""

    def gradients(self, values: FloatArray, run: VarianceRun) -> FloatArray:
        """Of each day's variance in the mean's values, then in its own: (n_values, n_days)."""


class _GjrRecursion:
    depth = 1

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        return np.concatenate([values[:1] * scale**2, values[1:]])

    def variances(self, values: FloatArray, residuals: FloatArray, initial: float) -> FloatArray:
        return gjr_variances(values, residuals, initial)

    def step(
        self, values: FloatArray, variances: Sequence[OnPaths], residuals: Sequence[OnPaths]
    ) -> FloatArray:
        return gjr_step(values, np.asarray(variances[0]), np.asarray(residuals[0]))

    def gradients(self, values: FloatArray, run: VarianceRun) -> FloatArray:
        return gjr_gradients(values, *run)[: len(run.regressors) + len(values)]


@dataclass(frozen=True)
class Garch(_GjrRecursion):
    """h' = ω + α e² + β h."""

    names = ("omega", "alpha", "beta")

    def starts(self) -> list[FloatArray]:
        return list(np.array([[0.005, 0.03, 0.965], [0.03, 0.08, 0.89], [0.25, 0.15, 0.6]]))

    def far_starts(self) -> list[FloatArray]:
        return list(np.array([[0.7, 0.25, 0.05], [0.001, 0.007, 0.992]]))

    def region(self) -> Region:
        return Region.of(
            ([-1, 0, 0], -MIN_OMEGA), ([0, -1, 0], 0), ([0, 0, -1], 0), ([0, 1, 1], MAX_PERSISTENCE)
        )


@dataclass(frozen=True)
class Gjr(_GjrRecursion):
    """h' = ω + (α + γ [e < 0]) e² + β h."""

    names = ("omega", "alpha", "beta", "gamma")

    def starts(self) -> list[FloatArray]:
        starts = [[0.005, 0.015, 0.965, 0.03], [0.03, 0.04, 0.89, 0.08], [0.25, 0.1, 0.6, 0.1]]
        return list(np.array(starts))

    def far_starts(self) -> list[FloatArray]:
        return list(np.array([[0.7, 0.2, 0.05, 0.1], [0.001, 0.003, 0.992, 0.008]]))

    def region(self) -> Region:
        return Region.of(
            ([-1, 0, 0, 0], -MIN_OMEGA),
            ([0, -1, 0, 0], 0),
            ([0, 0, -1, 0], 0),
            ([0, -1, 0, -1], 0),
            ([0, 1, 1, 0.5], MAX_PERSISTENCE),
        )


@kernel
def gjr_variances(values: FloatArray, residuals: FloatArray, initial: float) -> FloatArray:
    """A missing residual takes the expected step, as does the day before the first."""
    omega, alpha, beta = values[0], values[1], values[2]
    gamma = values[3] if len(values) > 3 else 0.0
    persistence = alpha + 0.5 * gamma + beta
    variances = np.empty(len(residuals) + 1)
    variance = variances[0] = omega + persistence * initial
    for day in range(len(residuals)):
        residual = residuals[day]
        if np.isnan(residual):
            variance = omega + persistence * variance
        else:
            fall = min(residual, 0.0)
            variance = omega + alpha * residual * residual + gamma * fall * fall + beta * variance
        variances[day + 1] = variance
    return variances


@kernel
def gjr_step(values: FloatArray, variances: FloatArray, residuals: FloatArray) -> FloatArray:
    omega, alpha, beta = values[0], values[1], values[2]
    gamma = values[3] if len(values) > 3 else 0.0
    result = np.empty(len(variances))
    for path in range(len(variances)):
        residual, fall = residuals[path], min(residuals[path], 0.0)
        news = alpha * residual * residual + gamma * fall * fall
        result[path] = omega + news + beta * variances[path]
    return result


@kernel
def gjr_gradients(
    values: FloatArray,
    residuals: FloatArray,
    variances: FloatArray,
    regressors: FloatArray,
    initial: float,
    initial_gradient: FloatArray,
) -> FloatArray:
    """The recursion above, differentiated in the mean's values and then in ω, α, β and γ."""
    alpha, beta = values[1], values[2]
    gamma = values[3] if len(values) > 3 else 0.0
    persistence = alpha + 0.5 * gamma + beta
    n_terms, n_days = regressors.shape[0], len(residuals)
    gradients = np.empty((n_terms + 4, n_days))
    for term in range(n_terms):
        slope = persistence * initial_gradient[term]
        for day in range(n_days):
            gradients[term, day] = slope
            residual = residuals[day]
            if np.isnan(residual):
                slope *= persistence
            else:
                news = alpha * residual + gamma * min(residual, 0.0)
                slope = beta * slope - 2.0 * news * regressors[term, day]
    by_omega, by_alpha, by_beta, by_gamma = 1.0, initial, initial, 0.5 * initial
    for day in range(n_days):
        gradients[n_terms, day] = by_omega
        gradients[n_terms + 1, day] = by_alpha
        gradients[n_terms + 2, day] = by_beta
        gradients[n_terms + 3, day] = by_gamma
        residual, variance = residuals[day], variances[day]
        if np.isnan(residual):
            decay, square, fall_square = persistence, variance, 0.5 * variance
        else:
            decay, square, fall_square = beta, residual * residual, min(residual, 0.0) * residual
        by_omega = 1.0 + decay * by_omega
        by_alpha = square + decay * by_alpha
        by_beta = variance + decay * by_beta
        by_gamma = fall_square + decay * by_gamma
    return gradients
