"""What a portfolio's readers have had, and what they are still owed."""

from datetime import date, timedelta

from tailwatch.reports.edition import Told
from tailwatch.reports.facts import Absence
from tailwatch.tasks.books.opening import LATE_PRICES
from tailwatch.tasks.desk.faults import FAULT
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.publish.deliver.outbox import Outbox
from tailwatch.tasks.publish.shelf import filled_slots
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.notices import current_notices
from tailwatch.warehouse.runs import last_forecast_days


def report_topic(portfolio: str, day: date) -> str:
    return f"report {portfolio} {day}"


def last_told(desk: Desk, settings: Settings, portfolio: str, before: date) -> Told | None:
    """The last report that went by mail, or where none is mailed, the last that was written."""
    slots = [each for each in filled_slots(desk.out, portfolio) if each.as_of < before]
    outbox, undelivered = Outbox(desk), None
    for slot in reversed(slots if settings.recipients(portfolio) else []):
        if mail := outbox.find(report_topic(portfolio, slot.as_of)):
            if mail.is_done and mail.delivered:
                edition = slot.edition(mail.edition)
                return edition.tells if edition else Told(slot.as_of)
            undelivered = slot.as_of
    if undelivered:
        return Told(undelivered - timedelta(1))
    if not slots:
        return None
    edition = slots[-1].edition(1)
    return edition.tells if edition else Told(slots[-1].as_of)


def absences(db: Database, settings: Settings) -> list[Absence]:
    """The portfolios that have no forecast for the desk's latest day."""
    last_days, found = last_forecast_days(db), []
    notices = current_notices(db, [LATE_PRICES, FAULT])
    latest = max((last_days.get(name, date.min) for name in settings.portfolios), default=date.min)
    for name, portfolio in settings.portfolios.items():
        last = last_days.get(name, date.min)
        own = [each for each in notices if each.portfolio in (name, None) and each.until > last]
        due = max([latest, *(each.until for each in own)])
        if last < due:
            reasons = tuple(dict.fromkeys(each.message for each in own))
            if start := not reasons and portfolio.start_from:
                reasons = (f'It starts from "{start}", which is late.',)
            is_late = all(each.kind == LATE_PRICES for each in own)
            reasons = reasons or ("No run has reached that day for it yet.",)
            found.append(Absence(name, due, last_days.get(name), is_late, reasons))
    return found
