"""Do breaches come in clusters?"""

import numpy as np
from scipy.special import rel_entr

from tailwatch.riskmodels.arrays import BoolArray, FloatArray
from tailwatch.riskmodels.validation.coverage import kupiec
from tailwatch.riskmodels.validation.result import (
    MIN_DAYS,
    TOO_FEW_DAYS,
    Result,
    chi_squared,
    not_testable,
)

# A trading week. With rare breaches, each further lag adds false alarms.
LAGS = 5


def ljung_box(breaches: BoolArray, lags: int = LAGS) -> Result:
    """The portmanteau test on the first autocorrelations of the breach indicator."""
    if reason := _obstacle(breaches):
        return not_testable(reason)
    return portmanteau(breaches.astype(np.float64), lags)


def portmanteau(series: FloatArray, lags: int) -> Result:
    """Ljung and Box's Q, of a series that varies."""
    n_days = len(series)
    centred = series - series.mean()
    each_lag = np.arange(1, lags + 1)
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in each_lag])
    correlations /= centred @ centred
    return chi_squared(n_days * (n_days + 2) * np.sum(correlations**2 / (n_days - each_lag)), lags)


def christoffersen_independence(breaches: BoolArray) -> Result:
    """A first-order Markov chain against independent days (Christoffersen 1998)."""
    if reason := _obstacle(breaches):
        return not_testable(reason)
    transitions = np.bincount(2 * breaches[:-1] + breaches[1:], minlength=4).reshape(2, 2)
    if_independent = np.outer(transitions.sum(axis=1), transitions.sum(axis=0)) / transitions.sum()
    if not if_independent.all():
        # The ratio would be zero whatever the truth, which is no pass.
        return not_testable("only the first or last day differs from the rest")
    return chi_squared(2 * rel_entr(transitions, if_independent).sum(), 1)


def christoffersen_combined(breaches: BoolArray, tail: float) -> Result:
    """Conditional coverage: the sum of Kupiec's ratio and that of independence."""
    coverage = kupiec(len(breaches), int(breaches.sum()), tail)
    independence = christoffersen_independence(breaches)
    if coverage.statistic is None or independence.statistic is None:
        return independence
    return chi_squared(coverage.statistic + independence.statistic, 2)


def _obstacle(breaches: BoolArray) -> str | None:
    if len(breaches) < MIN_DAYS:
        return TOO_FEW_DAYS
    if not breaches.any():
        return "no breach"
    return "a breach every day" if breaches.all() else None
