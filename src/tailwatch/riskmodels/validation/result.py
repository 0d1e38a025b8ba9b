"""What a test concludes."""

from dataclasses import dataclass
from enum import StrEnum

from scipy.special import chdtrc

SIGNIFICANCE = 0.05
# On less than a month almost any model would pass, and that would be read as evidence.
MIN_DAYS = 20
TOO_FEW_DAYS = f"fewer than {MIN_DAYS} days"


class Verdict(StrEnum):
    PASS = "pass"
    REJECT = "reject"
    NOT_TESTABLE = "not testable"
    GREEN = "green"
    AMBER = "amber"
    RED = "red"


@dataclass(frozen=True)
class Result:
    verdict: Verdict
    statistic: float | None = None
    p_value: float | None = None
    reason: str | None = None  # why it is not testable, or what failed a check with no statistic


def not_testable(reason: str) -> Result:
    return Result(Verdict.NOT_TESTABLE, reason=reason)


def judged(statistic: float, p_value: float, significance: float = SIGNIFICANCE) -> Result:
    verdict = Verdict.PASS if p_value >= significance else Verdict.REJECT
    return Result(verdict, float(statistic), float(p_value))


def chi_squared(statistic: float, degrees_of_freedom: int) -> Result:
    # Rounding can leave a likelihood ratio just below zero, where the p-value is NaN.
    statistic = max(statistic, 0.0)
    return judged(statistic, chdtrc(degrees_of_freedom, statistic))
