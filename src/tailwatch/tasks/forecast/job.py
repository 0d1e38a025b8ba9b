"""One model's forecasts of every portfolio through a block."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from tailwatch.errors import TailwatchError
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.models.interface import Fit, JointOutlook, Outlook
from tailwatch.riskmodels.risk.dependence import average_dependence
from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.desk.faults import fault
from tailwatch.tasks.desk.workers.jobs import Failure
from tailwatch.tasks.market.blocks import Block
from tailwatch.tasks.review.validate.copulas import log_score_rows
from tailwatch.tasks.review.validate.health import health_rows
from tailwatch.warehouse.books import Book
from tailwatch.warehouse.explanations import DependenceRow
from tailwatch.warehouse.fits import ParameterRow
from tailwatch.warehouse.forecasts import ForecastKey, ForecastRow
from tailwatch.warehouse.notices import Notice
from tailwatch.warehouse.validation import HealthRow, LogScoreRow


@dataclass
class Forecasts:
    rows: list[ForecastRow] = field(default_factory=list)
    parameters: list[ParameterRow] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    dependence: list[DependenceRow] = field(default_factory=list)
    log_scores: list[LogScoreRow] = field(default_factory=list)
    health: list[HealthRow] = field(default_factory=list)


@dataclass(frozen=True)
class Order:
    """One forecast that is wanted of a model."""

    book: Book
    horizon: int


@dataclass(frozen=True)
class ForecastJob:
    model: str
    definition: str
    block: Block
    fit: Fit
    orders: Mapping[date, Sequence[Order]]  # shortest horizon first, so that paths are walked once
    confidence: tuple[float, ...]
    explains: bool = False  # whether the report charts this model's dependence
    portfolio: str | None = None  # set if the block holds only this portfolio's assets

    @property
    def label(self) -> str:
        return f"forecast with {self.model} from {min(self.orders)}"

    def run(self) -> Forecasts:
        found = Forecasts()
        draws = self.block.draws(self.model, "forecast")
        for day, outlook in self.block.outlooks(self.fit, sorted(self.orders), draws):
            for order in self.orders[day]:
                try:
                    self._forecast(outlook, order.book, order.horizon, found)
                except Exception as error:
                    failure = Failure.of(error)
                    found.notices.append(fault(failure, [day], order.book.portfolio, self.model))
            if self.explains and isinstance(outlook, JointOutlook):
                figures = average_dependence(outlook.scenarios().returns)
                found.dependence += [DependenceRow(day, self.model, *figures)] if figures else []
            if self.portfolio is None:  # scores and health are kept for fits of the whole desk
                found.log_scores += log_score_rows(outlook, day, self.model)
        if self.portfolio is None and self.block.fitted_on in self.orders:
            found.health = health_rows(self.fit, self.block, self.model)
        return found

    def _forecast(self, outlook: Outlook, book: Book, horizon: int, found: Forecasts) -> None:
        prediction = outlook.predict(self.block.exposure(book), horizon)
        summary = Summary.of(prediction.distribution, self.confidence)
        if not np.isfinite([summary.volatility, *summary.var, *summary.es]).all():
            raise TailwatchError("The forecast is not a finite number.")
        key = ForecastKey(book.as_of, book.portfolio, self.model, horizon)
        found.rows.append(
            forecast_row(key, summary, self.block.fitted_on, self.definition, book.nav)
        )
        labels = Labels(self.block, self.model, book.portfolio)
        found.notices += labels.notices(prediction.notes, [book.as_of])
        if book.as_of == self.block.fitted_on and horizon == 1:
            found.parameters += labels.parameters(prediction.parameters, self.definition)


def forecast_row(
    key: ForecastKey, summary: Summary, fitted_on: date, definition: str, nav: float | None
) -> ForecastRow:
    no_errors = [[None] * len(summary.confidence)] * 2
    var_error, es_error = no_errors if summary.errors is None else summary.errors.tolist()
    return ForecastRow(
        as_of=key.as_of,
        portfolio=key.portfolio,
        model=key.model,
        horizon=key.horizon,
        fitted_on=fitted_on,
        definition=definition,
        nav=nav,
        volatility=summary.volatility,
        quantiles=summary.quantiles,
        confidence=summary.confidence,
        var=tuple(summary.var.tolist()),
        es=tuple(summary.es.tolist()),
        var_error=tuple(var_error),
        es_error=tuple(es_error),
    )


@dataclass(frozen=True)
class Labels:
    """Puts names and dates on what a model says of its columns."""

    block: Block
    model: str
    portfolio: str | None = None

    def notices(self, notes: Iterable[Note], days: Sequence[date]) -> list[Notice]:
        return [
            Notice(
                min(days),
                max(days),
                note.kind,
                note.message,
                "info" if note.is_minor else "warning",
                portfolio=self.portfolio,
                model=self.model,
                asset=self._asset(note.asset),
            )
            for note in notes
        ]

    def parameters(self, parameters: Iterable[Parameter], definition: str) -> list[ParameterRow]:
        return [
            ParameterRow(
                self.block.fitted_on,
                self.model,
                definition,
                each.name,
                each.value,
                self._asset(each.asset),
                self.portfolio,
                each.standard_error,
            )
            for each in parameters
        ]

    def _asset(self, column: int | None) -> str | None:
        return None if column is None else self.block.assets[column]
