"""Tests of one margin's standardised residuals and PITs, none of them missing."""

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.validation.independence import portmanteau
from tailwatch.riskmodels.validation.result import Result, chi_squared, judged, not_testable

MEAN_LAGS, VARIANCE_LAGS = 10, 5


def ljung_box(residuals: FloatArray) -> Result:
    """Is there autocorrelation that the mean missed?"""
    return portmanteau(residuals, MEAN_LAGS)


def arch_lm(residuals: FloatArray) -> Result:
    """Is there clustering that the variance missed (Engle 1982)?"""
    squares = residuals**2
    lagged = [squares[VARIANCE_LAGS - lag : -lag] for lag in range(1, VARIANCE_LAGS + 1)]
    return _lagrange_multiplier(squares[VARIANCE_LAGS:], np.array(lagged))


def engle_ng(residuals: FloatArray) -> Result:
    """Do the sign and size of a shock foretell the next? The joint test of Engle and Ng (1993)."""
    before = residuals[:-1]
    regressors = np.array([before < 0, np.minimum(before, 0.0), np.maximum(before, 0.0)])
    return _lagrange_multiplier(residuals[1:] ** 2, regressors)


def jarque_bera(residuals: FloatArray) -> Result:
    standard = (residuals - residuals.mean()) / residuals.std()
    squares, n_days = standard * standard, len(standard)
    skewness, kurtosis = squares @ standard / n_days, squares @ squares / n_days
    return chi_squared(n_days / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4), 2)


def kolmogorov_smirnov(ordered_pits: FloatArray) -> Result:
    """Against the uniform, with Stephens' correction for the sample's size."""
    root = np.sqrt(len(ordered_pits))
    statistic = np.abs(_gaps(ordered_pits)).max() + 0.5 / len(ordered_pits)
    return judged(statistic, special.kolmogorov(statistic * (root + 0.12 + 0.11 / root)))


def cramer_von_mises(ordered_pits: FloatArray) -> Result:
    """Against the uniform, on the limiting distribution (Anderson and Darling 1952)."""
    gaps = _gaps(ordered_pits)
    statistic = float(gaps @ gaps) + 1 / (12 * len(gaps))
    # Beyond 5 the p-value is below 1e-11, and the series would need more terms.
    capped, term = min(statistic, 5.0), np.arange(10)
    argument = (4 * term + 1) ** 2 / (16 * capped)
    weights = special.binom(term - 0.5, term) * np.sqrt(4 * term + 1)
    cdf = weights @ (np.exp(-argument) * special.kv(0.25, argument)) / (np.pi * np.sqrt(capped))
    return judged(statistic, min(max(1.0 - cdf, 0.0), 1.0))


def _gaps(ordered: FloatArray) -> FloatArray:
    return np.asarray(ordered - (np.arange(len(ordered)) + 0.5) / len(ordered))


def _lagrange_multiplier(target: FloatArray, regressors: FloatArray) -> Result:
    """n R² of a regression on a constant and these rows."""
    target = target - target.mean()
    regressors = regressors - regressors.mean(axis=1, keepdims=True)
    products, total = regressors @ target, target @ target
    slopes, _, rank, _ = np.linalg.lstsq(regressors @ regressors.T, products, rcond=1e-12)
    if rank < len(regressors) or total == 0:
        return not_testable("the residuals vary too little")
    return chi_squared(len(target) * (slopes @ products) / total, len(regressors))
