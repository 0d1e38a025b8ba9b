"""The distribution of a standardised residual: the interface, and its two plainest kinds."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.findings import Note, Parameter

# In standard deviations. The exponential of an unbounded fat tail has no mean, which would leave
# a short position with no expected shortfall.
INNOVATION_BOUND = 20.0


class InnovationsFit(Protocol):
    @property
    def parameters(self) -> tuple[Parameter, ...]: ...

    @property
    def notes(self) -> tuple[Note, ...]: ...

    def cdf(self, innovations: FloatArray) -> FloatArray:
        """NaN stays NaN."""

    def quantile(self, probabilities: FloatArray) -> FloatArray:
        """Finite on all of [0, 1]."""


class Innovations(Protocol):
    def fit(self, residuals: FloatArray) -> InnovationsFit:
        """On standardised residuals, none of them missing."""


@dataclass(frozen=True)
class NormalInnovations:
    """Has nothing to estimate, so it is its own fit."""

    notes: tuple[Note, ...] = ()
    parameters = ()

    def fit(self, residuals: FloatArray) -> "NormalInnovations":
        return self

    def cdf(self, innovations: FloatArray) -> FloatArray:
        return np.asarray(special.ndtr(innovations))

    def quantile(self, probabilities: FloatArray) -> FloatArray:
        return np.asarray(special.ndtri(probabilities).clip(-INNOVATION_BOUND, INNOVATION_BOUND))


@dataclass(frozen=True)
class EmpiricalFit:
    ordered: FloatArray
    notes: tuple[Note, ...] = ()
    parameters = ()

    def cdf(self, innovations: FloatArray) -> FloatArray:
        """The mid-rank over n + 1, so that ties share a value and none reaches 0 or 1."""
        below = np.searchsorted(self.ordered, innovations, side="left")
        reached = np.searchsorted(self.ordered, innovations, side="right")
        ranks = (below + reached + 1) / 2
        return np.where(np.isnan(innovations), np.nan, ranks / (len(self.ordered) + 1))

    def quantile(self, probabilities: FloatArray) -> FloatArray:
        ranks = np.ceil(probabilities * len(self.ordered)).astype(np.int64) - 1
        return self.ordered[np.maximum(ranks, 0)]


@dataclass(frozen=True)
class Empirical:
    """The residuals themselves, each as likely as any other."""

    def fit(self, residuals: FloatArray) -> EmpiricalFit:
        return EmpiricalFit(np.sort(residuals))
