"""What a night mails: each portfolio's latest report, a warning of missing prices, an alert."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime

from pydantic import ValidationError

from tailwatch.errors import InputError, TailwatchError
from tailwatch.reports.facts import Notice
from tailwatch.reports.mail import STALE_KINDS, Letter, render_mail
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.email import Email
from tailwatch.tasks.desk.settings.file import read_settings, read_toml
from tailwatch.tasks.desk.settings.schema import Settings, short_hash
from tailwatch.tasks.publish.deliver.outbox import Outbox, send_at_once
from tailwatch.tasks.publish.report_facts import ReportOptions, read_report
from tailwatch.warehouse.books import booked_days
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.report import PortfolioDay, forecast_portfolios
from tailwatch.warehouse.report_queries import NOTICES


def queue_night(
    desk: Desk,
    settings: Settings,
    last_days: Mapping[str, date],
    overdue: Mapping[str, date],
    faults: Sequence[str],
) -> None:
    """`overdue` has the trading day that a portfolio should have reached."""
    outbox = Outbox(desk)
    with desk.warehouse.read() as db:
        for name, day in last_days.items():
            has_forecast = name in forecast_portfolios(db, day, settings.models.names)
            if settings.recipients(name) and has_forecast and day == max(booked_days(db, name)):
                _queue_report(outbox, db, settings, name, day)
            if name in overdue and settings.recipients(name):
                _queue_warning(outbox, db, name, day, overdue[name])
    if faults:
        _queue_alert(outbox, "ran with faults", faults)


def send_waiting(desk: Desk, settings: Settings) -> list[str]:
    """Gives the faults. A server that cannot be reached raises a `TransientError`."""
    return Outbox(desk).send(settings.email, settings.recipients) if settings.email else []


def mail_failure(desk: Desk, reason: str) -> list[str]:
    """Tell of a run that published nothing, if at least the `[email]` table can be read."""
    try:
        tables = {key.lower(): table for key, table in read_toml(desk.settings_file).items()}
        email = Email.model_validate(tables["email"])
    except (InputError, KeyError, OSError, ValidationError):
        return []
    outbox, to = Outbox(desk), email.alerts_to or email.to
    with suppress(InputError):
        to = read_settings(desk.settings_file).recipients(None)
    lines = [reason, "The published warehouse and the earlier reports are whole."]
    try:
        try:
            _queue_alert(outbox, "FAILED", lines)
        except OSError:  # a full disk must not silence the alert about it
            send_at_once(email, desk.folder, to, _alert(desk, "FAILED", lines))
            return []
        return outbox.send(email, lambda _: to, alerts_only=True)
    except (TailwatchError, OSError) as error:
        return [str(error)]


def _queue_report(outbox: Outbox, db: Database, settings: Settings, name: str, day: date) -> None:
    report = read_report(PortfolioDay(db, day, name), ReportOptions.of(db, settings, [name]))
    lead, topic = report.lead, f"report {name} {day}"
    version = short_hash(f"{lead.var:.8f} {lead.es:.8f} {lead.var_amount or 0:.0f}")
    earlier = outbox.find(topic)
    # The HTML stands in for a PDF that could not be made.
    files = [outbox.desk.out / str(day) / f"{name}.{kind}" for kind in ("pdf", "html")]
    file = next((each for each in files if each.exists()), None)
    if file and not (earlier and earlier.version == version):
        is_restated = bool(earlier and (earlier.delivered or "Restated" in earlier.subject))
        attachment = f"{name}-{day}{file.suffix}"
        letter = render_mail(report, is_restated=is_restated, attachment=attachment)
        outbox.queue(topic, version, name, letter, file)


def _queue_warning(outbox: Outbox, db: Database, name: str, last: date, due: date) -> None:
    notices = PortfolioDay(db, last, name).read(Notice, NOTICES)
    causes = [each.message for each in notices if each.kind in STALE_KINDS]
    lines = [
        f"{due} was a trading day, and {name} has no report for it: its prices have not come.",
        *causes,
        f"The latest figures are those of {last}. The next run catches up when the prices are in.",
    ]
    if not outbox.find(topic := f"overdue {name} {due}"):
        subject = f"[NO NEW PRICES] {name}: no report for {due}"
        outbox.queue(topic, "", name, Letter(subject, "\n\n".join(lines)), None)


def _queue_alert(outbox: Outbox, what: str, lines: Sequence[str]) -> None:
    """The same alert goes once a day at most."""
    letter = _alert(outbox.desk, what, lines)
    if not outbox.find(topic := f"{letter.subject} {short_hash(letter.text)}"):
        outbox.queue(topic, "", None, letter, None)


def _alert(desk: Desk, what: str, lines: Sequence[str]) -> Letter:
    subject = f"[ALERT] Tailwatch {what} on {datetime.now(UTC).date()}"
    return Letter(subject, "\n\n".join([f"Desk: {desk.folder}", *lines]))
