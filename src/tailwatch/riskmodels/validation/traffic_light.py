"""The Basel-style traffic light, for any sample size and level."""

from scipy.special import bdtr, bdtrc

from tailwatch.riskmodels.validation.result import (
    MIN_DAYS,
    TOO_FEW_DAYS,
    Result,
    Verdict,
    not_testable,
)

# Binomial probabilities at which the zones begin: 5 and 10 breaches in 250 days at 99%.
AMBER_FROM = 0.95
RED_FROM = 0.9999


def traffic_light(n_days: int, n_breaches: int, tail: float) -> Result:
    """The statistic is a right model's chance of at most so many breaches; p, of at least."""
    if n_days < MIN_DAYS:
        return not_testable(TOO_FEW_DAYS)
    at_most = float(bdtr(n_breaches, n_days, tail))
    if at_most < AMBER_FROM:
        zone = Verdict.GREEN
    elif n_breaches == 0:
        # So short a sample has no green zone: a clean record would be called amber.
        return not_testable("too few days for this confidence level")
    else:
        zone = Verdict.AMBER if at_most < RED_FROM else Verdict.RED
    at_least = float(bdtrc(n_breaches - 1, n_days, tail)) if n_breaches else 1.0
    return Result(zone, at_most, at_least)
