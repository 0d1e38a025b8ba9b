"""A copula may offer its density. One that does not is left out of Diks' test."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.correlation.interface import Measurable


@dataclass(frozen=True)
class LogScore:
    value: float
    scores: FloatArray  # (n_assets,) the normal scores at which it was taken; NaN for missing


@runtime_checkable
class ScoringSampler(Protocol):
    def log_density(self, n_seen: int, scores: FloatArray) -> float | None:
        """Of the copula for the day after `n_seen` rows, at those scores (n_assets,) not NaN."""


@runtime_checkable
class ScoringFamily(Protocol):
    def log_density(self, scores: FloatArray, correlation: Measurable) -> float:
        """Of the copula of the assets whose scores (n_assets,) are not NaN."""


@runtime_checkable
class ScoredOutlook(Protocol):
    def log_score(self) -> LogScore | None:
        """Of the day that has just closed, under the copula as it stood the day before."""


def student_latents(degrees: float | FloatArray, scores: FloatArray) -> tuple[FloatArray, float]:
    """The t quantiles of normal scores, and the sum of their own log densities."""
    latent = np.copysign(special.stdtrit(degrees, special.ndtr(-np.abs(scores))), scores)
    logs = -special.betaln(degrees / 2, 0.5) - 0.5 * np.log(degrees)
    logs = logs - (degrees + 1) / 2 * np.log1p(latent**2 / degrees)
    return latent, float(np.nansum(logs))
