"""The blocks that a night works on together, and their books."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from tailwatch.tasks.books.book import Book, Holdings
from tailwatch.tasks.books.stored import store_books, stored_books
from tailwatch.tasks.desk.workers.jobs import Executor
from tailwatch.tasks.forecast.allocate.optimiser import Optimiser
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.forecast.job import ForecastRequest
from tailwatch.tasks.forecast.plan import BlockPlan
from tailwatch.tasks.forecast.rows import Rows
from tailwatch.tasks.forecast.scopes import AssetCaps, FitScope


@dataclass(frozen=True)
class Wave:
    days: RiskDays
    plans: Sequence[BlockPlan]
    executor: Executor
    is_last: bool  # only a run's last fits are worth storing
    books: dict[tuple[date, str], Book] = field(default_factory=dict)
    _new: dict[str, list[Book]] = field(default_factory=lambda: defaultdict(list))

    def hold(self, held: Mapping[str, Holdings]) -> None:
        """Load the stored books, and add those that need no optimiser."""
        for plan in self.plans:
            first, last = self.days.market.day_before(plan.days()[0]), plan.days()[-1]
            self.books.update(stored_books(self.days.db, first, last))
            for name, holdings in held.items():
                self.add(map(holdings.book_on, self.days_without_book(name, plan)))

    def add(self, books: Iterable[Book]) -> None:
        for book in books:
            self.books[book.as_of, book.portfolio] = book
            self._new[book.portfolio].append(book)

    def days_without_book(self, portfolio: str, plan: BlockPlan) -> list[date]:
        return [day for day in plan.days(portfolio) if (day, portfolio) not in self.books]

    def fit(self, wanted: Sequence[tuple[FitScope, BlockPlan]]) -> Rows:
        return self.days.fits.make(wanted, self.executor, keep=self.is_last)

    def requests(self, plan: BlockPlan) -> dict[FitScope, dict[date, list[ForecastRequest]]]:
        caps = AssetCaps(self.days.settings)
        wanted: dict[FitScope, dict[date, list[ForecastRequest]]] = defaultdict(dict)
        for key in plan.missing:
            book = self.books.get((key.as_of, key.portfolio))
            if book and (scope := caps.scope(key.model, plan.block, book)):
                wanted[scope].setdefault(key.as_of, []).append(ForecastRequest(book, key.horizon))
        return wanted

    def store_books(self, sources: Mapping[str, Holdings | Optimiser], run_id: int) -> None:
        for name, books in self._new.items():
            about = {"kind": sources[name].kind, "description": sources[name].description}
            definition = self.days.settings.portfolios[name].definition
            store_books(self.days.db, books, run_id, definition=definition, **about)
