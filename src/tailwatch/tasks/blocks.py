"""Which days a night covers, and their grouping into blocks, one for each refit."""

import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from tailwatch.errors import InputError
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.models.interface import Fit, Outlook, Window
from tailwatch.riskmodels.risk.scenarios import Draws
from tailwatch.tasks.market import Market
from tailwatch.tasks.settings.schema import Estimation, Settings
from tailwatch.warehouse.books import Book

DEFAULT_BACKFILL_DAYS = 500


@dataclass(frozen=True)
class Block:
    """All that the days of one refit depend on, so that a worker needs no warehouse."""

    dates: tuple[date, ...]  # as-of dates, the refit date first
    assets: tuple[str, ...]
    returns: FloatArray  # the window's rows, then one for each later date
    sectors: tuple[str, ...] | None
    estimation: Estimation

    @property
    def fitted_on(self) -> date:
        return self.dates[0]

    @cached_property
    def columns(self) -> dict[str, int]:
        return {asset: column for column, asset in enumerate(self.assets)}

    def window(self) -> Window:
        return Window(self._returns_until(self.fitted_on), self.sectors)

    def exposure(self, book: Book) -> FloatArray:
        """A book's weights on this block's assets."""
        return book.weights_on(self.columns)

    def draws(self, model: str, purpose: str) -> Draws:
        """Each purpose has its own draws: weights are never measured on those that chose them."""
        label = zlib.crc32(f"{model} {purpose}".encode())
        seed = (self.estimation.seed, label, self.fitted_on.toordinal())
        return Draws(self.estimation.scenarios, seed)

    def outlooks(
        self, fit: Fit, days: Sequence[date], draws: Draws
    ) -> Iterator[tuple[date, Outlook]]:
        """The outlook on each of these days, which are in order."""
        span = self.dates[self.dates.index(days[0]) : self.dates.index(days[-1]) + 1]
        outlooks = fit.outlooks(self._returns_until(days[-1]), len(span), draws)
        return ((day, each) for day, each in zip(span, outlooks, strict=True) if day in days)

    def _returns_until(self, day: date) -> FloatArray:
        n_later = len(self.dates) - 1 - self.dates.index(day)
        return self.returns[: len(self.returns) - n_later]


def as_of_rows(market: Market, settings: Settings, start: date | None, as_of: date | None) -> range:
    """The market's rows from the first as-of date to the last."""
    dates, needed = market.dates, settings.estimation.min_history
    last = bisect_right(dates, as_of or date.max) - 1
    if last < needed:
        raise InputError(
            f"There are {max(last, 0)} days of returns{f' up to {as_of}' if as_of else ''}, and "
            f"estimation.min_history asks for {needed}. Supply a longer history, or lower it."
        )
    first = bisect_left(dates, start) if start else max(last - DEFAULT_BACKFILL_DAYS, needed)
    if first < needed:
        raise InputError(
            f"schedule.start: {start} has {first} days of returns before it, and "
            f"estimation.min_history asks for {needed}. The earliest start is {dates[needed]}."
        )
    if first > last:
        raise InputError(
            f"The forecasts start on {start}, which is after {dates[last]}, the last date with "
            "prices for this run. Set an earlier schedule.start, or a later --as-of."
        )
    return range(first, last + 1)


def blocks(market: Market, rows: range, estimation: Estimation) -> Iterator[Block]:
    for refit in rows[:: estimation.refit_every]:
        end = min(refit + estimation.refit_every, rows.stop)
        window_start = max(refit + 1 - estimation.window, 1)
        yield Block(
            market.dates[refit:end],
            market.assets,
            market.returns[window_start:end],
            market.sectors,
            estimation,
        )
