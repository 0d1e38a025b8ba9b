"""What goes beside a day's report: its workbook, and each month the validation report."""

from collections.abc import Sequence
from pathlib import Path

from tailwatch.reports.facts import Report
from tailwatch.reports.page import render_validation
from tailwatch.reports.pdf import is_made_from, render_pdf
from tailwatch.reports.workbook import render_workbook
from tailwatch.tasks.desk.files import contents, write_whole
from tailwatch.tasks.publish.shelf import Slot, filled_slots
from tailwatch.warehouse.report import PortfolioDay
from tailwatch.warehouse.report_queries import SHEETS


def write_workbook(slot: Slot, day: PortfolioDay) -> Path:
    """Once for each version of the report."""
    if not (file := slot.file("xlsx")).exists():
        tables: dict[str, Sequence[dict[str, object]]] = {
            name: day.read(dict, query) for name, query in SHEETS.items()
        }
        if (edition := slot.edition()) and not edition.entry.is_measured:
            del tables["Risk"]
        write_whole(file, render_workbook(tables))
    return file


def is_validation_due(slot: Slot) -> bool:
    """If this day has one to keep current, or the month has none and is not the first."""
    month, slots = slot.as_of.replace(day=1), filled_slots(slot.out, slot.portfolio)
    is_made = any(e.as_of.replace(day=1) == month and e.validation.exists() for e in slots)
    return slot.validation.exists() or (slots[0].as_of < month and not is_made)


def write_validation(slot: Slot, report: Report) -> Path:
    if not is_made_from(contents(slot.validation), page := render_validation(report)):
        slot.validation.unlink(missing_ok=True)
        write_whole(slot.validation, render_pdf(page))
    return slot.validation
