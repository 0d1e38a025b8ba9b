"""Clayton's copula, C = (u^−θ + v^−θ − 1)^(−1/θ): falls come together, and rises do not."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import PairFamily
from tailwatch.riskmodels.copulas.search import Range, Values

THETA = Range("theta", 1e-4, 28.0)  # beyond this, u^−θ can overflow


@dataclass(frozen=True)
class Clayton(PairFamily):
    ranges = (THETA,)
    sign = 1

    def starts(self, tau: float) -> list[Values]:
        return [(2.0 * tau / (1.0 - tau),)]

    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        theta, x, y = values[0], -np.log(u), -np.log(v)
        total = np.log1p(np.expm1(theta * x) + np.expm1(theta * y))
        return np.asarray(np.log1p(theta) + (1.0 + theta) * (x + y) - (2.0 + 1.0 / theta) * total)

    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        theta = values[0]
        ratio = np.expm1(-theta * np.log(u)) * v**theta
        return np.asarray(np.exp(-(1.0 + 1.0 / theta) * np.log1p(ratio)))

    def inverse(self, p: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        theta = values[0]
        ratio = np.expm1(-theta / (1.0 + theta) * np.log(p))
        return np.asarray(np.exp(-np.log1p(ratio * v**-theta) / theta))
