"""Net asset value from a dated file."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from tailwatch.errors import InputError
from tailwatch.tasks.books.book import Book, Holdings
from tailwatch.tasks.desk.settings.portfolios import PnlSource
from tailwatch.tasks.ingest.pnl import read_pnl
from tailwatch.warehouse.notices import Notice


@dataclass(frozen=True)
class Navs:
    file: str
    days: tuple[date, ...]
    amounts: tuple[float, ...]
    understood: tuple[str, ...]

    @classmethod
    def read(cls, folder: Path, source: PnlSource) -> "Navs":
        amounts, understood = read_pnl(folder, source, "nav")
        days = tuple(sorted(amounts))
        for day in (each for each in days if amounts[each] <= 0):
            raise InputError(f"{source.path} has {amounts[day]:,g} for {day}. It must be above 0.")
        return cls(source.path, days, tuple(map(amounts.__getitem__, days)), understood)

    def latest(self, day: date) -> tuple[date, float]:
        """Or else the first."""
        place = max(bisect_right(self.days, day) - 1, 0)
        return self.days[place], self.amounts[place]

    def applied(self, held: Holdings, name: str, max_age_days: int) -> Holdings:
        """To books that have no value of their own, and with a word where it is old."""

        def book_on(day: date) -> Book:
            book = held.book_on(day)
            return book if book.nav else replace(book, nav=self.latest(day)[1])

        def notices_on(day: date) -> list[Notice]:
            stamp = self.latest(day)[0]
            message = f"Net asset value dates from {stamp}: {self.file} has no later one."
            old = Notice(day, day, "old-nav", message, portfolio=name)
            return held.notices_on(day) + [old] * ((day - stamp).days > max_age_days)

        return replace(held, book_on=book_on, notices_on=notices_on)
