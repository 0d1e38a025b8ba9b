"""How a desk is doing, for a person or a monitor."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from cronsim import CronSim

from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.journal import read_journal
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.publish.deliver.outbox import Outbox
from tailwatch.tasks.publish.deliver.overdue import overdue_day
from tailwatch.tasks.publish.readers import absences
from tailwatch.warehouse import runs
from tailwatch.warehouse.limits import red_limits

GRACE = timedelta(hours=2)  # for a scheduled run to finish
STUCK = timedelta(hours=12)


@dataclass(frozen=True)
class Line:
    text: str
    needs_action: bool = False


def desk_status(desk: Desk, max_age: int | None, now: datetime | None = None) -> list[Line]:
    """`max_age`, in days, replaces the schedule's word on when data is too old."""
    settings, now = read_settings(desk.settings_file), now or datetime.now(UTC)
    data = [*_data(desk, settings, max_age, now), *_books(desk, settings)]
    return [*_last_run(desk, now), *data, *_mail(desk, settings)]


def _last_run(desk: Desk, now: datetime) -> Iterator[Line]:
    journal = read_journal(desk)
    if journal is None:
        yield Line("Last run: none", needs_action=True)
        return
    started, status = datetime.fromisoformat(journal.started_at), journal.status
    if status == "running" and not desk.is_locked():
        status = "interrupted"
    is_well = status == "ok" or (status == "running" and now - started < STUCK)
    yield Line(
        f"Last run: {status}, started {started:%Y-%m-%d %H:%M} UTC", needs_action=not is_well
    )
    yield from (Line(f"  {line}") for fault in journal.faults for line in fault.splitlines())


def _data(desk: Desk, settings: Settings, max_age: int | None, now: datetime) -> Iterator[Line]:
    if not desk.warehouse.link.exists():
        return
    with desk.warehouse.read() as db:
        last_days, dates = runs.last_forecast_days(db), runs.latest_trading_days(db)
        period = runs.state(db, "period") or "day"
    local = now.astimezone(ZoneInfo(settings.schedule.timezone))
    last_due = next(CronSim(settings.schedule.cron, local - GRACE, reverse=True))
    by_day: dict[date | None, list[str]] = {}
    for name in settings.portfolios:
        by_day.setdefault(last_days.get(name), []).append(name)
    for day, names in by_day.items():
        if day is None:
            yield Line(f"Data: no forecast for {', '.join(names)}", needs_action=True)
            continue
        age = (local.date() - day).days
        text = f"Data: {', '.join(names)} as of {day}, {age:,} day{'' if age == 1 else 's'} old"
        if max_age is not None:
            yield Line(text, needs_action=age > max_age)
        elif due := overdue_day(settings, dates, period, day, last_due):
            yield Line(f"{text}; {due} is overdue", needs_action=True)
        else:
            yield Line(text)


def _books(desk: Desk, settings: Settings) -> Iterator[Line]:
    """Their readers have been told of these, so they page no one."""
    if not desk.warehouse.link.exists():
        return
    with desk.warehouse.read() as db:
        for each in absences(db, settings):
            if each.is_late:
                yield Line(f"Late: {each.portfolio}. {' '.join(each.reasons)}")
        for name, day in sorted(runs.last_forecast_days(db).items()):
            for limit, use in red_limits(db, name, day) if name in settings.portfolios else ():
                yield Line(f"Limit red: {name} on {day}, {limit}, {use:.0%} used")


def _mail(desk: Desk, settings: Settings) -> Iterator[Line]:
    if settings.email is None:
        yield Line("Mail: not set up")
        return
    waiting = [each for each in Outbox(desk).entries() if not each.is_done]
    yield Line(f"Mail: {len(waiting) or 'none'} undelivered", needs_action=bool(waiting))
    yield from (Line(f"  {each.subject}. {each.error or ''}".rstrip()) for each in waiting)
