"""The house forecasts, made in date order from their members' stored forecasts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import groupby

from tailwatch.riskmodels.models.house import HOUSE
from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.stored import stored_books
from tailwatch.tasks.desk.faults import FAULT, Failure, fault
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.calibration import CalibrationHistory, store_first_returns
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.forecast.plan import due_forecasts
from tailwatch.tasks.forecast.rows import forecast_row, summary_of
from tailwatch.tasks.market.factors import LEVELS
from tailwatch.warehouse.forecasts import ForecastKey, store_forecasts, stored_forecasts
from tailwatch.warehouse.house import CorrectionRow
from tailwatch.warehouse.notices import Notice, store_notices

SHORT_RECORD = "short-track-record"
SETTLED_DAYS = 250  # by then the record has nearly all the say in the scale that it will have


class HouseForecaster:
    """Turns its members' forecasts of a book into that of house, on days from `first` on."""

    def __init__(self, days: RiskDays, first: date) -> None:
        self._settings, self._house = days.settings, days.settings.models.house
        self.history = CalibrationHistory(days, HOUSE, first)

        @cache
        def excess(day: date) -> float:
            block = days.timeline.block(day)
            return self._house.shock.excess(
                block.returns_on(day)[:, ~block.factors.of_kinds(*LEVELS)]
            )

        self._excess = excess

    def forecast(
        self, book: Book, horizon: int, members: Sequence[Summary]
    ) -> tuple[Summary, CorrectionRow]:
        as_of, name = book.as_of, book.portfolio
        is_optimised = self._settings.portfolios[name].optimise is not None
        record = self.history.record(name, as_of, is_optimised)
        found = self._house.forecast(members, book.weights, horizon, self._excess(as_of), record)
        scales = (found.shock_scale, found.base_volatility, record.scale, len(record.residuals))
        return found.summary, CorrectionRow(as_of, name, horizon, *scales)


def forecast_house(days: RiskDays, last_days: Mapping[str, date], run_id: int) -> list[Notice]:
    """Make the missing ones, once the members have made theirs. Returns the faults."""
    db, settings, members = days.db, days.settings, days.settings.models.members
    is_run = HOUSE in settings.models.names
    if not (due := is_run and due_forecasts(db, days.timeline, [HOUSE], last_days)):
        return []
    store_first_returns(days, due[0].as_of, last_days)
    forecaster, definition = HouseForecaster(days, due[0].as_of), settings.definition(HOUSE)
    notices = []
    for _, of_year in groupby(due, key=lambda key: key.as_of.year):  # keeps memory flat
        keys, rows, corrections = list(of_year), [], []
        span = (keys[0].as_of, keys[-1].as_of)
        books = stored_books(db, *span)
        stored = stored_forecasts(db, *span, members, settings.risk.confidence)
        # Whatever failed to find a book has said so.
        for key in (key for key in keys if (key.as_of, key.portfolio) in books):
            book, parts = books[key.as_of, key.portfolio], [replace(key, model=m) for m in members]
            if lacking := [each.model for each in parts if each not in stored]:
                failure = Failure(f'It rests on "{lacking[0]}", which has no forecast.')
                notices.append(fault(failure, [key.as_of], key.portfolio, HOUSE))
                continue
            summaries = [summary_of(stored[each]) for each in parts]
            summary, correction = forecaster.forecast(book, key.horizon, summaries)
            if key.horizon == 1:
                forecaster.history.add(key.portfolio, key.as_of, correction.base_volatility)
            if correction.record_days < SETTLED_DAYS and correction.base_volatility > 0.0:
                notices.append(_short_record(settings, key))
            fitted_on = stored[parts[0]].fitted_on
            rows.append(forecast_row(key, summary, fitted_on, definition, book.nav))
            corrections.append(correction)
        store_forecasts(db, rows, run_id)
        db.insert_new("corrections", corrections, "as_of, portfolio, horizon", run_id=run_id)
    notices = days.timeline.joined(notices)
    store_notices(db, notices, run_id)
    return [notice for notice in notices if notice.kind == FAULT]


def _short_record(settings: Settings, key: ForecastKey) -> Notice:
    fact = f"This portfolio's track record has fewer than {SETTLED_DAYS} days"
    notice = Notice(key.as_of, key.as_of, SHORT_RECORD, "", "warning", key.portfolio, HOUSE)
    if not settings.portfolios[key.portfolio].optimise:
        message = f"{fact}, so it corrects the forecast less than it will."
        return replace(notice, message=message, severity="info")
    message = (
        f"{fact}. A model understates the risk of weights that were optimised on it, so the "
        f"forecast starts {settings.models.house.calibration.optimised_scale - 1:.0%} higher, and "
        "the record adjusts that as it grows."
    )
    return replace(notice, message=message)
