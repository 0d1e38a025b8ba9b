"""The DCC recursion a pair at a time, and its composite likelihood (Jin and Lehnert, 2.1.1).

`series` holds the scores as (n_assets, n_days). On a day that either of a pair is missing, the
likelihood has no term, and Q takes its expected step, with Q itself in place of the news.
"""

import math

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.estimation.scoring import Evaluation


@kernel
def pair_paths(
    alpha: float, beta: float, series: FloatArray, pairs: IntArray, targets: FloatArray
) -> FloatArray:
    """Each pair's correlation forecast for each day: (n_pairs, n_days)."""
    paths = np.empty((len(pairs), series.shape[1]))
    for pair in range(len(pairs)):
        target = targets[pair]
        q_xx, q_yy, q_xy = 1.0, 1.0, target
        for day in range(series.shape[1]):
            paths[pair, day] = q_xy / math.sqrt(q_xx * q_yy)
            x, y = series[pairs[pair, 0], day], series[pairs[pair, 1], day]
            xx, yy, xy = (q_xx, q_yy, q_xy) if np.isnan(x + y) else (x * x, y * y, x * y)
            q_xx = 1.0 - alpha - beta + alpha * xx + beta * q_xx
            q_yy = 1.0 - alpha - beta + alpha * yy + beta * q_yy
            q_xy = (1.0 - alpha - beta) * target + alpha * xy + beta * q_xy
    return paths


@kernel
def _advance(
    state: tuple[float, float, float],
    target: float,
    news: float,
    missing: bool,
    alpha: float,
    beta: float,
) -> tuple[float, float, float]:
    """One day's step of an entry of Q, and of its derivatives in α and in β."""
    q, by_alpha, by_beta = state
    if missing:
        news = q
    decay = alpha + beta if missing else beta
    return (
        target + alpha * (news - target) + beta * (q - target),
        news - target + decay * by_alpha,
        q - target + decay * by_beta,
    )


@kernel
def composite_likelihood(
    values: FloatArray, series: FloatArray, pairs: IntArray, targets: FloatArray
) -> Evaluation:
    """The Gaussian copula's log-likelihood in α and β, averaged over the pairs."""
    alpha, beta = values[0], values[1]
    total = score_alpha = score_beta = alpha_alpha = alpha_beta = beta_beta = 0.0
    for pair in range(len(pairs)):
        target = targets[pair]
        q_xx, q_yy, q_xy = (1.0, 0.0, 0.0), (1.0, 0.0, 0.0), (target, 0.0, 0.0)
        height, determinant = 0.0, 1.0
        for day in range(series.shape[1]):
            x, y = series[pairs[pair, 0], day], series[pairs[pair, 1], day]
            missing = np.isnan(x + y)
            if not missing:
                inverse_product = 1.0 / (q_xx[0] * q_yy[0])
                norm = math.sqrt(inverse_product)
                rho = q_xy[0] * norm
                half = 0.5 * rho * inverse_product
                by_alpha = norm * q_xy[1] - half * (q_xx[1] * q_yy[0] + q_yy[1] * q_xx[0])
                by_beta = norm * q_xy[2] - half * (q_xx[2] * q_yy[0] + q_yy[2] * q_xx[0])

                rest = 1.0 - rho * rho
                inverse = 1.0 / rest
                distance = (x * x + y * y - 2.0 * rho * x * y) * inverse
                height -= 0.5 * (distance - x * x - y * y)
                determinant *= rest if rest > 0.0 else np.nan
                if determinant < 1e-200:  # one logarithm serves many days
                    height -= 0.5 * math.log(determinant)
                    determinant = 1.0
                slope = (rho + x * y - rho * distance) * inverse
                weight = (1.0 + rho * rho) * inverse * inverse
                score_alpha += slope * by_alpha
                score_beta += slope * by_beta
                alpha_alpha += weight * by_alpha * by_alpha
                alpha_beta += weight * by_alpha * by_beta
                beta_beta += weight * by_beta * by_beta
            q_xx = _advance(q_xx, 1.0, x * x, missing, alpha, beta)
            q_yy = _advance(q_yy, 1.0, y * y, missing, alpha, beta)
            q_xy = _advance(q_xy, target, x * y, missing, alpha, beta)
        total += height - 0.5 * math.log(determinant)
    share = 1.0 / len(pairs)
    score, information = np.empty(2), np.empty((2, 2))
    score[0], score[1] = share * score_alpha, share * score_beta
    information[0, 0], information[1, 1] = share * alpha_alpha, share * beta_beta
    information[0, 1] = information[1, 0] = share * alpha_beta
    return share * total, score, information
