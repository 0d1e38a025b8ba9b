"""The composite likelihood of asymmetric and of corrected DCC.

`series` holds the scores as (n_assets, n_days), with their gaps filled.
"""

import math
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import BoolArray, FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.estimation.scoring import Evaluation

# The corrected target moves with α and β, so the slopes of ρ are taken by central differences.
STEP = 1e-6
PAIRS_AT_ONCE = 128


@dataclass(frozen=True)
class PairLikelihood:
    """In α, β and, if asymmetric, ξ. Each pair's targets are its own sample moments."""

    series: FloatArray
    present: BoolArray
    pairs: IntArray
    corrected: bool

    def __call__(self, values: FloatArray) -> Evaluation:
        size = len(values)
        points = [values, *(values + STEP * np.eye(size)), *(values - STEP * np.eye(size))]
        news = [
            corrected_news(point[0], point[1], self.series) if self.corrected else self.series
            for point in points
        ]
        height, score, information = 0.0, np.zeros(size), np.zeros((size, size))
        for first in range(0, len(self.pairs), PAIRS_AT_ONCE):
            pairs = self.pairs[first : first + PAIRS_AT_ONCE]
            both = self.present[pairs[:, 0]] & self.present[pairs[:, 1]]
            rho, *moved = (
                _own_paths(*each, pairs)[both] for each in zip(points, news, strict=True)
            )
            if not (np.abs(rho) < 1.0).all():
                return math.nan, score, information
            slopes = (np.array(moved[:size]) - np.array(moved[size:])) / (2 * STEP)
            x, y = self.series[pairs[:, 0]][both], self.series[pairs[:, 1]][both]
            rest = 1.0 - rho * rho
            distance = (x * x + y * y - 2.0 * rho * x * y) / rest
            height -= 0.5 * float(np.sum(np.log(rest) + distance - x * x - y * y))
            score += slopes @ ((rho + x * y - rho * distance) / rest)
            information += (slopes * ((1.0 + rho * rho) / rest**2)) @ slopes.T
        return height / len(self.pairs), score / len(self.pairs), information / len(self.pairs)


def _own_paths(values: FloatArray, news: FloatArray, pairs: IntArray) -> FloatArray:
    alpha, beta, xi = (*values, 0.0)[:3]
    moments, of_falls = _pair_moments(news, pairs)
    targets = np.ones((len(pairs), 3))
    targets[:, 2] = moments[:, 2] / np.sqrt(moments[:, 0] * moments[:, 1])
    weights = np.empty((len(pairs), 3, 4))
    weights[..., 0] = (1.0 - alpha - beta) * targets - xi * of_falls
    weights[..., 1:] = alpha, beta, xi
    return weighted_pair_paths(weights, np.ascontiguousarray(targets[:, 2]), news, pairs)


@kernel
def _pair_moments(news: FloatArray, pairs: IntArray) -> tuple[FloatArray, FloatArray]:
    """The means of xx, yy and xy, and the same of the falls alone."""
    moments, of_falls = np.zeros((len(pairs), 3)), np.zeros((len(pairs), 3))
    n_days = news.shape[1]
    for pair in range(len(pairs)):
        for entry in range(3):
            left, right = news[pairs[pair, entry % 2]], news[pairs[pair, min(entry, 1)]]
            total = falls = 0.0
            for day in range(n_days):
                total += left[day] * right[day]
                falls += min(left[day], 0.0) * min(right[day], 0.0)
            moments[pair, entry], of_falls[pair, entry] = total / n_days, falls / n_days
    return moments, of_falls


@kernel
def weighted_pair_paths(
    weights: FloatArray, starts: FloatArray, news: FloatArray, pairs: IntArray
) -> FloatArray:
    """Each pair's correlation forecast for each day: (n_pairs, n_days).

    `weights` (n_pairs, 3, 4) has the intercept, α, β and ξ of Q's entries xx, yy and xy.
    """
    paths = np.empty((len(pairs), news.shape[1]))
    for pair in range(len(pairs)):
        q_xx, q_yy, q_xy, w = 1.0, 1.0, starts[pair], weights[pair]
        for day in range(news.shape[1]):
            paths[pair, day] = q_xy / np.sqrt(q_xx * q_yy)
            x, y = news[pairs[pair, 0], day], news[pairs[pair, 1], day]
            m, n = min(x, 0.0), min(y, 0.0)
            q_xx = w[0, 0] + w[0, 1] * x * x + w[0, 3] * m * m + w[0, 2] * q_xx
            q_yy = w[1, 0] + w[1, 1] * y * y + w[1, 3] * n * n + w[1, 2] * q_yy
            q_xy = w[2, 0] + w[2, 1] * x * y + w[2, 3] * m * n + w[2, 2] * q_xy
    return paths


@kernel
def corrected_news(alpha: float, beta: float, series: FloatArray) -> FloatArray:
    """y = diag(Q)^½ x, whose expected outer product is Q itself."""
    news = np.empty(series.shape)
    for asset in range(series.shape[0]):
        q = 1.0
        for day in range(series.shape[1]):
            y = news[asset, day] = np.sqrt(q) * series[asset, day]
            q = 1.0 - alpha - beta + alpha * y * y + beta * q
    return news
