"""Threshold correlations (Cerrato and others, eqs. 12 and 13), and the Hong-Tu-Zhou test.

They are taken of normal scores, so that a skewed margin is not mistaken for a skewed copula.
"""

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import BoolArray, FloatArray
from tailwatch.riskmodels.dependence.ranks import correlation_influence
from tailwatch.riskmodels.validation.result import Result, judged, not_testable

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

    On Fisher's scale, and with no lags in Ω since the days are filtered: both bring the size
    nearer to its level in small samples.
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
            difference += sign * np.arctanh(correlation)
            influence[days] += sign * effects * n_days / days.sum() / (1.0 - correlation**2)
        differences.append(difference)
        influences.append(influence)
    if not differences:
        return not_testable(f"fewer than {FEWEST_TESTED} days in a corner")
    gaps, covariance = np.array(differences), np.inner(influences, influences) / n_days
    statistic = float(n_days * gaps @ np.linalg.solve(covariance, gaps))
    # Ω rests on few days in the deepest corners, so F stands in for the asymptotic χ².
    n_deepest = min(int(days.sum()) for days in _corners(uniforms, TESTED_TAILS[len(gaps) - 1]))
    return judged(statistic, special.fdtrc(len(gaps), n_deepest - 1, statistic / len(gaps)))


def _corners(uniforms: FloatArray, tail: float) -> tuple[BoolArray, BoolArray]:
    first, second = uniforms.T
    return np.maximum(first, second) <= tail, np.minimum(first, second) > 1.0 - tail
