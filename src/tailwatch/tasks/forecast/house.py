"""The house forecasts, made in date order from their members' stored forecasts."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby

import numpy as np

from tailwatch.riskmodels.models.house import HOUSE, House
from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.desk.faults import FAULT
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.calibration import CalibrationHistory
from tailwatch.tasks.forecast.job import forecast_row
from tailwatch.tasks.forecast.plan import due_forecasts
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.blocks import Block
from tailwatch.warehouse.books import Book, stored_books
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import (
    ForecastKey,
    ForecastRow,
    store_forecasts,
    stored_forecasts,
)
from tailwatch.warehouse.house import CorrectionRow, store_corrections
from tailwatch.warehouse.notices import Notice, store_notices

SHORT_RECORD = "short-track-record"
SETTLED_DAYS = 250  # by then the record has nearly all the say in the scale that it will have


def forecast_house(
    db: Database,
    settings: Settings,
    market: Market,
    blocks: Sequence[Block],
    last_days: Mapping[str, date],
    run_id: int,
) -> list[Notice]:
    """Make the missing ones, once the members have made theirs. Returns the faults."""
    if HOUSE not in settings.models.names:
        return []
    dates = [day for block in blocks for day in block.dates]
    due = due_forecasts(db, settings.risk, [HOUSE], dates, last_days)
    if not due:
        return []
    house = settings.models.house
    first = max(dates.index(due[0].as_of) - house.calibration.days, 0)
    records = CalibrationHistory(db, market, dates[first:], last_days)
    days = {key.as_of for key in due}
    excess = {
        day: house.shock.excess(block.returns_on(day))
        for block in blocks
        for day in days.intersection(block.dates)
    }
    forecaster = _Forecaster(settings, settings.definition(HOUSE), records, excess)
    for _, keys in groupby(due, key=lambda key: key.as_of.year):  # keeps memory flat
        forecaster.store(db, list(keys), run_id)
    notices = forecaster.notices(dates)
    store_notices(db, notices, run_id)
    return [notice for notice in notices if notice.kind == FAULT]


@dataclass
class _Forecaster:
    settings: Settings
    definition: str
    records: CalibrationHistory
    excess: Mapping[date, float]
    # Each distinct notice, undated, and the days on which it holds.
    _days: dict[Notice, list[date]] = field(default_factory=lambda: defaultdict(list))

    def notices(self, dates: Sequence[date]) -> list[Notice]:
        """One for each unbroken run of these as-of dates."""
        places = {day: place for place, day in enumerate(dates)}
        notices = []
        for notice, days in self._days.items():
            ranked = enumerate(sorted(set(days)))
            for _, unbroken in groupby(ranked, key=lambda each: places[each[1]] - each[0]):
                span = [day for _, day in unbroken]
                notices.append(replace(notice, as_of=span[0], until=span[-1]))
        return notices

    def store(self, db: Database, keys: Sequence[ForecastKey], run_id: int) -> None:
        first, last, names = keys[0].as_of, keys[-1].as_of, self.settings.models.members
        books = {(book.as_of, book.portfolio): book for book in stored_books(db, first, last)}
        stored = stored_forecasts(db, first, last, names, self.settings.risk.confidence)
        made = []
        for key in keys:
            book = books.get((key.as_of, key.portfolio))
            if book is None:  # whatever failed to find the weights has said so
                continue
            members = {name: stored.get(replace(key, model=name)) for name in names}
            if lacking := [name for name, row in members.items() if row is None]:
                message = f'It rests on "{lacking[0]}", which has no forecast.'
                self._note(key, Notice(date.min, date.min, FAULT, message, "error"))
            else:
                made.append(self._forecast(key, book, [row for row in members.values() if row]))
        store_forecasts(db, [row for row, _ in made], run_id)
        store_corrections(db, [correction for _, correction in made], run_id)

    def _forecast(
        self, key: ForecastKey, book: Book, members: Sequence[ForecastRow]
    ) -> tuple[ForecastRow, CorrectionRow]:
        house = self.settings.models.house
        is_optimised = self.settings.portfolios[key.portfolio].optimise is not None
        record = house.calibration.record(
            *self.records.known_on(key.portfolio, key.as_of), is_optimised
        )
        summaries = [_summary(row) for row in members]
        found = house.forecast(summaries, book.weights, key.horizon, self.excess[key.as_of], record)
        if key.horizon == 1:
            self.records.add(key.portfolio, key.as_of, found.base_volatility)
        n_days = len(record.residuals)
        if n_days < SETTLED_DAYS and found.base_volatility > 0.0:
            self._note(key, _short_record(house, is_optimised))
        return (
            forecast_row(key, found.summary, members[0].fitted_on, self.definition, book.nav),
            CorrectionRow(
                key.as_of,
                key.portfolio,
                key.horizon,
                found.shock_scale,
                found.base_volatility,
                record.scale,
                n_days,
            ),
        )

    def _note(self, key: ForecastKey, undated: Notice) -> None:
        self._days[replace(undated, portfolio=key.portfolio, model=HOUSE)].append(key.as_of)


def _short_record(house: House, is_optimised: bool) -> Notice:
    fact = f"This portfolio's track record has fewer than {SETTLED_DAYS} days"
    if not is_optimised:
        message = f"{fact}, so it corrects the forecast less than it will."
        return Notice(date.min, date.min, SHORT_RECORD, message, "info")
    message = (
        f"{fact}. A model understates the risk of weights that were optimised on it, so the "
        f"forecast starts {house.calibration.optimised_scale - 1:.0%} higher, and the record "
        "adjusts that as it grows."
    )
    return Notice(date.min, date.min, SHORT_RECORD, message)


def _summary(row: ForecastRow) -> Summary:
    errors = np.array([row.var_error, row.es_error], dtype=np.float64)
    return Summary(
        row.confidence,
        np.array(row.var),
        np.array(row.es),
        row.volatility,
        row.quantiles,
        None if np.isnan(errors).any() else errors,
    )
