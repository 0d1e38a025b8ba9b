"""What a night mails: each portfolio's latest report, or else word that there is none."""

from collections.abc import Mapping, Sequence
from datetime import date

from tailwatch.reports.facts import Absence, Notice, Report
from tailwatch.reports.mail import STALE_KINDS, render_absence, render_mail
from tailwatch.tasks.desk.settings.schema import Settings, short_hash
from tailwatch.tasks.publish.deliver.alerts import queue_alert
from tailwatch.tasks.publish.deliver.outbox import Outbox
from tailwatch.tasks.publish.readers import absences, report_topic
from tailwatch.tasks.publish.render import Rendered
from tailwatch.tasks.publish.shelf import Slot
from tailwatch.warehouse.books import booked_days
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.report import PortfolioDay
from tailwatch.warehouse.report_queries import NOTICES


def queue_night(
    outbox: Outbox,
    settings: Settings,
    last_days: Mapping[str, date],
    overdue: Mapping[str, date],
    rendered: Rendered,
    faults: Sequence[str],
) -> None:
    """`overdue` has the trading day that a portfolio should have reached."""
    with outbox.desk.warehouse.read() as db:
        absent = {each.portfolio: each for each in absences(db, settings)}
        for name in filter(settings.recipients, settings.portfolios):
            day = last_days.get(name)
            if day and day < max(booked_days(db, name), default=day):
                continue  # an earlier day was asked for
            if report := rendered.reports.get(name):
                _queue_report(outbox, report)
            elif day and name in rendered.failures:
                absent[name] = Absence(name, day, None, False, (rendered.failures[name],))
            if day and name in overdue:
                _queue_absence(outbox, _overdue(db, name, day, overdue[name]), "NO NEW PRICES")
            elif each := absent.get(name):
                _queue_absence(outbox, each, "LATE" if each.is_late else "NO REPORT")
    if faults:
        queue_alert(outbox, "ran with faults", faults)


def send_waiting(outbox: Outbox, settings: Settings) -> None:
    """Lasting faults are noted on the outbox. One that may pass raises a `TransientError`."""
    assert settings.email
    outbox.send(settings.email, settings.recipients)
    if lost := [each.error or each.subject for each in outbox.lost if each.portfolio]:
        queue_alert(outbox, "could not deliver a report", lost)
        outbox.send(settings.email, settings.recipients, alerts_only=True)


def _queue_report(outbox: Outbox, report: Report) -> None:
    lead, name, day = report.lead, report.portfolio, report.as_of
    topic, slot = report_topic(name, day), Slot(outbox.desk.out, day, name)
    version = short_hash(f"{lead.var:.8f} {lead.es:.8f} {lead.var_amount or 0:.0f}")
    # The HTML stands in for a PDF that could not be made.
    file = slot.file("pdf") if slot.file("pdf").exists() else slot.file("html")
    earlier = outbox.find(topic)
    is_restated = bool(earlier and (earlier.delivered or earlier.subject.startswith("[Restated")))
    letter = render_mail(
        report,
        is_restated=is_restated,
        attachment=f"{name}-{day}{file.suffix}",
        validation=f"out/{day}/{slot.validation.name}" if slot.validation.exists() else None,
    )
    outbox.queue(topic, name, letter, file, version, report.edition.number if report.edition else 1)


def _overdue(db: Database, name: str, last: date, due: date) -> Absence:
    notices = PortfolioDay(db, last, name).read(Notice, NOTICES)
    causes = [each.message for each in notices if each.kind in STALE_KINDS]
    return Absence(
        name, due, last, True, ("Its prices for that trading day have not come.", *causes)
    )


def _queue_absence(outbox: Outbox, absence: Absence, alarm: str) -> None:
    topic = f"{'overdue' if absence.is_late else 'absent'} {absence.portfolio} {absence.due}"
    outbox.queue(topic, absence.portfolio, render_absence(absence, alarm))
