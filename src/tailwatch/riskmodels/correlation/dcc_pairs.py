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


@kernel
def bekk_likelihood(
    values: FloatArray, series: FloatArray, pairs: IntArray, targets: FloatArray
) -> Evaluation:
    """The same recursion read as a covariance, for residuals of unit variance and without gaps."""
    alpha, beta = values[0], values[1]
    share = 0.5 / len(pairs)
    height, score, information = 0.0, np.zeros(2), np.zeros((2, 2))
    slopes = np.empty((2, 2, 2))  # H⁻¹ times the slope of H, in α and in β
    for pair in range(len(pairs)):
        h_xx, h_yy, h_xy = (1.0, 0.0, 0.0), (1.0, 0.0, 0.0), (targets[pair], 0.0, 0.0)
        for day in range(series.shape[1]):
            x, y = series[pairs[pair, 0], day], series[pairs[pair, 1], day]
            determinant = h_xx[0] * h_yy[0] - h_xy[0] * h_xy[0]
            p_xx, p_yy, p_xy = h_yy[0] / determinant, h_xx[0] / determinant, -h_xy[0] / determinant
            u, v = p_xx * x + p_xy * y, p_xy * x + p_yy * y
            height -= share * (np.log(4.0 * math.pi**2 * determinant) + u * x + v * y)
            for i in range(2):
                d_xx, d_yy, d_xy = h_xx[i + 1], h_yy[i + 1], h_xy[i + 1]
                m = slopes[i]
                m[0, 0], m[0, 1] = p_xx * d_xx + p_xy * d_xy, p_xx * d_xy + p_xy * d_yy
                m[1, 0], m[1, 1] = p_xy * d_xx + p_yy * d_xy, p_xy * d_xy + p_yy * d_yy
                surprise = u * u * d_xx + 2.0 * u * v * d_xy + v * v * d_yy
                score[i] += share * (surprise - m[0, 0] - m[1, 1])
                for j in range(i + 1):
                    n = slopes[j]
                    trace = m[0, 0] * n[0, 0] + m[0, 1] * n[1, 0]
                    information[i, j] += share * (trace + m[1, 0] * n[0, 1] + m[1, 1] * n[1, 1])
            h_xx = _advance(h_xx, 1.0, x * x, np.isnan(x), alpha, beta)
            h_yy = _advance(h_yy, 1.0, y * y, np.isnan(x), alpha, beta)
            h_xy = _advance(h_xy, targets[pair], x * y, np.isnan(x), alpha, beta)
    information[0, 1] = information[1, 0]
    return height, score, information
