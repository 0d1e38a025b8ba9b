"""The likelihood by which a mean and a variance are fitted."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import summing_kernel
from tailwatch.riskmodels.estimation.scoring import Evaluation


class Density(Protocol):
    def evaluate(
        self,
        residuals: FloatArray,
        variances: FloatArray,
        regressors: FloatArray,
        gradients: FloatArray,
    ) -> Evaluation:
        """Summed over the days that are not missing. `gradients` are those of the variances."""


@dataclass(frozen=True)
class NormalDensity:
    """The quasi-likelihood: consistent whatever the innovations' true distribution."""

    def evaluate(
        self,
        residuals: FloatArray,
        variances: FloatArray,
        regressors: FloatArray,
        gradients: FloatArray,
    ) -> Evaluation:
        return normal_likelihood(residuals, variances, regressors, gradients)


@summing_kernel
def normal_likelihood(
    residuals: FloatArray, variances: FloatArray, regressors: FloatArray, gradients: FloatArray
) -> Evaluation:
    n_values, n_days = gradients.shape
    precisions = np.empty(n_days)  # zero on a missing day, which drops it from every sum
    by_mean, by_variance = np.empty(n_days), np.empty(n_days)
    total = 0.0
    for day in range(n_days):
        present = not np.isnan(residuals[day])
        residual = residuals[day] if present else 0.0
        precision = precisions[day] = 1.0 / variances[day] if present else 0.0
        square = residual * residual * precision
        by_mean[day] = residual * precision
        by_variance[day] = 0.5 * (square - 1.0) * precision
        total += square + (math.log(2.0 * math.pi) if present else 0.0)
    # One logarithm for many days: it would otherwise cost more than the rest of the pass.
    product = 1.0
    for day in range(n_days):
        if not np.isnan(residuals[day]):
            product *= variances[day] if variances[day] > 0.0 else np.nan
        if not 1e-100 < product < 1e100:
            total += math.log(product)
            product = 1.0
    total += math.log(product)

    score, information = np.empty(n_values), np.empty((n_values, n_values))
    for i in range(n_values):
        slope = 0.0
        for day in range(n_days):
            slope += by_variance[day] * gradients[i, day]
        if i < regressors.shape[0]:
            for day in range(n_days):
                slope += by_mean[day] * regressors[i, day]
        score[i] = slope
        for j in range(i + 1):
            entry = 0.0
            for day in range(n_days):
                entry += precisions[day] * precisions[day] * gradients[i, day] * gradients[j, day]
            entry *= 0.5
            if i < regressors.shape[0]:
                for day in range(n_days):
                    entry += precisions[day] * regressors[i, day] * regressors[j, day]
            information[i, j] = information[j, i] = entry
    return -0.5 * total, score, information


@summing_kernel
def mean_square(residuals: FloatArray, regressors: FloatArray) -> tuple[float, FloatArray]:
    """The mean squared residual, which starts the variance, and its gradient in the mean."""
    total, n_present = 0.0, 0
    for day in range(len(residuals)):
        present = not np.isnan(residuals[day])
        total += residuals[day] * residuals[day] if present else 0.0
        n_present += 1 if present else 0
    gradient = np.empty(regressors.shape[0])
    for term in range(regressors.shape[0]):
        cross = 0.0
        for day in range(len(residuals)):
            residual = 0.0 if np.isnan(residuals[day]) else residuals[day]
            cross += residual * regressors[term, day]
        gradient[term] = -2.0 * cross / n_present
    return total / n_present, gradient
