"""The forecast distribution of a portfolio's return, and the summary of it that is stored."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.risk.measures import boundary_rank, shortfall_of_sorted
from tailwatch.riskmodels.risk.simulation_error import SimulationError, simulation_error

# A forecast is stored as its quantiles at these probabilities: changing them changes the format.
_LOWER_HALF = np.r_[1, 2, 5, 10, 15, 20, 30:101:10, 125:301:25, 350:1001:50, 1250:5000:250]
PROBABILITIES: FloatArray = np.r_[_LOWER_HALF, 5000, 10_000 - _LOWER_HALF[::-1]] / 10_000


class Distribution(Protocol):
    """Of a simple return. VaR and ES are losses, so they are usually positive."""

    @property
    def volatility(self) -> float: ...

    def value_at_risk(self, confidence: float) -> float: ...

    def expected_shortfall(self, confidence: float) -> float: ...

    def quantiles(self) -> FloatArray:
        """Returns at `PROBABILITIES`; the one at p is minus the VaR at confidence 1 - p."""

    def simulation_error(self, confidence: float) -> SimulationError | None:
        """None if no random numbers were drawn."""


class Sample:
    """Equally likely returns. Simulated ones come with their draws' `strata`."""

    def __init__(self, returns: FloatArray, strata: IntArray | None = None) -> None:
        self.returns, self._strata = returns, strata
        self._losses = np.sort(-returns)  # one sort serves every figure

    @property
    def volatility(self) -> float:
        return float(self.returns.std())

    def value_at_risk(self, confidence: float) -> float:
        return float(self._losses[boundary_rank(len(self._losses), confidence)])

    def expected_shortfall(self, confidence: float) -> float:
        return shortfall_of_sorted(self._losses, confidence)

    def quantiles(self) -> FloatArray:
        return -self._losses[boundary_rank(len(self._losses), 1.0 - PROBABILITIES)]

    def simulation_error(self, confidence: float) -> SimulationError | None:
        if self._strata is None:
            return None
        return simulation_error(-self.returns, self._losses, self._strata, confidence)


@dataclass(frozen=True)
class Normal:
    mean: float
    volatility: float

    def value_at_risk(self, confidence: float) -> float:
        return self.volatility * float(special.ndtri(confidence)) - self.mean

    def expected_shortfall(self, confidence: float) -> float:
        density = np.exp(-0.5 * special.ndtri(confidence) ** 2) / np.sqrt(2.0 * np.pi)
        return self.volatility * float(density) / (1.0 - confidence) - self.mean

    def quantiles(self) -> FloatArray:
        return np.asarray(self.mean - self.volatility * special.ndtri(1.0 - PROBABILITIES))

    def simulation_error(self, confidence: float) -> None:
        return None


def probability_transform(quantiles: FloatArray, realised: FloatArray) -> FloatArray:
    """Each forecast's cdf at its realised return (the PIT), from quantiles (n, n_probabilities).

    Linear between the stored quantiles; beyond them, the middle of the probability left over.
    """
    n_reached = (quantiles <= realised[:, None]).sum(axis=1)
    upper = np.clip(n_reached, 1, len(PROBABILITIES) - 1)
    rows = np.arange(len(realised))
    low, high = quantiles[rows, upper - 1], quantiles[rows, upper]
    share = np.divide(realised - low, high - low, out=np.zeros(len(rows)), where=high > low)
    pit = PROBABILITIES[upper - 1] + share * (PROBABILITIES[upper] - PROBABILITIES[upper - 1])
    pit[n_reached == 0] = PROBABILITIES[0] / 2
    pit[n_reached == len(PROBABILITIES)] = 1.0 - PROBABILITIES[0] / 2
    return np.asarray(pit)
