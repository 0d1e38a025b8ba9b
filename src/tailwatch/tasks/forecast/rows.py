"""What the models find, as the warehouse's rows."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Self

import numpy as np

from tailwatch.riskmodels.copulas.densities import ScoredOutlook
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.models.interface import Fit, Outlook
from tailwatch.riskmodels.models.storage import dump_fit
from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.market import Block
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.explanations import DependenceRow
from tailwatch.warehouse.fits import ParameterRow, keep_fit, store_parameters
from tailwatch.warehouse.forecasts import ForecastKey, ForecastRow, store_forecasts
from tailwatch.warehouse.notices import Notice, store_notices
from tailwatch.warehouse.validation import HealthRow, LogScoreRow, store_health


@dataclass
class Rows:
    forecasts: list[ForecastRow] = field(default_factory=list)
    parameters: list[ParameterRow] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    dependence: list[DependenceRow] = field(default_factory=list)
    log_scores: list[LogScoreRow] = field(default_factory=list)
    health: list[HealthRow] = field(default_factory=list)
    fits: list[tuple[tuple[str, date, str], Fit]] = field(default_factory=list)  # by their keys

    def __iadd__(self, other: "Rows") -> Self:
        for name, rows in vars(other).items():
            getattr(self, name).extend(rows)
        return self

    def store(self, db: Database, run_id: int) -> None:
        store_forecasts(db, self.forecasts, run_id)
        store_parameters(db, self.parameters, run_id)
        store_notices(db, self.notices, run_id)
        db.insert_new("dependence", self.dependence, "as_of, model")
        db.insert_new("log_scores", self.log_scores, "date, model")
        store_health(db, self.health)
        for key, fit in self.fits:
            keep_fit(db, *key, dump_fit(fit))


def summary_of(row: ForecastRow) -> Summary:
    errors = np.array([row.var_error, row.es_error], dtype=np.float64)
    return Summary(
        row.confidence,
        np.array(row.var),
        np.array(row.es),
        row.volatility,
        row.quantiles,
        None if np.isnan(errors).any() else errors,
    )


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
class RowNamer:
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


def log_score_rows(outlook: Outlook, day: date, model: str) -> list[LogScoreRow]:
    """One row, or none if the model or the day has no score."""
    score = outlook.log_score() if isinstance(outlook, ScoredOutlook) else None
    if score is None or not np.isfinite(score.value):
        return []
    present = score.scores[~np.isnan(score.scores)]
    fingerprint = zlib.crc32(np.rint(1e4 * present).astype("<i8").tobytes())
    return [LogScoreRow(day, model, score.value, len(present), fingerprint)]
