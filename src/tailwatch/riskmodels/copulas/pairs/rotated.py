"""A family turned by a quarter, a half (its survival copula) or three quarters."""

from dataclasses import dataclass

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import PairFamily
from tailwatch.riskmodels.copulas.search import Range, Values


@dataclass(frozen=True)
class Rotated(PairFamily):
    """90 degrees reverses the first asset, 270 the second, and 180 both."""

    base: PairFamily
    degrees: int

    def __post_init__(self) -> None:
        if self.degrees not in (90, 180, 270):
            raise ValueError("A copula is rotated by 90, 180 or 270 degrees.")

    @property
    def ranges(self) -> tuple[Range, ...]:
        return self.base.ranges

    @property
    def sign(self) -> int:
        return self.base.sign if self.degrees == 180 else -self.base.sign

    @property
    def transposed(self) -> PairFamily:
        return Rotated(self.base.transposed, 360 - self.degrees)

    def starts(self, tau: float) -> list[Values]:
        return self.base.starts(tau if self.degrees == 180 else -tau)

    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        return self.base.log_density(self._first(u), self._second(v), values)

    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        return self._first(self.base.conditional(self._first(u), self._second(v), values))

    def inverse(self, p: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        return self._first(self.base.inverse(self._first(p), self._second(v), values))

    def _first(self, u: FloatArray) -> FloatArray:
        return u if self.degrees == 270 else 1.0 - u

    def _second(self, v: FloatArray) -> FloatArray:
        return v if self.degrees == 90 else 1.0 - v
