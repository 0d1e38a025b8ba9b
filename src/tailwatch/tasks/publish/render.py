"""Write each portfolio's report for a day, from the warehouse's views."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path

from tailwatch.errors import TailwatchError
from tailwatch.reports.edition import Entry, Told
from tailwatch.reports.facts import LEAD_CONFIDENCE, Report
from tailwatch.reports.formats import percent
from tailwatch.reports.index import Listing, render_index
from tailwatch.reports.page import render_html
from tailwatch.reports.pdf import PangoMissingError, render_pdf
from tailwatch.tasks.desk.files import contents, remove_leftovers, write_whole
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.publish.companions import (
    is_validation_due,
    pdf_work,
    validation_work,
    workbook_work,
)
from tailwatch.tasks.publish.editions import as_edition, next_edition
from tailwatch.tasks.publish.press import Press, Work, in_turn
from tailwatch.tasks.publish.readers import absences, last_told
from tailwatch.tasks.publish.report_facts import ReportOptions, read_report
from tailwatch.tasks.publish.shelf import Slot, filled_slots
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.report import PortfolioDay, index_rows
from tailwatch.warehouse.runs import state

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rendered:
    files: tuple[Path, ...]
    faults: tuple[str, ...]
    reports: dict[str, Report] = field(default_factory=dict)  # by portfolio, as they were written
    failures: dict[str, str] = field(default_factory=dict)  # why a portfolio has none

    def __add__(self, other: "Rendered") -> "Rendered":
        return Rendered(
            self.files + other.files,
            tuple(dict.fromkeys(self.faults + other.faults)),
            self.reports | other.reports,
            self.failures | other.failures,
        )


Pending = Callable[[], Rendered]


def render_days(
    desk: Desk,
    settings: Settings,
    days: Mapping[str, date],
    press: Press = in_turn,
    validation: bool = False,
) -> Rendered:
    """Each portfolio on its own day, since late prices can hold one back.

    The validation report comes when it is asked for, and with the first report of each month.
    """
    pending: list[Pending] = []
    with desk.warehouse.read() as db:
        for day in dict.fromkeys(days.values()):
            told = {
                name: last_told(desk, settings, name, day) for name in days if days[name] == day
            }
            options = ReportOptions.of(db, settings, told)
            batch = options.days(db, day)
            reports, started = start_reports(batch, desk.out, options, told, press)
            pending += started
            for each in (each for each in batch if each.portfolio in reports):
                slot, report = Slot(desk.out, day, each.portfolio), reports[each.portfolio]
                tables = partial(workbook_work, slot, each)
                pending.append(_start(press, slot, "workbook", slot.file("xlsx"), tables))
                if validation or is_validation_due(slot):
                    work = partial(validation_work, slot, report)
                    pending.append(_start(press, slot, "validation report", slot.validation, work))
        rendered = finish(pending)
        write_index(db, desk.out, settings)
    return rendered


def start_reports(
    days: Sequence[PortfolioDay],
    out: Path,
    options: ReportOptions,
    told: Mapping[str, Told | None] | None = None,
    press: Press = in_turn,
) -> tuple[dict[str, Report], list[Pending]]:
    """Write `out/<as_of>/<portfolio>.html` for each, and start its PDF.

    `told` has the last report that each portfolio's readers got.
    """
    reports, pending = {}, list[Pending]()
    for as_of in {day.as_of for day in days}:
        remove_leftovers(out / as_of.isoformat())
    for day in days:
        name, slot = day.portfolio, Slot(out, day.as_of, day.portfolio)
        try:
            reports[name] = report = _write_page(slot, day, options, (told or {}).get(name))
        except Exception as error:
            fault = _fault(slot, "report", error)
            pending.append(partial(Rendered, (), (fault,), failures={name: fault}))
            continue
        pending.append(partial(Rendered, (slot.file("html"),), (), {name: report}))
        pending.append(
            _start(press, slot, "PDF", slot.file("pdf"), partial(pdf_work, slot, report))
        )
    return reports, pending


def finish(pending: Iterable[Pending]) -> Rendered:
    return sum((each() for each in pending), Rendered((), ()))


def _start(
    press: Press, slot: Slot, what: str, file: Path, prepare: Callable[[], Work | None]
) -> Pending:
    """Its failure costs no other file."""

    def write() -> Rendered:
        try:
            if content:
                write_whole(file, content())
        except Exception as error:
            return Rendered((), (_fault(slot, what, error),))
        return Rendered((file,), ())

    try:
        content = press(work) if (work := prepare()) else None
    except Exception as error:
        return partial(Rendered, (), (_fault(slot, what, error),))
    return write


def _fault(slot: Slot, what: str, error: Exception) -> str:
    if isinstance(error, PangoMissingError):
        return str(error)
    log.debug("Writing failed", exc_info=error)
    is_plain = isinstance(error, TailwatchError | OSError)
    reason = str(error) if is_plain else f"{type(error).__name__}: {error}"
    return f'No {what} for portfolio "{slot.portfolio}" on {slot.as_of}. {reason}'


def _write_page(slot: Slot, day: PortfolioDay, options: ReportOptions, told: Told | None) -> Report:
    """A page that would read differently becomes a new version, and the old one is kept."""
    facts, before = read_report(day, options), slot.edition()
    if before:
        report = as_edition(day, facts, before)
        if render_html(report).encode() == contents(slot.file("html")):
            return report
    edition = next_edition(day, facts, options.settings, before, told)
    n_issued = before.number if before else len(slot.earlier())
    # Files whose note is lost are kept too.
    n_issued += not before and any(slot.file(kind).exists() for kind in ("html", "pdf"))
    report = as_edition(day, facts, replace(edition, number=n_issued + 1))
    page = render_html(report).encode()
    slot.set_aside(n_issued)
    for suffix in ("pdf", "xlsx"):  # so that no failure leaves old figures beside new
        slot.file(suffix).unlink(missing_ok=True)
    write_whole(slot.file("html"), page)
    return report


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


def write_index(db: Database, out: Path, settings: Settings) -> None:
    """`out/index.html` lists the reports that are there, with the figures that they have."""
    slots, listings = filled_slots(out), []
    days = sorted({each.as_of for each in slots})
    rows = index_rows(db, days, settings.models.headline, LEAD_CONFIDENCE) if days else []
    stored = {row[:2]: Entry(*row) for row in rows}
    for slot in slots:
        if edition := slot.edition():
            entry = edition.entry
            now = stored.get((slot.as_of, slot.portfolio), entry)
            if edition.origin is None and percent(now.var) == percent(entry.var):
                entry = now  # the first release's pages give up only VaR and ES
            kept = [(n, file.relative_to(out).as_posix()) for n, file in slot.earlier().items()]
            files = {"PDF": slot.file("pdf"), "Workbook": slot.file("xlsx")}
            files["Validation"] = slot.validation
            links = {k: v.relative_to(out).as_posix() for k, v in files.items() if v.exists()}
            is_outdated = _printed(now) != _printed(entry)
            listings.append(Listing(entry, links, edition.number, kept, is_outdated))
    absent = absences(db, settings)
    if listings or absent:
        page = render_index(listings, absent, state(db, "currency") or None)
        write_whole(out / "index.html", page.encode())


def _printed(entry: Entry) -> list[str]:
    return [percent(each or 0.0) for each in (entry.var, entry.es, entry.realised)]
