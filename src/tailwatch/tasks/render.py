"""Write each portfolio's report for a day, from the warehouse's views."""

import logging
import os
import uuid
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from tailwatch import __version__
from tailwatch.errors import TailwatchError
from tailwatch.reports import facts
from tailwatch.reports.page import render_html
from tailwatch.reports.pdf import PangoMissingError, is_made_from, render_pdf
from tailwatch.riskmodels.models.house import HOUSE, HOUSE_SUMMARY
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.tasks.backtest import RECENT_DAYS
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.report import PortfolioDay, forecast_portfolios

log = logging.getLogger(__name__)
_SUMMARIES = {HOUSE: HOUSE_SUMMARY} | {name: preset.summary for name, preset in PRESETS.items()}


@dataclass(frozen=True)
class ReportOptions:
    headline: str
    models: tuple[str, ...]
    portfolios: tuple[str, ...]
    currency: str | None = None
    disclaimer: str | None = None


@dataclass(frozen=True)
class Rendered:
    files: tuple[Path, ...]
    faults: tuple[str, ...]


def render_reports(db: Database, as_of: date, out: Path, options: ReportOptions) -> Rendered:
    """Write `out/<as_of>/<portfolio>.html` and `.pdf` wherever there is a headline forecast."""
    ready = forecast_portfolios(db, as_of, options.headline)
    folder = out / as_of.isoformat()
    files: list[Path] = []
    faults: list[str] = []
    for portfolio in (name for name in options.portfolios if name in ready):
        html_file, pdf_file = folder / f"{portfolio}.html", folder / f"{portfolio}.pdf"
        missing = "report"
        try:
            report = read_report(PortfolioDay(db, as_of, portfolio), options)
            for_screen, for_paper = render_html(report), render_html(report, paged=True)
            pdf_is_current = is_made_from(_contents(pdf_file), for_paper)
            if not pdf_is_current:
                # First, so that no failure can leave old figures beside new ones.
                pdf_file.unlink(missing_ok=True)
            _publish(html_file, for_screen.encode())
            files.append(html_file)
            missing = "PDF"
            if not pdf_is_current:
                _publish(pdf_file, render_pdf(for_paper))
            files.append(pdf_file)
        except PangoMissingError as error:
            faults.append(str(error))
        except Exception as error:
            log.debug("Rendering failed", exc_info=error)
            faults.append(f'No {missing} for portfolio "{portfolio}" on {as_of}. {_reason(error)}')
    return Rendered(tuple(files), tuple(dict.fromkeys(faults)))


def read_report(day: PortfolioDay, options: ReportOptions) -> facts.Report:
    forecasts = day.forecasts(facts.Forecast)
    lead = facts.lead_forecast(forecasts, options.headline)
    return facts.Report(
        portfolio=day.portfolio,
        as_of=day.as_of,
        version=__version__,
        models=tuple(
            facts.Model(name, _SUMMARIES.get(name))
            for name in dict.fromkeys((options.headline, *options.models))
        ),
        currency=options.currency,
        disclaimer=options.disclaimer,
        book=day.book(facts.Book),
        lead=lead,
        forecasts=forecasts,
        outcomes=day.outcomes(
            facts.Outcome, lead.model, lead.horizon, lead.confidence, RECENT_DAYS
        ),
        backtests=day.backtests(facts.Backtest),
        holdings=day.holdings(facts.Holding),
        notices=day.notices(facts.Notice),
    )


def _reason(error: Exception) -> str:
    is_plain = isinstance(error, TailwatchError | OSError)
    return str(error) if is_plain else f"{type(error).__name__}: {error}"


def _contents(path: Path) -> bytes:
    return path.read_bytes() if path.is_file() else b""


def _publish(path: Path, content: bytes) -> None:
    """A reader finds the old file or the new one, never a part. An equal file is left alone."""
    if _contents(path) == content:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
