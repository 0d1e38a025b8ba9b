"""One asset on the desk's calendar and in the base currency."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.tasks.market.cleaning import Cleaned
from tailwatch.tasks.market.factors import Kind
from tailwatch.tasks.market.series import Days, Mask, rows_of

Spans = NDArray[np.int32]
RATE_CARRIED_DAYS = 5  # beyond this, an asset with no rate has no price


@dataclass(frozen=True)
class Moves:
    """By row of the calendar."""

    booked: FloatArray  # NaN where there is none
    modelled: FloatArray
    spans: Spans
    priced: Mask


@dataclass(frozen=True)
class AssetSeries:
    name: str
    local: Cleaned | None  # None for foreign cash
    currency: str | None
    unit: float  # 0.01 for pence
    legs: Sequence[tuple[Cleaned, int]]  # rates to the base currency, each with its power
    calendar: Days
    is_returns: bool = False
    kind: Kind = "price"

    @property
    def parts(self) -> list[Cleaned]:
        return [*([self.local] if self.local else []), *(rate for rate, _ in self.legs)]

    def delivered(self) -> Mask:
        """The rows with a price, be it stale or a bad print."""
        delivered = np.zeros(len(self.calendar) + 1, bool)
        delivered[rows_of(self.calendar, self.parts[0].days)] = True
        return delivered[:-1]

    def moves(self, with_spikes: bool = False) -> Moves:
        level = np.ones(len(self.calendar))
        for rate, power in self.legs:
            level *= self._on_calendar(rate, with_spikes, RATE_CARRIED_DAYS) ** power
        if self.local:
            level *= self._on_calendar(self.local, with_spikes, 0)
        booked, modelled, spans = _returns(level, not self.is_returns)
        for part in self.parts:
            for day in part.unbelieved:
                row = np.searchsorted(self.calendar, day)
                modelled[row : row + 1] = np.nan
        return Moves(booked, modelled, spans, ~np.isnan(level))

    def rate(self, rows: IntArray) -> FloatArray:
        """The base currency's units for one unit of this asset's main currency."""
        rate = np.ones(len(rows))
        for leg, power in self.legs:
            rate *= leg.level[self._latest(leg, rows)] ** power
        return rate

    def level(self, rows: IntArray) -> FloatArray:
        """As quoted: a price in its own unit, a zero rate, a spread or a volatility."""
        assert self.local
        return self.local.traded[self._latest(self.local, rows)]

    def value(self, rows: IntArray, held_on: int) -> FloatArray:
        """In the base currency, on these rows, of what was one share on the row `held_on`."""
        value = self.rate(rows)
        if self.local:
            then = self._latest(self.local, np.array([held_on]))
            growth = self.local.worth[self._latest(self.local, rows)] / self.local.worth[then]
            value *= self.unit * self.local.traded[then] * growth
        return value

    def sound_rows(self, row: int, seen_on: IntArray) -> IntArray:
        """As known on each row of `seen_on`: `row`, or if it has a bad print, the one before it."""
        rows = np.full(len(seen_on), row)
        for spike in (each for part in self.parts for each in part.spikes):
            first, known = np.searchsorted(self.calendar, [spike.first, spike.known_on])
            if 0 < first <= row < known:
                rows = np.where(seen_on >= known, np.minimum(rows, first - 1), rows)
        return rows

    def _latest(self, part: Cleaned, rows: IntArray) -> IntArray:
        """The place of the last price up to each row, or else of the first there is."""
        return np.maximum(np.searchsorted(part.days, self.calendar[rows], "right") - 1, 0)

    def _on_calendar(self, part: Cleaned, with_spikes: bool, carried: int) -> FloatArray:
        """A price from between two trading days, such as Sunday's, counts for the later one."""
        kept = part.fresh if with_spikes else part.fresh & part.sound
        return _placed(self.calendar.view(int), part.days.view(int), part.level, kept, carried)


@kernel
def _placed(
    calendar: IntArray, days: IntArray, levels: FloatArray, kept: Mask, carried: int
) -> FloatArray:
    placed, place, level, age = np.full(len(calendar), np.nan), 0, np.nan, 0
    for row in range(len(calendar)):
        age += 1
        while place < len(days) and days[place] <= calendar[row]:
            if kept[place]:
                level, age = levels[place], 0
            place += 1
        if age <= carried:
            placed[row] = level
    return placed


@kernel
def _returns(levels: FloatArray, has_gaps: bool) -> tuple[FloatArray, FloatArray, Spans]:
    booked, modelled = np.full(len(levels), np.nan), np.full(len(levels), np.nan)
    spans, last = np.ones(len(levels), np.int32), -1
    for row in range(len(levels)):
        if np.isnan(levels[row]):
            continue
        if last >= 0:
            booked[row] = modelled[row] = levels[row] / levels[last] - 1.0
            if has_gaps and row - last > 1:
                # Variance grows with time, so this is the one day's move that is as surprising.
                modelled[row] = np.expm1(np.log1p(booked[row]) / np.sqrt(row - last))
                spans[row] = row - last
        last = row
    return booked, modelled, spans
