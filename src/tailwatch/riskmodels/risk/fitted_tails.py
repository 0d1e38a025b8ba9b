"""Distributions that are fitted to a portfolio's simulated returns (Jin and Lehnert, 3.4)."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.margins.innovations import InnovationsFit
from tailwatch.riskmodels.risk.distribution import PROBABILITIES, Sample
from tailwatch.riskmodels.risk.simulation_error import SimulationError

# For the mean of a function on (0, 1), with nodes that crowd towards the quantile's pole at 0.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)
_SHARES, _MASSES = ((_NODES + 1) / 2) ** 4, 2 * _WEIGHTS * ((_NODES + 1) / 2) ** 3


@dataclass(frozen=True)
class Refitted:
    """A sample's mean, plus its volatility times a variable of another shape."""

    sample: Sample
    shape: InnovationsFit

    @property
    def volatility(self) -> float:
        return self.sample.volatility

    def value_at_risk(self, confidence: float) -> float:
        return -float(self._quantiles(np.array([1.0 - confidence]))[0])

    def expected_shortfall(self, confidence: float) -> float:
        return -float(self._quantiles((1.0 - confidence) * _SHARES) @ _MASSES)

    def quantiles(self) -> FloatArray:
        return self._quantiles(PROBABILITIES)

    def simulation_error(self, confidence: float) -> SimulationError | None:
        """The sample's own, which is the larger: a fit draws on more of the scenarios."""
        return self.sample.simulation_error(confidence)

    def _quantiles(self, probabilities: FloatArray) -> FloatArray:
        mean = float(self.sample.returns.mean())
        return mean + self.volatility * self.shape.quantile(probabilities)
