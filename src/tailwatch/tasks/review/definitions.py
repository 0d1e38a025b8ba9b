"""Saying so when a backtest spans two definitions of a model or of a portfolio."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.warehouse.books import portfolio_definitions
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import model_definitions
from tailwatch.warehouse.notices import Notice

MIXED = "mixed-definitions"
RECENT = timedelta(365)  # about the span of the traffic light


def mixed_definitions(
    db: Database, settings: Settings, last_days: Mapping[str, date]
) -> Iterator[Notice]:
    current = {model: settings.definition(model) for model in settings.models.names}
    for portfolio, model, definition, first, last in model_definitions(db):
        day = last_days.get(portfolio)
        if day and first <= day and current.get(model, definition) != definition:
            cause = f"The forecasts up to {last} were made under other settings than today's"
            yield _notice(cause, first, last, day, portfolio, model)
    for portfolio, description, first, last in portfolio_definitions(db):
        day, rule = last_days.get(portfolio), settings.portfolios.get(portfolio)
        if day and rule and first <= day and description != rule.definition:
            cause = f"Up to {last} the portfolio was defined otherwise"
            yield _notice(cause, first, last, day, portfolio, None)


def _notice(
    cause: str, first: date, last: date, day: date, portfolio: str, model: str | None
) -> Notice:
    message = (
        f"{cause}, so the backtests mix two definitions. To make them anew: "
        f"tailwatch run --restate-from {first}"
    )
    severity = "warning" if day - last < RECENT else "info"
    return Notice(day, day, MIXED, message, severity, portfolio, model)  # type: ignore[arg-type]
