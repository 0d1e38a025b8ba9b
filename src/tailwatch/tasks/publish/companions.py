"""What goes beside a day's page, as work for the press: None where the file is there already."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from tailwatch.reports.facts import Report
from tailwatch.reports.page import render_html, render_validation
from tailwatch.reports.paper import print_report
from tailwatch.reports.pdf import is_made_from, render_pdf
from tailwatch.reports.workbook import render_workbook
from tailwatch.tasks.desk.files import contents
from tailwatch.tasks.publish.press import Work
from tailwatch.tasks.publish.shelf import Slot, filled_slots
from tailwatch.warehouse.report import PortfolioDay
from tailwatch.warehouse.report_queries import SHEETS


def workbook_work(slot: Slot, day: PortfolioDay) -> Work | None:
    """Once for each version of the report."""
    if slot.file("xlsx").exists():
        return None
    tables: dict[str, Sequence[dict[str, object]]] = {
        name: day.read(dict, query) for name, query in SHEETS.items()
    }
    if (edition := slot.edition()) and not edition.entry.is_measured:
        del tables["Risk"]
    return partial(render_workbook, tables)


def pdf_work(slot: Slot, report: Report) -> Work | None:
    page = render_html(report, paged=True)
    return None if _is_current(slot.file("pdf"), page) else partial(print_report, report, page)


def validation_work(slot: Slot, report: Report) -> Work | None:
    page = render_validation(report)
    return None if _is_current(slot.validation, page) else partial(render_pdf, page)


def _is_current(pdf: Path, page: str) -> bool:
    """One that is not is removed, so that no failure leaves old figures beside new."""
    if not (is_current := is_made_from(contents(pdf), page)):
        pdf.unlink(missing_ok=True)
    return is_current


def is_validation_due(slot: Slot) -> bool:
    """If this day has one to keep current, or the month has none and is not the first."""
    month, slots = slot.as_of.replace(day=1), filled_slots(slot.out, slot.portfolio)
    is_made = any(e.as_of.replace(day=1) == month and e.validation.exists() for e in slots)
    return slot.validation.exists() or (slots[0].as_of < month and not is_made)
