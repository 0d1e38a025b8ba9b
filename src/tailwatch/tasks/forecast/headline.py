"""The headline of a book that is not stored."""

from collections.abc import Callable
from functools import cache

from tailwatch.riskmodels.models.house import HOUSE
from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.forecast.add_on import add_on, has_add_on
from tailwatch.tasks.forecast.calibration import CalibrationHistory
from tailwatch.tasks.forecast.day import RiskDay, RiskDays
from tailwatch.tasks.forecast.house import HouseForecaster
from tailwatch.tasks.forecast.scopes import AssetCaps
from tailwatch.warehouse.forecasts import ForecastKey


def headline_of(days: RiskDays, day: RiskDay) -> Callable[[Book, int], Summary]:
    """For a book of that day and a horizon, what a night would forecast."""
    settings, caps, name = days.settings, AssetCaps(days.settings), days.settings.models.headline
    house = HouseForecaster(days, day.as_of) if name == HOUSE else None
    history = cache(lambda: CalibrationHistory(days, name, day.as_of))

    def predict(model: str, book: Book, horizon: int) -> Summary:
        prediction = day.predict(caps.require_headline(model, day.block, book), book, horizon)
        return Summary.of(prediction.distribution, settings.risk.confidence)

    def headline(book: Book, horizon: int) -> Summary:
        if house:
            members = [predict(member, book, horizon) for member in settings.models.members]
            return house.forecast(book, horizon, members)[0]
        base, key = (
            predict(name, book, horizon),
            ForecastKey(day.as_of, book.portfolio, name, horizon),
        )
        is_raised = has_add_on(settings, name, book.portfolio)
        return base.scaled(add_on(history(), key, base).scale) if is_raised else base

    return headline
