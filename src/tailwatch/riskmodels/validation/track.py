"""A run of forecasts beside what happened."""

from dataclasses import dataclass
from functools import cached_property

from tailwatch.riskmodels.arrays import BoolArray, FloatArray, IntArray
from tailwatch.riskmodels.validation.result import MIN_DAYS, TOO_FEW_DAYS


@dataclass(frozen=True)
class Track:
    """One model's record at one level. Each array has shape (n_days,), oldest first."""

    tail: float
    realised: FloatArray
    var: FloatArray
    es: FloatArray
    volatility: FloatArray
    pit: FloatArray

    @property
    def n_days(self) -> int:
        return len(self.realised)

    @cached_property
    def breaches(self) -> BoolArray:
        return self.realised < -self.var

    @cached_property
    def n_breaches(self) -> int:
        return int(self.breaches.sum())

    @property
    def obstacle(self) -> str | None:
        """Why a test of its breaches cannot be computed, if so."""
        if self.n_days < MIN_DAYS:
            return TOO_FEW_DAYS
        return None if self.n_breaches else "no breach"

    def last(self, n_days: int) -> "Track":
        return self.on(slice(max(self.n_days - n_days, 0), None))

    def on(self, days: slice | BoolArray | IntArray) -> "Track":
        columns = self.realised, self.var, self.es, self.volatility, self.pit
        return Track(self.tail, *(column[days] for column in columns))
