"""One model's forecasts of every portfolio through a block."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from tailwatch.errors import TailwatchError
from tailwatch.riskmodels.models.interface import Fit, Outlook
from tailwatch.riskmodels.risk.dependence import average_dependence
from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.desk.faults import Failure, fault
from tailwatch.tasks.forecast.day import RiskDay
from tailwatch.tasks.forecast.rows import RowNamer, Rows, forecast_row, log_score_rows
from tailwatch.tasks.forecast.scopes import FitScope
from tailwatch.tasks.market import Block, ScenarioSet
from tailwatch.tasks.market.factors import LEVELS
from tailwatch.warehouse.explanations import DependenceRow
from tailwatch.warehouse.forecasts import ForecastKey


@dataclass(frozen=True)
class ForecastRequest:
    book: Book
    horizon: int


@dataclass(frozen=True)
class ForecastJob:
    scope: FitScope
    definition: str
    block: Block  # narrowed to the scope
    fit: Fit
    # Shortest horizon first, so that paths are walked once.
    requests: Mapping[date, Sequence[ForecastRequest]]
    confidence: tuple[float, ...]
    explains: bool = False  # whether it is the model that explains reports
    reviewed: Collection[date] = ()  # the block's days whose scenarios the review will need

    @property
    def label(self) -> str:
        return f"forecast with {self.scope.model} from {min(self.requests)}"

    def run(self) -> tuple[Rows, dict[date, ScenarioSet]]:
        found, kept = Rows(), {}
        days = sorted({*self.requests, *self.reviewed})
        draws = self.block.draws(self.scope.model, "forecast")
        for as_of, outlook in self.block.outlooks(self.fit, days, draws):
            day = RiskDay(as_of, self.block, {self.scope: outlook}.__getitem__)
            if as_of in self.requests:
                found += self._forecast_day(day, outlook)
            if as_of in self.reviewed:
                kept[as_of] = day.scenarios(self.scope)
        return found, kept

    def _forecast_day(self, day: RiskDay, outlook: Outlook) -> Rows:
        found, as_of, model = Rows(), day.as_of, self.scope.model
        if self.scope.portfolio is None:
            found.log_scores += log_score_rows(outlook, as_of, model)
        for request in self.requests[as_of]:
            try:
                found += self._forecast(day, request.book, request.horizon)
            except Exception as error:
                failure = Failure.of(error)
                found.notices.append(fault(failure, [as_of], request.book.portfolio, model))
        if self.explains:
            scenarios = day.scenarios(self.scope)
            if figures := average_dependence(scenarios.moves, ~scenarios.factors.of_kinds(*LEVELS)):
                found.dependence.append(DependenceRow(as_of, model, *figures))
        return found

    def _forecast(self, day: RiskDay, book: Book, horizon: int) -> Rows:
        prediction = day.predict(self.scope, book, horizon)
        summary = Summary.of(prediction.distribution, self.confidence)
        if not np.isfinite([summary.volatility, *summary.var, *summary.es]).all():
            raise TailwatchError("The forecast is not a finite number.")
        key = ForecastKey(book.as_of, book.portfolio, self.scope.model, horizon)
        namer = RowNamer(self.block, key.model, book.portfolio)
        is_refit = book.as_of == self.block.fitted_on and horizon == 1
        return Rows(
            [forecast_row(key, summary, self.block.fitted_on, self.definition, book.nav)],
            namer.parameters(prediction.parameters if is_refit else (), self.definition),
            namer.notices(prediction.notes, [book.as_of]),
        )
