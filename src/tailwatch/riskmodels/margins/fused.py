"""The default margin's likelihood in one pass: a mean of up to two terms, GJR, and normal errors.

It is the twin of the parts that `margin_likelihood` puts together, at a third of their time. Each
recursion waits on its own last step, so seven of them side by side cost little more than one.
"""

import math

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import summing_kernel
from tailwatch.riskmodels.estimation.scoring import Evaluation


@summing_kernel
def gjr_likelihood(
    values: FloatArray, returns: FloatArray, regressors: FloatArray, work: FloatArray
) -> Evaluation:
    """For returns with no gap. `work` (9, n_days) is scratch space."""
    n_days, n_terms = len(returns), len(regressors)
    omega, alpha, beta, gamma = values[n_terms:]
    first, second = regressors[0], regressors[n_terms - 1]
    on_first, on_second = values[0], values[1] if n_terms == 2 else 0.0
    residuals, variances, precisions = work[6], work[7], work[8]
    initial = by_first = by_second = 0.0
    for day in range(n_days):
        residual = residuals[day] = returns[day] - on_first * first[day] - on_second * second[day]
        initial += residual * residual / n_days
        by_first += residual * first[day]
        by_second += residual * second[day]

    persistence = alpha + 0.5 * gamma + beta
    variance = omega + persistence * initial
    by_first *= -2.0 * persistence / n_days
    by_second *= -2.0 * persistence / n_days
    by_omega, by_alpha, by_beta, by_gamma = 1.0, initial, initial, 0.5 * initial
    logs, product = 0.0, 1.0
    for day in range(n_days):
        work[0, day], work[1, day], work[2, day] = by_first, by_second, by_omega
        work[3, day], work[4, day], work[5, day] = by_alpha, by_beta, by_gamma
        variances[day] = variance
        product *= variance if variance > 0.0 else np.nan
        if not 1e-100 < product < 1e100:  # one logarithm serves many days
            logs, product = logs + math.log(product), 1.0
        residual, fall = residuals[day], min(residuals[day], 0.0)
        news = alpha * residual + gamma * fall
        by_first = beta * by_first - 2.0 * news * first[day]
        by_second = beta * by_second - 2.0 * news * second[day]
        by_omega = beta * by_omega + 1.0
        by_alpha = beta * by_alpha + residual * residual
        by_beta = beta * by_beta + variance
        by_gamma = beta * by_gamma + fall * fall
        variance = beta * variance + (omega + news * residual)

    squares, surprises = 0.0, variances
    for day in range(n_days):
        precisions[day] = 1.0 / variances[day]
    for day in range(n_days):
        square = residuals[day] * residuals[day] * precisions[day]
        squares += square
        surprises[day] = square - 1.0
    n_values = n_terms + 4
    score, information = np.empty(n_values), np.empty((n_values, n_values))
    for i in range(n_values):
        own, slope = work[i if i < n_terms else i + 2 - n_terms], 0.0
        for day in range(n_days):
            own[day] *= precisions[day]
        for day in range(n_days):
            slope += own[day] * surprises[day]
        score[i] = 0.5 * slope
        for j in range(i + 1):
            other, total = work[j if j < n_terms else j + 2 - n_terms], 0.0
            for day in range(n_days):
                total += own[day] * other[day]
            information[i, j] = information[j, i] = 0.5 * total
    for i in range(n_terms):
        own, slope = regressors[i], 0.0
        for day in range(n_days):
            slope += own[day] * residuals[day] * precisions[day]
        score[i] += slope
        for j in range(i + 1):
            other, total = regressors[j], 0.0
            for day in range(n_days):
                total += own[day] * other[day] * precisions[day]
            information[i, j] = information[j, i] = information[i, j] + total
    height = squares + logs + math.log(product) + n_days * math.log(2.0 * math.pi)
    return -0.5 * height, score, information
