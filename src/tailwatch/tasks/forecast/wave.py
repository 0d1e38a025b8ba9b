"""The work on one block, and its books."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from tailwatch.tasks.books.book import Book, Holdings
from tailwatch.tasks.books.stored import stored_books
from tailwatch.tasks.desk.workers.jobs import Script
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.forecast.job import ForecastRequest
from tailwatch.tasks.forecast.plan import BlockPlan
from tailwatch.tasks.forecast.rows import Rows
from tailwatch.tasks.forecast.scopes import AssetCaps, FitScope


@dataclass
class Wave:
    days: RiskDays
    plan: BlockPlan
    keeps_fits: bool  # only a run's last ones are worth storing
    before: "Wave | None"  # which may still be at work
    books: dict[tuple[date, str], Book] = field(default_factory=dict)
    new_books: list[Book] = field(default_factory=list)
    has_all_books: bool = False

    def hold(self, held: Mapping[str, Holdings]) -> None:
        """Load the stored books, and add those that need no optimiser."""
        first, last = self.days.market.day_before(self.plan.days()[0]), self.plan.days()[-1]
        self.books.update(stored_books(self.days.db, first, last))
        for name, holdings in held.items():
            self.add(map(holdings.book_on, self.days_without_book(name)))

    def follow(self) -> Script[None]:
        """Wait for the books of the block before, which may not be stored yet."""
        while self.before and not self.before.has_all_books:
            yield []
        for book in self.before.new_books if self.before else ():
            self.books.setdefault((book.as_of, book.portfolio), book)

    def add(self, books: Iterable[Book]) -> None:
        for book in books:
            self.books[book.as_of, book.portfolio] = book
            self.new_books.append(book)

    def days_without_book(self, portfolio: str) -> list[date]:
        return [day for day in self.plan.days(portfolio) if (day, portfolio) not in self.books]

    def fit(self, scopes: Iterable[FitScope]) -> Script[Rows]:
        return self.days.fits.make(scopes, self.plan, self.keeps_fits)

    def requests(self) -> dict[FitScope, dict[date, list[ForecastRequest]]]:
        caps = AssetCaps(self.days.settings)
        wanted: dict[FitScope, dict[date, list[ForecastRequest]]] = defaultdict(dict)
        for key in self.plan.missing:
            book = self.books.get((key.as_of, key.portfolio))
            if book and (scope := caps.scope(key.model, self.plan.block, book)):
                wanted[scope].setdefault(key.as_of, []).append(ForecastRequest(book, key.horizon))
        return wanted
