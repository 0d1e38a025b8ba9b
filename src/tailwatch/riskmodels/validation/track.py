"""A run of forecasts beside what happened."""

from dataclasses import dataclass
from functools import cached_property

from tailwatch.riskmodels.arrays import BoolArray, FloatArray


@dataclass(frozen=True)
class Track:
    """One model's record at one level. Each array has shape (n_days,), oldest first."""

    tail: float
    realised: FloatArray
    var: FloatArray
    es: FloatArray
    volatility: FloatArray

    @property
    def n_days(self) -> int:
        return len(self.realised)

    @cached_property
    def breaches(self) -> BoolArray:
        return self.realised < -self.var

    @cached_property
    def n_breaches(self) -> int:
        return int(self.breaches.sum())

    def last(self, n_days: int) -> "Track":
        kept = slice(max(self.n_days - n_days, 0), None)
        return Track(
            self.tail, self.realised[kept], self.var[kept], self.es[kept], self.volatility[kept]
        )
