"""What the page shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Interval:
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Banded:
    values: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]


@dataclass(frozen=True)
class Corner:
    name: str  # completes "when ..."
    thresholds: Sequence[float]  # NaN where the corner has too few days
    quantiles: Banded
    far: Interval  # quantile dependence at 5%
    log_estimate: Interval
    joe_clayton_limit: float


@dataclass(frozen=True)
class Outcome:
    statistic: float | None
    p_value: float | None
    rejects: bool
    reason: str | None  # why it is not testable


@dataclass(frozen=True)
class Break:
    day: date
    before: float
    after: float
    outcome: Outcome


@dataclass(frozen=True)
class Starred:
    statistic: float
    stars: int  # 1, 2 and 3 for rejection at 10%, 5% and 1%


@dataclass(frozen=True)
class Fit:
    preset: str
    moves: bool
    n_parameters: int
    log_likelihood: float
    behind: float  # the best, in BIC
    converged: bool


@dataclass(frozen=True)
class Finding:
    title: str
    text: str


@dataclass(frozen=True)
class Exploration:
    names: tuple[str, str]
    dates: Sequence[date]
    disclaimer: str | None
    warnings: Sequence[str]
    notes: Sequence[str]
    rank_correlation: float
    score_correlation: float
    is_opposed: bool  # the corners are those of the first series and minus the second
    tails: Sequence[float]  # at which every curve is given, rising to a half
    corners: Sequence[Corner]  # the lower, then the upper
    gaussian_thresholds: Sequence[float]
    gaussian_quantiles: Sequence[float]
    gaussian_far: float
    gaussian_log_estimate: float
    student_limit: float
    difference: Banded
    threshold_symmetry: Outcome
    quantile_symmetry: Outcome
    correlations: Sequence[float]  # on `dates`
    breaks: Sequence[Break]  # at fixed dates, and last the likeliest
    clustering: Outcome
    constancy: Mapping[float, Sequence[Starred | None]]  # by quantile
    fits: Sequence[Fit]
    advice: Sequence[Finding]
