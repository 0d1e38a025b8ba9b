"""Is VaR breached as often as it should be?"""

from math import sqrt

from scipy.special import ndtr, rel_entr

from tailwatch.riskmodels.validation.result import (
    MIN_DAYS,
    SIGNIFICANCE,
    TOO_FEW_DAYS,
    Result,
    chi_squared,
    judged,
    not_testable,
)


def mean_test(n_days: int, n_breaches: int, tail: float) -> Result:
    """The z test of the breach rate, on its sample variance (Jin and Lehnert 2017, section 3).

    As in their tables, the p-value is that of the nearer tail. Either tail can reject, so each
    gets half of the significance level.
    """
    if n_days < MIN_DAYS:
        return not_testable(TOO_FEW_DAYS)
    if n_breaches in (0, n_days):
        return not_testable("a breach every day" if n_breaches else "no breach")
    rate = n_breaches / n_days
    statistic = sqrt(n_days) * (rate - tail) / sqrt(rate * (1 - rate))
    return judged(statistic, ndtr(-abs(statistic)), SIGNIFICANCE / 2)


def kupiec(n_days: int, n_breaches: int, tail: float) -> Result:
    """The likelihood ratio of the breach rate (Kupiec 1995), in logs and with 0 ln 0 = 0."""
    if n_days < MIN_DAYS:
        return not_testable(TOO_FEW_DAYS)
    expected = n_days * tail
    log_ratio = rel_entr(n_breaches, expected) + rel_entr(n_days - n_breaches, n_days - expected)
    return chi_squared(2 * log_ratio, 1)
