"""What banking and fund rules make of a year's breaches of one-day VaR."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.validation.result import Verdict
from tailwatch.riskmodels.validation.traffic_light import traffic_light

YEAR = 250
# By the number of breaches at 99%, up to ten or more.
BASEL_ADD_ONS = (0.0,) * 5 + (0.40, 0.50, 0.65, 0.75, 0.85, 1.00)
FRTB_MULTIPLIERS = (1.50,) * 5 + (1.70, 1.76, 1.83, 1.88, 1.92, 2.00)
DESK_MOST_99, DESK_MOST_975 = 12, 30  # MAR32
UCITS_MOST = 4  # CESR/10-788


@dataclass(frozen=True)
class Counts:
    days: int
    missing_days: int | None = None
    breaches_99: int | None = None
    breaches_975: int | None = None
    zone: str = Verdict.NOT_TESTABLE.value
    basel_add_on: float | None = None
    frtb_multiplier: float | None = None
    frtb_desk: str = Verdict.NOT_TESTABLE.value
    ucits: str = Verdict.NOT_TESTABLE.value
    reason: str | None = None


def regulatory_counts(
    pnl: FloatArray, var_99: FloatArray | None, var_975: FloatArray | None
) -> Counts:
    """On up to a year of days, in one unit. A day with NaN on either side counts as a breach."""
    n_days = len(pnl)
    levels = [var for var in (var_99, var_975) if var is not None]
    if not levels:
        return Counts(n_days, reason="neither 99% nor 97.5% is forecast")
    at_99, at_975 = (
        None if var is None else n_days - int((pnl >= -var).sum()) for var in (var_99, var_975)
    )
    reason = None
    if len(levels) == 1:
        reason = f"{'99%' if at_99 is None else '97.5%'} is not forecast"
    elif n_days < YEAR:
        reason = f"fewer than {YEAR} days"
    step = None if at_99 is None or n_days < YEAR else min(at_99, len(BASEL_ADD_ONS) - 1)
    zone = Verdict.NOT_TESTABLE if at_99 is None else traffic_light(n_days, at_99, 0.01).verdict
    return Counts(
        n_days,
        int(np.isnan([pnl, *levels]).any(axis=0).sum()),
        at_99,
        at_975,
        zone.value,
        None if step is None else BASEL_ADD_ONS[step],
        None if step is None else FRTB_MULTIPLIERS[step],
        _verdict(n_days, "fail", (at_99, DESK_MOST_99), (at_975, DESK_MOST_975)),
        _verdict(n_days, "report", (at_99, UCITS_MOST)),
        reason,
    )


def _verdict(n_days: int, if_over: str, *limits: tuple[int | None, int]) -> str:
    """Part of a year can break a limit, but only a whole one can keep it."""
    if any(count is not None and count > most for count, most in limits):
        return if_over
    is_complete = n_days >= YEAR and all(count is not None for count, _ in limits)
    return (Verdict.PASS if is_complete else Verdict.NOT_TESTABLE).value
