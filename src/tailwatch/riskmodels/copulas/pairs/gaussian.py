"""The Gaussian copula of a pair."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import PairFamily
from tailwatch.riskmodels.copulas.search import Range, Values

RHO = Range("rho", -0.999, 0.999)


@dataclass(frozen=True)
class GaussianPair(PairFamily):
    ranges = (RHO,)

    def starts(self, tau: float) -> list[Values]:
        return [(np.sin(np.pi / 2 * tau),)]

    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        x, y, rho = special.ndtri(u), special.ndtri(v), values[0]
        rest = 1.0 - rho**2
        return np.asarray(0.5 * (x**2 - (x - rho * y) ** 2 / rest - np.log(rest)))

    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        x, y, rho = special.ndtri(u), special.ndtri(v), values[0]
        return np.asarray(special.ndtr((x - rho * y) / np.sqrt(1.0 - rho**2)))

    def inverse(self, p: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        z, y, rho = special.ndtri(p), special.ndtri(v), values[0]
        return np.asarray(special.ndtr(rho * y + np.sqrt(1.0 - rho**2) * z))
