"""Engle and Ng's NGARCH, in which a fall adds more variance the higher the variance is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.estimation.scoring import Region
from tailwatch.riskmodels.margins.means import OnPaths
from tailwatch.riskmodels.margins.variances import MAX_PERSISTENCE, MIN_OMEGA, VarianceRun

MAX_SHIFT = 3.0


@dataclass(frozen=True)
class Ngarch:
    """h' = ω + α (e − θ√h)² / (1 + θ²) + β h.

    Dividing by 1 + θ² makes the persistence α + β, so that every bound is linear.
    """

    names = ("omega", "alpha", "beta", "theta")
    depth = 1

    def starts(self) -> list[FloatArray]:
        starts = [[0.005, 0.04, 0.955, 0.3], [0.02, 0.14, 0.84, 0.9], [0.25, 0.15, 0.6, 0.0]]
        return list(np.array(starts))

    def far_starts(self) -> list[FloatArray]:
        return list(np.array([[0.7, 0.25, 0.05, 0.0], [0.001, 0.007, 0.992, 0.0]]))

    def region(self) -> Region:
        return Region.of(
            ([-1, 0, 0, 0], -MIN_OMEGA),
            ([0, -1, 0, 0], 0),
            ([0, 0, -1, 0], 0),
            ([0, 1, 1, 0], MAX_PERSISTENCE),
            ([0, 0, 0, 1], MAX_SHIFT),
            ([0, 0, 0, -1], MAX_SHIFT),
        )

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        return np.concatenate([values[:1] * scale**2, values[1:]])

    def variances(self, values: FloatArray, residuals: FloatArray, initial: float) -> FloatArray:
        return ngarch_variances(values, residuals, initial)

    def step(
        self, values: FloatArray, variances: Sequence[OnPaths], residuals: Sequence[OnPaths]
    ) -> FloatArray:
        omega, alpha, beta, theta = values
        news = (residuals[0] - theta * np.sqrt(variances[0])) ** 2
        return np.asarray(omega + alpha / (1.0 + theta**2) * news + beta * variances[0])

    def gradients(self, values: FloatArray, run: VarianceRun) -> FloatArray:
        return ngarch_gradients(values, *run)


@kernel
def ngarch_variances(values: FloatArray, residuals: FloatArray, initial: float) -> FloatArray:
    """A missing residual takes the expected step, as does the day before the first."""
    omega, alpha, beta, theta = values[0], values[1], values[2], values[3]
    weight = alpha / (1.0 + theta * theta)
    variances = np.empty(len(residuals) + 1)
    variance = variances[0] = omega + (alpha + beta) * initial
    for day in range(len(residuals)):
        if np.isnan(residuals[day]):
            variance = omega + (alpha + beta) * variance
        else:
            shifted = residuals[day] - theta * np.sqrt(variance)
            variance = omega + beta * variance + weight * shifted * shifted
        variances[day + 1] = variance
    return variances


@kernel
def ngarch_gradients(
    values: FloatArray,
    residuals: FloatArray,
    variances: FloatArray,
    regressors: FloatArray,
    initial: float,
    initial_gradient: FloatArray,
) -> FloatArray:
    """The recursion above, differentiated in the mean's values and then in ω, α, β and θ."""
    alpha, beta, theta = values[1], values[2], values[3]
    share = 1.0 / (1.0 + theta * theta)
    n_terms, n_days = regressors.shape[0], len(residuals)
    gradients = np.empty((n_terms + 4, n_days))
    by_mean = (alpha + beta) * initial_gradient
    by_omega, by_alpha, by_beta, by_theta = 1.0, initial, initial, 0.0
    for day in range(n_days):
        gradients[n_terms, day] = by_omega
        gradients[n_terms + 1, day] = by_alpha
        gradients[n_terms + 2, day] = by_beta
        gradients[n_terms + 3, day] = by_theta
        variance = variances[day]
        if np.isnan(residuals[day]):
            decay, news, slope, turn = alpha + beta, variance, 0.0, 0.0
        else:
            volatility = math.sqrt(abs(variance))
            shifted = residuals[day] - theta * volatility
            news, slope = share * shifted * shifted, 2.0 * alpha * share * shifted
            decay = beta - 0.5 * slope * theta / volatility
            turn = -slope * (volatility + theta * share * shifted)
        for term in range(n_terms):
            gradients[term, day] = by_mean[term]
            by_mean[term] = decay * by_mean[term] - slope * regressors[term, day]
        by_omega = 1.0 + decay * by_omega
        by_alpha = news + decay * by_alpha
        by_beta = variance + decay * by_beta
        by_theta = turn + decay * by_theta
    return gradients
