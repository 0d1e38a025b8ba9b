"""One model's forecasts of every portfolio through a block."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from tailwatch.errors import TailwatchError
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.models.interface import Fit, Outlook
from tailwatch.tasks.blocks import Block
from tailwatch.tasks.faults import fault
from tailwatch.tasks.runner import Failure
from tailwatch.warehouse.books import Book
from tailwatch.warehouse.fits import ParameterRow
from tailwatch.warehouse.forecasts import ForecastRow
from tailwatch.warehouse.notices import Notice


@dataclass
class Forecasts:
    rows: list[ForecastRow] = field(default_factory=list)
    parameters: list[ParameterRow] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class ForecastJob:
    model: str
    definition: str
    block: Block
    fit: Fit
    books: Mapping[date, Sequence[Book]]
    confidence: tuple[float, ...]

    @property
    def label(self) -> str:
        return f"forecast with {self.model} from {min(self.books)}"

    def run(self) -> Forecasts:
        found = Forecasts()
        draws = self.block.draws(self.model, "forecast")
        for day, outlook in self.block.outlooks(self.fit, sorted(self.books), draws):
            for book in self.books[day]:
                try:
                    self._forecast(outlook, book, found)
                except Exception as error:
                    failure = Failure.of(error)
                    found.notices.append(fault(failure, [day], book.portfolio, self.model))
        return found

    def _forecast(self, outlook: Outlook, book: Book, found: Forecasts) -> None:
        prediction = outlook.predict(self.block.exposure(book))
        distribution = prediction.distribution
        row = ForecastRow(
            as_of=book.as_of,
            portfolio=book.portfolio,
            model=self.model,
            horizon=1,
            fitted_on=self.block.fitted_on,
            definition=self.definition,
            nav=book.nav,
            volatility=distribution.volatility,
            quantiles=distribution.quantiles(),
            confidence=self.confidence,
            var=tuple(distribution.value_at_risk(level) for level in self.confidence),
            es=tuple(distribution.expected_shortfall(level) for level in self.confidence),
        )
        if not np.isfinite([row.volatility, *row.var, *row.es]).all():
            raise TailwatchError("The forecast is not a finite number.")
        found.rows.append(row)
        labels = Labels(self.block, self.model, book.portfolio)
        found.notices += labels.notices(prediction.notes, [book.as_of])
        if book.as_of == self.block.fitted_on:
            found.parameters += labels.parameters(prediction.parameters, self.definition)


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
            )
            for each in parameters
        ]

    def _asset(self, column: int | None) -> str | None:
        return None if column is None else self.block.assets[column]
