"""No dependence: the edge of a vine that is left out."""

from dataclasses import dataclass

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import PairFamily
from tailwatch.riskmodels.copulas.search import Values


@dataclass(frozen=True)
class Independent(PairFamily):
    ranges = ()

    def starts(self, tau: float) -> list[Values]:
        return [()]

    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        return 0.0 * (u + v)

    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        return u  # known even where v is missing

    def inverse(self, p: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        return p
