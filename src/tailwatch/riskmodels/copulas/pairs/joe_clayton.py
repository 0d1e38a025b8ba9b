"""The Joe-Clayton copula (BB7), with a parameter for each tail, and its symmetrised form."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import PairFamily
from tailwatch.riskmodels.copulas.search import Range, Values


@dataclass(frozen=True)
class JoeClayton(PairFamily):
    """The upper tail's dependence is 2 − 2^(1/κ), and the lower's is 2^(−1/γ)."""

    ranges = (Range("kappa", 1.0, 14.0), Range("gamma", 1e-4, 14.0))
    sign = 1

    def starts(self, tau: float) -> list[Values]:
        return [(1.0 + tau / (1.0 - tau), 1.2 * tau / (1.0 - tau))]

    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        kappa, gamma = values
        (term_u, slope_u), (term_v, slope_v) = _side(u, values), _side(v, values)
        total = np.log1p(term_u + term_v)
        rest = -np.expm1(-total / gamma)
        outer = (1.0 / kappa - 2.0) * np.log(rest) - (2.0 + 1.0 / gamma) * total
        inner = np.log((kappa - 1.0) * (1.0 - rest) + kappa * (gamma + 1.0) * rest)
        return np.asarray(slope_u + slope_v + outer + inner)

    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        kappa, gamma = values
        (term_u, _), (term_v, slope_v) = _side(u, values), _side(v, values)
        total = np.log1p(term_u + term_v)
        outer = (1.0 / kappa - 1.0) * np.log(-np.expm1(-total / gamma))
        return np.asarray(np.exp(slope_v + outer - (1.0 + 1.0 / gamma) * total))


@dataclass(frozen=True)
class SymmetrisedJoeClayton(PairFamily):
    """Half Joe-Clayton, and half its survival copula with the tails exchanged."""

    ranges = (Range("upper_tail", 1e-4, 0.95), Range("lower_tail", 1e-4, 0.95))
    sign = 1

    def starts(self, tau: float) -> list[Values]:
        return [(max(tau, 0.05),) * 2]

    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        direct = JoeClayton().log_density(u, v, _from_tails(*values))
        mirrored = JoeClayton().log_density(1.0 - u, 1.0 - v, _from_tails(*values[::-1]))
        return np.asarray(np.logaddexp(direct, mirrored) - np.log(2.0))

    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        direct = JoeClayton().conditional(u, v, _from_tails(*values))
        mirrored = JoeClayton().conditional(1.0 - u, 1.0 - v, _from_tails(*values[::-1]))
        return 0.5 * (direct + 1.0 - mirrored)


def _from_tails(upper: float, lower: float) -> Values:
    return 1.0 / np.log2(2.0 - upper), -1.0 / np.log2(lower)


def _side(u: FloatArray, values: Values) -> tuple[FloatArray, FloatArray]:
    """The generator (1 − (1 − u)^κ)^−γ − 1, and the log of its slope over −κγ."""
    kappa, gamma = values
    log_rest = np.log1p(-u)
    power = np.exp(kappa * log_rest)
    # Each form keeps its digits at one end only.
    near_one = np.log1p(-np.minimum(power, 0.5))
    log_base = np.where(power < 0.5, near_one, np.log(-np.expm1(kappa * log_rest)))
    return np.expm1(-gamma * log_base), (kappa - 1.0) * log_rest - (gamma + 1.0) * log_base
