"""The headline of a book that is not stored."""

from collections.abc import Sequence

from tailwatch.riskmodels.models.house import HOUSE
from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.forecast.house import HouseForecaster
from tailwatch.tasks.forecast.scopes import AssetCaps


def forecast_headline(days: RiskDays, books: Sequence[Book]) -> list[dict[int, Summary]]:
    """By horizon, what a night would forecast for each of these books of one day."""
    settings, day, caps = days.settings, days.on(books[0].as_of), AssetCaps(days.settings)
    house = HouseForecaster(days, day.as_of) if settings.models.headline == HOUSE else None

    def predict(model: str, book: Book, horizon: int) -> Summary:
        prediction = day.predict(caps.require_headline(model, day.block, book), book, horizon)
        return Summary.of(prediction.distribution, settings.risk.confidence)

    def headline(book: Book, horizon: int) -> Summary:
        if house is None:
            return predict(settings.models.headline, book, horizon)
        members = [predict(member, book, horizon) for member in settings.models.members]
        return house.forecast(book, horizon, members)[0]

    return [{each: headline(book, each) for each in settings.risk.horizons} for book in books]
