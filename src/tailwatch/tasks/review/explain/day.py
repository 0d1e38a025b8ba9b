"""Explaining every portfolio on one day."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.desk.workers.jobs import Failure
from tailwatch.tasks.forecast.day import Replay
from tailwatch.tasks.market import Market
from tailwatch.tasks.review.explain.changes import Changes, Stored
from tailwatch.tasks.review.explain.contributions import Sources
from tailwatch.tasks.review.explain.stress import Stress
from tailwatch.tasks.review.explain.trades import Trades
from tailwatch.tasks.review.optimised import frontier, store_track_record
from tailwatch.warehouse.books import Book, stored_books
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.explanations import Explanation, day_to_compare, replace_explanations
from tailwatch.warehouse.forecasts import ForecastKey, stored_forecasts
from tailwatch.warehouse.notices import Notice

NOT_EXPLAINED = "not-explained"
LONGEST_COMPARISON = 20  # days; an older report is forgotten, and the day before serves


def explain_day(db: Database, settings: Settings, market: Market, day: date) -> list[Notice]:
    """A failure costs the report its explanation, and not its forecast. Gives a notice for each."""
    today, found, notices = _stored(db, settings, day), {}, []
    explainer, books = None, {name: each.book for name, each in today.items()}
    for name, stored in today.items():
        try:
            explainer = explainer or _Explainer.of(Replay(db, settings, market), day, books)
            found[name] = explainer.explain(stored)
        except Exception as error:
            message = f"There are no contributions, changes or stress. {Failure.of(error).reason}"
            notices.append(Notice(day, day, NOT_EXPLAINED, message, "error", name))
    replace_explanations(db, day, found)
    return notices


@dataclass(frozen=True)
class _Explainer:
    replay: Replay
    sources: Sources
    stress: Stress
    trades: Trades
    earlier: dict[date, tuple[Changes, dict[str, Stored]]]

    @classmethod
    def of(cls, replay: Replay, day: date, books: dict[str, Book]) -> "_Explainer":
        block, settings, market = replay.block(day), replay.settings, replay.market
        (scenarios,) = replay.scenarios(block, day)
        sources = Sources(market, block, settings.models.attribution_model, scenarios)
        stress = Stress(market, block, scenarios, settings.stress)
        return cls(replay, sources, stress, Trades(replay, block, scenarios, books), {})

    def explain(self, today: Stored) -> Explanation:
        book, db, settings = today.book, self.replay.db, self.replay.settings
        found = self.sources.explain(book, today.headline)
        found.stress = self.stress.explain(book)
        self.trades.explain(book, found)
        if (mandate := settings.portfolios[book.portfolio]).optimise:
            store_track_record(db, self.replay.market, mandate, book)
            # Bounds that cannot hold have no frontier, and the day's notices say why.
            with suppress(AllocationError):
                found.frontiers = list(frontier(self.replay, mandate, book))
        headline = settings.models.headline
        since = day_to_compare(db, book.portfolio, headline, book.as_of, LONGEST_COMPARISON)
        if since and since in self.replay.market.rows:
            if since not in self.earlier:
                changes = Changes(self.replay, since, self.sources.block, self.sources.scenarios)
                self.earlier[since] = changes, _stored(db, settings, since)
            changes, before = self.earlier[since]
            if book.portfolio in before:
                found.changes = changes.explain(before[book.portfolio], today)
        return found


def _stored(db: Database, settings: Settings, day: date) -> dict[str, Stored]:
    models = (settings.models.headline, settings.models.attribution_model)
    rows = stored_forecasts(db, day, day, models, settings.risk.confidence)
    found = {}
    for book in stored_books(db, day, day):
        headline, copula = (rows.get(ForecastKey(day, book.portfolio, each, 1)) for each in models)
        if headline and book.portfolio in settings.portfolios:
            found[book.portfolio] = Stored(book, headline, copula)
    return found
