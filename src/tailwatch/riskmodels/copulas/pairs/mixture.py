"""A family mixed with its survival copula, which gives each tail its own strength (Lai, eq. 18)."""

from dataclasses import dataclass, replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import PairFamily
from tailwatch.riskmodels.copulas.search import Range, Values

WEIGHT = Range("weight", 1e-4, 1.0 - 1e-4)


@dataclass(frozen=True)
class SurvivalMixture(PairFamily):
    """The values are the base family's weight, its own, and then its survival copula's."""

    base: PairFamily

    @property
    def ranges(self) -> tuple[Range, ...]:
        mirrored = (replace(each, name=f"survival_{each.name}") for each in self.base.ranges)
        return (WEIGHT, *self.base.ranges, *mirrored)

    @property
    def sign(self) -> int:
        return self.base.sign

    @property
    def transposed(self) -> PairFamily:
        return SurvivalMixture(self.base.transposed)

    def starts(self, tau: float) -> list[Values]:
        weights = (0.25, 0.5, 0.75)
        return [(weight, *start, *start) for weight in weights for start in self.base.starts(tau)]

    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        weight, own, survival = self._split(values)
        direct = np.log(weight) + self.base.log_density(u, v, own)
        mirrored = np.log1p(-weight) + self.base.log_density(1.0 - u, 1.0 - v, survival)
        return np.asarray(np.logaddexp(direct, mirrored))

    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        weight, own, survival = self._split(values)
        mirrored = 1.0 - self.base.conditional(1.0 - u, 1.0 - v, survival)
        return weight * self.base.conditional(u, v, own) + (1.0 - weight) * mirrored

    def _split(self, values: Values) -> tuple[float, Values, Values]:
        middle = 1 + len(self.base.ranges)
        return values[0], values[1:middle], values[middle:]
