"""Gumbel's copula, C = exp(−(x^θ + y^θ)^(1/θ)) with x = −ln u: rises come together."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import PairFamily
from tailwatch.riskmodels.copulas.search import Range, Values


@dataclass(frozen=True)
class Gumbel(PairFamily):
    ranges = (Range("theta", 1.0, 30.0),)
    sign = 1

    def starts(self, tau: float) -> list[Values]:
        return [(1.0 / (1.0 - tau),)]

    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        theta, x, y = values[0], -np.log(u), -np.log(v)
        norm = _norm(x, y, theta)
        powers = (theta - 1.0) * np.log(x * y / norm**2)
        return np.asarray(x + y - norm + powers + np.log1p((theta - 1.0) / norm))

    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        theta, x, y = values[0], -np.log(u), -np.log(v)
        norm = _norm(x, y, theta)
        return np.asarray(np.exp(y - norm) * (y / norm) ** (theta - 1.0))


def _norm(x: FloatArray, y: FloatArray, theta: float) -> FloatArray:
    larger = np.maximum(x, y)
    return np.asarray(larger * (1.0 + (np.minimum(x, y) / larger) ** theta) ** (1.0 / theta))
