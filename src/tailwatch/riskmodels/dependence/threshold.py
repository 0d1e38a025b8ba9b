"""Threshold correlations (Cerrato and others, eqs. 12 and 13), and the Hong-Tu-Zhou test.

They are taken of normal scores, so that a skewed margin is not mistaken for a skewed copula.
"""

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import BoolArray, FloatArray
from tailwatch.riskmodels.dependence.ranks import correlation_influence
from tailwatch.riskmodels.validation.result import Result, chi_squared, not_testable

TESTED_TAILS = (0.5, 0.3, 0.15)
FEWEST_SHOWN, FEWEST_TESTED = 20, 50  # days in a corner


def threshold_correlations(uniforms: FloatArray, tails: FloatArray) -> FloatArray:
    """(2, n_tails): in the lower corner, then the upper. NaN where a corner has too few days."""
    scores, found = special.ndtri(uniforms), np.full((2, len(tails)), np.nan)
    for place, tail in enumerate(tails):
        for side, days in enumerate(_corners(uniforms, tail)):
            if days.sum() >= FEWEST_SHOWN:
                found[side, place] = correlation_influence(scores[days])[0]
    return found


def hong_tu_zhou(uniforms: FloatArray) -> Result:
    """J = T d′Ω⁻¹d, for the differences d between the corners' correlations.

    Ω allows for each corner's own estimated variances, without which the test hardly ever rejects.
    """
    scores, n_days = special.ndtri(uniforms), len(uniforms)
    differences, influences = [], []
    for tail in TESTED_TAILS:
        corners = _corners(uniforms, tail)
        if min(days.sum() for days in corners) < FEWEST_TESTED:
            break
        difference, influence = 0.0, np.zeros(n_days)
        for sign, days in zip((1.0, -1.0), corners, strict=True):
            correlation, effects = correlation_influence(scores[days])
            difference += sign * correlation
            influence[days] += sign * effects * n_days / days.sum()
        differences.append(difference)
        influences.append(influence)
    if not differences:
        return not_testable(f"fewer than {FEWEST_TESTED} days in a corner")
    gaps, covariance = np.array(differences), _bartlett_covariance(np.array(influences))
    return chi_squared(float(n_days * gaps @ np.linalg.solve(covariance, gaps)), len(gaps))


def _corners(uniforms: FloatArray, tail: float) -> tuple[BoolArray, BoolArray]:
    first, second = uniforms.T
    return np.maximum(first, second) <= tail, np.minimum(first, second) > 1.0 - tail


def _bartlett_covariance(series: FloatArray) -> FloatArray:
    n_days = series.shape[1]
    n_lags = int(4 * (n_days / 100) ** (2 / 9))  # Newey and West's rule
    total = series @ series.T
    for lag in range(1, n_lags + 1):
        lagged = series[:, lag:] @ series[:, :-lag].T
        total += (1.0 - lag / (n_lags + 1)) * (lagged + lagged.T)
    return np.asarray(total / n_days)
