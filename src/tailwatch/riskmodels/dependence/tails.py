"""Tail dependence: the limit of quantile dependence far out (Cerrato and others, eqs. 16, 17)."""

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import fit_pair
from tailwatch.riskmodels.copulas.pairs.joe_clayton import JoeClayton
from tailwatch.riskmodels.copulas.pairs.student import StudentPair


def log_estimate(dependence: FloatArray, tail: float) -> FloatArray:
    """From quantile dependence at `tail`, with no family assumed (Frahm and others, 2005).

    It is exact for an extreme-value copula, and too high for one whose dependence fades.
    """
    neither = 1.0 - 2.0 * tail + tail * dependence
    return np.asarray(np.clip(2.0 - np.log(neither) / np.log1p(-tail), 0.0, 1.0))


def student_limit(uniforms: FloatArray) -> float:
    """Of the fitted t copula, whose two corners are alike."""
    rho, degrees = fit_pair(StudentPair(), uniforms[:, 0], uniforms[:, 1])[0].values
    return float(student_dependence(rho, degrees))


def student_dependence(rho: float | FloatArray, degrees: float | FloatArray) -> FloatArray:
    edge = np.sqrt((degrees + 1) * (1 - rho) / (1 + rho))
    return np.asarray(2 * special.stdtr(degrees + 1, -edge))


def joe_clayton_limits(uniforms: FloatArray) -> tuple[float, float]:
    """Of the fitted Joe-Clayton copula: lower, then upper."""
    return joe_clayton_dependence(*fit_pair(JoeClayton(), uniforms[:, 0], uniforms[:, 1])[0].values)


def joe_clayton_dependence(kappa: float, gamma: float) -> tuple[float, float]:
    return 2.0 ** (-1.0 / gamma), 2.0 - 2.0 ** (1.0 / kappa)
