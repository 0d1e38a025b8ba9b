"""Write each portfolio's report for a day, from the warehouse's views."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from tailwatch.errors import TailwatchError
from tailwatch.reports import facts
from tailwatch.reports.index import Entry, render_index
from tailwatch.reports.page import render_html
from tailwatch.reports.pdf import PangoMissingError, is_made_from, render_pdf
from tailwatch.tasks.desk.files import contents, remove_leftovers, write_whole
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.publish.report_facts import ReportOptions, read_report
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.report import PortfolioDay, forecast_portfolios, index_rows
from tailwatch.warehouse.runs import state

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rendered:
    files: tuple[Path, ...]
    faults: tuple[str, ...]


def render_days(desk: Desk, settings: Settings, days: Mapping[str, date]) -> Rendered:
    """Each portfolio on its own day, since late prices can hold one back."""
    files: list[Path] = []
    faults: list[str] = []
    with desk.warehouse.read() as db:
        for day in dict.fromkeys(days.values()):
            options = ReportOptions.of(db, settings, (name for name in days if days[name] == day))
            rendered = render_reports(db, day, desk.out, options)
            files += rendered.files
            faults += rendered.faults
        write_index(db, desk.out, settings.models.headline, state(db, "currency") or None)
    return Rendered(tuple(files), tuple(dict.fromkeys(faults)))


def render_reports(db: Database, as_of: date, out: Path, options: ReportOptions) -> Rendered:
    """Write `out/<as_of>/<portfolio>.html` and `.pdf` wherever there is a forecast."""
    ready = forecast_portfolios(db, as_of, (options.headline, *options.models))
    folder = out / as_of.isoformat()
    remove_leftovers(folder)
    files: list[Path] = []
    faults: list[str] = []
    for portfolio in (name for name in options.portfolios if name in ready):
        html_file, pdf_file = folder / f"{portfolio}.html", folder / f"{portfolio}.pdf"
        missing = "report"
        try:
            report = read_report(PortfolioDay(db, as_of, portfolio), options)
            for_screen, for_paper = render_html(report), render_html(report, paged=True)
            pdf_is_current = is_made_from(contents(pdf_file), for_paper)
            if not pdf_is_current:
                # First, so that no failure can leave old figures beside new ones.
                pdf_file.unlink(missing_ok=True)
            write_whole(html_file, for_screen.encode())
            files.append(html_file)
            missing = "PDF"
            if not pdf_is_current:
                write_whole(pdf_file, render_pdf(for_paper))
            files.append(pdf_file)
        except PangoMissingError as error:
            faults.append(str(error))
        except Exception as error:
            log.debug("Rendering failed", exc_info=error)
            faults.append(f'No {missing} for portfolio "{portfolio}" on {as_of}. {_reason(error)}')
    return Rendered(tuple(files), tuple(dict.fromkeys(faults)))


def write_document(stem: Path, render: Callable[..., str], again: str) -> Rendered:
    """A page and its PDF. `again` is the command that makes them."""
    page, pdf = (stem.with_name(f"{stem.name}.{suffix}") for suffix in ("html", "pdf"))
    pdf.unlink(missing_ok=True)  # first, so that no failure leaves old figures beside new ones
    write_whole(page, render().encode())
    try:
        write_whole(pdf, render_pdf(render(paged=True)))
    except TailwatchError as error:
        return Rendered((page,), (str(error).replace("`tailwatch report`", again),))
    return Rendered((page, pdf), ())


def write_index(db: Database, out: Path, headline: str, currency: str | None) -> None:
    """`out/index.html` lists the reports that are there."""
    found = {
        (date.fromisoformat(file.parent.name), file.stem): file.with_suffix(".pdf").exists()
        for file in out.glob("[12][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]/*.html")
    }
    if found:
        rows = index_rows(db, sorted({day for day, _ in found}), headline, facts.LEAD_CONFIDENCE)
        entries = [Entry(*row) for row in rows if row[:2] in found]
        with_pdf = {key for key, has_pdf in found.items() if has_pdf}
        write_whole(out / "index.html", render_index(entries, with_pdf, currency).encode())


def _reason(error: Exception) -> str:
    is_plain = isinstance(error, TailwatchError | OSError)
    return str(error) if is_plain else f"{type(error).__name__}: {error}"
