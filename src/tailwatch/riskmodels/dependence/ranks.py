"""Ranks as uniforms. Every test here takes them, as (n_days, 2) with no day missing."""

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray


def uniforms_of(values: FloatArray) -> FloatArray:
    """Ties are broken at random: in date order they would look like dependence."""
    chance = np.random.default_rng(0).random(values.shape)
    order = np.lexsort((chance, values), axis=0)
    return np.asarray((order.argsort(axis=0) + 1.0) / (len(values) + 1.0))


def rank_correlation(values: FloatArray) -> float:
    """Spearman's."""
    return correlation_influence(uniforms_of(values))[0]


def correlation_influence(values: FloatArray) -> tuple[float, FloatArray]:
    """The correlation of two columns, and each row's effect on it times n_rows.

    By the jackknife, since the first-order formula understates the variance in a small sample.
    """
    n_rows = len(values)
    x, y = ((values - values.mean(axis=0)) / values.std(axis=0)).T
    correlation, rest = float((x * y).mean()), n_rows - 1.0
    without = (rest * correlation - x * y) / np.sqrt((rest - x**2) * (rest - y**2))
    return correlation, rest * (without.mean() - without)
