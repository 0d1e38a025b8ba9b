"""Sandwich standard errors of a margin, which hold even if its density is the wrong one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.estimation.sandwich import AT_BOUND, free_directions
from tailwatch.riskmodels.findings import Parameter
from tailwatch.riskmodels.margins.fitter import Filter, margin_likelihood
from tailwatch.riskmodels.margins.likelihoods import Density, mean_square

STEP = 1e-6


def with_standard_errors(
    fitted: Filter, density: Density, returns: FloatArray, others: FloatArray | None = None
) -> tuple[Parameter, ...]:
    """The filter's parameters and the density's. Bounds that are reached count as known.

    A parameter that a bound fixes has no error, and none has if the peak is not a strict one.
    """
    if fitted.log_likelihood is None:
        return ()
    mean, variance, scale = fitted.mean, fitted.variance, float(np.nanstd(returns))
    returns, others = returns / scale, None if others is None else others / scale
    regressors = mean.regressors(returns, fitted.average / scale, others)
    parts = [
        mean.rescaled(fitted.mean_values, 1.0 / scale),
        variance.rescaled(fitted.variance_values, 1.0 / scale),
        fitted.shape,
    ]
    values, cuts = np.concatenate(parts), np.cumsum([len(part) for part in parts[:2]])

    def log_densities(values: FloatArray) -> FloatArray:
        of_mean, of_variance, shape = np.split(values, cuts)
        residuals = returns - mean.means(of_mean, regressors, returns)[0][:-1]
        initial = mean_square(residuals, regressors)[0]
        volatilities = np.sqrt(variance.variances(of_variance, residuals, initial)[:-1])
        daily = density.log_density(shape, residuals / volatilities) - np.log(volatilities)
        return np.asarray(daily[~np.isnan(returns)])

    def reported(values: FloatArray) -> FloatArray:
        of_mean, of_variance, shape = np.split(values, cuts)
        of_shape = [each.value for each in density.parameters(shape)]
        own = [mean.rescaled(of_mean, scale), variance.rescaled(of_variance, scale)]
        return np.concatenate([*own, of_shape])

    region = mean.region().beside(variance.region()).beside(density.region())
    free = free_directions(values, region)
    if free.size == 0:
        return ()
    likelihood = margin_likelihood(returns, mean, variance, density, others)
    curvature = -_slopes(lambda values: likelihood(values)[1], values, free) @ free
    curvature = (curvature + curvature.T) / 2
    if not (np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature)[0] > 0.0):
        return ()
    influence = np.linalg.solve(curvature, _slopes(log_densities, values, free))
    errors = np.linalg.norm(_slopes(reported, values, free).T @ influence, axis=1)
    is_free = np.abs(free).max(axis=1) > AT_BOUND
    parameters = fitted.parameters + density.parameters(fitted.shape)
    return tuple(
        replace(parameter, standard_error=float(error))
        for parameter, error, moves in zip(parameters, errors, is_free, strict=True)
        if moves and np.isfinite(error)
    )


def _slopes(
    function: Callable[[FloatArray], FloatArray], values: FloatArray, directions: FloatArray
) -> FloatArray:
    """A row for each column of `directions`, by central differences."""
    steps = STEP * directions.T
    return np.array([function(values + s) - function(values - s) for s in steps]) / (2 * STEP)
