"""The likelihood by which a mean and a variance are fitted."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import summing_kernel
from tailwatch.riskmodels.estimation.scoring import Evaluation, Region
from tailwatch.riskmodels.findings import Parameter
from tailwatch.riskmodels.margins.skew_student import SkewStudentFit
from tailwatch.riskmodels.margins.variances import VarianceRun


class Density(Protocol):
    """Of unit variance. Its `shape` holds the values of its own that are fitted, if any."""

    def start(self) -> FloatArray: ...

    def region(self) -> Region: ...

    def parameters(self, shape: FloatArray) -> tuple[Parameter, ...]: ...

    def log_density(self, shape: FloatArray, innovations: FloatArray) -> FloatArray: ...

    def evaluate(self, shape: FloatArray, run: VarianceRun, gradients: FloatArray) -> Evaluation:
        """Summed over the days that are not missing. `gradients` are those of the variances."""


class _FixedShape:
    def start(self) -> FloatArray:
        return np.empty(0)

    def region(self) -> Region:
        return Region(np.empty((0, 0)), np.empty(0))

    def parameters(self, shape: FloatArray) -> tuple[Parameter, ...]:
        return ()


@dataclass(frozen=True)
class NormalDensity(_FixedShape):
    """The quasi-likelihood: consistent whatever the innovations' true distribution."""

    def log_density(self, shape: FloatArray, innovations: FloatArray) -> FloatArray:
        return -0.5 * (innovations**2 + math.log(2.0 * math.pi))

    def evaluate(self, shape: FloatArray, run: VarianceRun, gradients: FloatArray) -> Evaluation:
        return normal_likelihood(run.residuals, run.variances, run.regressors, gradients)


@dataclass(frozen=True)
class StudentDensity(_FixedShape):
    """A t of unit variance and fixed degrees of freedom, which one wild day cannot rule."""

    degrees: float = 8.0

    def log_density(self, shape: FloatArray, innovations: FloatArray) -> FloatArray:
        return SkewStudentFit(self.degrees, None).log_density(innovations)

    def evaluate(self, shape: FloatArray, run: VarianceRun, gradients: FloatArray) -> Evaluation:
        return student_likelihood(
            self.degrees, run.residuals, run.variances, run.regressors, gradients
        )


@summing_kernel
def normal_likelihood(
    residuals: FloatArray, variances: FloatArray, regressors: FloatArray, gradients: FloatArray
) -> Evaluation:
    n_days = len(residuals)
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
    total += _sum_of_logs(variances, residuals)
    score = _score(by_mean, by_variance, regressors, gradients)
    return -0.5 * total, score, _information(1.0, 0.5, precisions, regressors, gradients)


@summing_kernel
def student_likelihood(
    degrees: float,
    residuals: FloatArray,
    variances: FloatArray,
    regressors: FloatArray,
    gradients: FloatArray,
) -> Evaluation:
    n_days = len(residuals)
    precisions, spreads = np.empty(n_days), np.empty(n_days)
    by_mean, by_variance = np.empty(n_days), np.empty(n_days)
    constant = math.lgamma(degrees / 2 + 0.5) - math.lgamma(degrees / 2)
    constant -= 0.5 * math.log(math.pi * (degrees - 2.0))
    total = 0.0
    for day in range(n_days):
        present = not np.isnan(residuals[day])
        residual = residuals[day] if present else 0.0
        precision = precisions[day] = 1.0 / variances[day] if present else 0.0
        square = residual * residual * precision
        spreads[day] = 1.0 + square / (degrees - 2.0)
        weight = (degrees + 1.0) / (degrees - 2.0 + square)
        by_mean[day] = weight * residual * precision
        by_variance[day] = 0.5 * (weight * square - 1.0) * precision
        total += constant if present else 0.0
    total -= 0.5 * _sum_of_logs(variances, residuals)
    total -= 0.5 * (degrees + 1.0) * _sum_of_logs(spreads, residuals)
    share = degrees / (degrees + 3.0)
    in_mean, in_variance = share * (degrees + 1.0) / (degrees - 2.0), 0.5 * share
    score = _score(by_mean, by_variance, regressors, gradients)
    return total, score, _information(in_mean, in_variance, precisions, regressors, gradients)


@summing_kernel
def _sum_of_logs(values: FloatArray, residuals: FloatArray) -> float:
    """Over the days present. One logarithm serves many: it costs more than the rest of a pass."""
    total, product = 0.0, 1.0
    for day in range(len(residuals)):
        if not np.isnan(residuals[day]):
            product *= values[day] if values[day] > 0.0 else np.nan
        if not 1e-100 < product < 1e100:
            total += math.log(product)
            product = 1.0
    return total + math.log(product)


@summing_kernel
def _score(
    by_mean: FloatArray, by_variance: FloatArray, regressors: FloatArray, gradients: FloatArray
) -> FloatArray:
    """From the slopes of each day's log density in its mean and in its variance."""
    n_values, n_days = gradients.shape
    score = np.empty(n_values)
    for i in range(n_values):
        slope = 0.0
        for day in range(n_days):
            slope += by_variance[day] * gradients[i, day]
        if i < regressors.shape[0]:
            for day in range(n_days):
                slope += by_mean[day] * regressors[i, day]
        score[i] = slope
    return score


@summing_kernel
def _information(
    in_mean: float,
    in_variance: float,
    precisions: FloatArray,
    regressors: FloatArray,
    gradients: FloatArray,
) -> FloatArray:
    """From a symmetric density's information in its mean and variance, at unit variance."""
    n_values, n_days = gradients.shape
    information = np.empty((n_values, n_values))
    for i in range(n_values):
        for j in range(i + 1):
            of_variance = of_mean = 0.0
            for day in range(n_days):
                weight = precisions[day] * precisions[day]
                of_variance += weight * gradients[i, day] * gradients[j, day]
            if i < regressors.shape[0]:
                for day in range(n_days):
                    of_mean += precisions[day] * regressors[i, day] * regressors[j, day]
            information[i, j] = information[j, i] = in_variance * of_variance + in_mean * of_mean
    return information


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
