"""The figures that are kept of a forecast distribution."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.distribution import Distribution


@dataclass(frozen=True)
class Summary:
    """VaR, ES and their errors have an entry for each confidence level."""

    confidence: tuple[float, ...]
    var: FloatArray
    es: FloatArray
    volatility: float
    quantiles: FloatArray  # at `PROBABILITIES`
    errors: FloatArray | None = None  # (2, n_levels) of VaR and of ES; None if nothing was drawn

    @classmethod
    def of(cls, distribution: Distribution, confidence: tuple[float, ...]) -> "Summary":
        errors = [error for level in confidence if (error := distribution.simulation_error(level))]
        return cls(
            confidence,
            np.array([distribution.value_at_risk(level) for level in confidence]),
            np.array([distribution.expected_shortfall(level) for level in confidence]),
            distribution.volatility,
            distribution.quantiles(),
            np.array([[each.var, each.es] for each in errors]).T if errors else None,
        )

    def scaled(self, factor: float) -> "Summary":
        """Of the return times a positive factor."""
        return Summary(
            self.confidence,
            factor * self.var,
            factor * self.es,
            factor * self.volatility,
            factor * self.quantiles,
            None if self.errors is None else factor * self.errors,
        )
