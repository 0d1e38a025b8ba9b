"""The t copula of a pair (Zhang and Maringer, eqs. 39 to 41)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.full_likelihood import MAX_DEGREES, MIN_DEGREES
from tailwatch.riskmodels.copulas.pairs.family import PairFamily
from tailwatch.riskmodels.copulas.pairs.gaussian import RHO
from tailwatch.riskmodels.copulas.quantiles import student_table
from tailwatch.riskmodels.copulas.search import Range, Values

DEGREES = Range("nu", MIN_DEGREES, MAX_DEGREES, pole=0.0)


@dataclass(frozen=True)
class StudentPair(PairFamily):
    ranges = (RHO, DEGREES)

    def starts(self, tau: float) -> list[Values]:
        return [(np.sin(np.pi / 2 * tau), 10.0)]

    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        rho, degrees = values
        (x, own_x), (y, own_y) = _latent(u, degrees), _latent(v, degrees)
        rest = 1.0 - rho**2
        joint = (degrees / 2 + 1) * np.log1p(((x - rho * y) ** 2 / rest + y**2) / degrees)
        return np.asarray(-np.log(2 * np.pi * np.sqrt(rest)) - joint - own_x - own_y)

    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        rho, degrees = values
        x, y = _latent(u, degrees)[0], _latent(v, degrees)[0]
        return np.asarray(special.stdtr(degrees + 1, (x - rho * y) / _spread(y, values)))

    def inverse(self, p: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        rho, degrees = values
        z, y = _latent(p, degrees + 1)[0], _latent(v, degrees)[0]
        return np.asarray(special.stdtr(degrees, rho * y + _spread(y, values) * z))


def _latent(uniforms: FloatArray, degrees: float) -> tuple[FloatArray, FloatArray]:
    return student_table(degrees).at(special.ndtri(uniforms))


def _spread(given: FloatArray, values: Values) -> FloatArray:
    rho, degrees = values
    return np.asarray(np.sqrt((degrees + given**2) * (1.0 - rho**2) / (degrees + 1)))
