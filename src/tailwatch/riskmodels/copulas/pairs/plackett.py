"""Plackett's copula: every split into four quadrants has the same odds ratio θ."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import PairFamily
from tailwatch.riskmodels.copulas.search import Range, Values


@dataclass(frozen=True)
class Plackett(PairFamily):
    ranges = (Range("log_theta", -9.0, 9.0, stretch=0.3),)

    def starts(self, tau: float) -> list[Values]:
        return [(4.5 * np.arctanh(tau),)]

    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        excess = np.expm1(values[0])
        top = values[0] + np.log1p(excess * (u + v - 2.0 * u * v))
        return np.asarray(top - 1.5 * np.log(_discriminant(u, v, excess)))

    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        excess = np.expm1(values[0])
        lean = 1.0 - 2.0 * u + excess * (v - u)
        return np.asarray(0.5 - 0.5 * lean / np.sqrt(_discriminant(u, v, excess)))


def _discriminant(u: FloatArray, v: FloatArray, excess: float) -> FloatArray:
    return np.asarray(1.0 + 2.0 * excess * (u + v - 2.0 * u * v) + (excess * (u - v)) ** 2)
