"""Frank's copula: dependence of either sign, and none in the far tails."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import PairFamily
from tailwatch.riskmodels.copulas.search import Range, Values


@dataclass(frozen=True)
class Frank(PairFamily):
    ranges = (Range("theta", -35.0, 35.0, stretch=0.2),)

    def starts(self, tau: float) -> list[Values]:
        return [(9.0 * tau / (1.0 - tau**2),)]

    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        theta = _theta(values)
        top = np.log(-theta * np.expm1(-theta)) - theta * (u + v)
        return np.asarray(top - 2.0 * np.log(np.abs(_denominator(u, v, theta))))

    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        theta = _theta(values)
        return np.asarray(np.exp(-theta * v) * np.expm1(-theta * u) / _denominator(u, v, theta))

    def inverse(self, p: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        theta = _theta(values)
        rest = np.exp(-theta * v) * (1.0 - p)
        return np.asarray(np.log((rest + p) / (rest + p * np.exp(-theta))) / theta)


def _theta(values: Values) -> float:
    """Zero is independence, where the formulas are 0 / 0."""
    return values[0] if abs(values[0]) > 1e-8 else 1e-8


def _denominator(u: FloatArray, v: FloatArray, theta: float) -> FloatArray:
    """As two terms of one sign, so that nothing cancels at a large θ."""
    first = np.exp(-theta * u) * np.expm1(-theta * v)
    return np.asarray(first + np.exp(-theta * v) * np.expm1(-theta * (1.0 - v)))
