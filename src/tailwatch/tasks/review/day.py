"""A day's review, on which its report rests, and reporting any stored day."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from threadpoolctl import threadpool_limits

from tailwatch.errors import InputError
from tailwatch.tasks.commands.inputs import stored_market
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market import Market
from tailwatch.tasks.publish.render import Rendered, render_reports, write_index
from tailwatch.tasks.publish.report_facts import ReportOptions
from tailwatch.tasks.review.explain.day import NOT_EXPLAINED, explain_day
from tailwatch.tasks.review.optimised import store_track_record
from tailwatch.tasks.review.validate.day import validate_day
from tailwatch.warehouse.books import stored_books
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import forecast_span, latest_forecast_date
from tailwatch.warehouse.notices import store_notices, withdraw_notices
from tailwatch.warehouse.outcomes import is_reviewed, mark_reviewed
from tailwatch.warehouse.runs import latest_run, state


def review_day(db: Database, settings: Settings, market: Market, as_of: date) -> list[str]:
    """Backtest and explain the day. Gives the faults, after which the next run tries again."""
    if is_reviewed(db, as_of, settings.digest):
        return []
    validate_day(db, settings, as_of)
    notices = explain_day(db, settings, market, as_of)
    withdraw_notices(db, [NOT_EXPLAINED], latest_run(db), as_of)
    store_notices(db, notices, latest_run(db))
    if not notices:
        mark_reviewed(db, as_of, settings.digest)
    return [f'Portfolio "{each.portfolio}" on {as_of}: {each.message}' for each in notices]


def score_day(db: Database, settings: Settings, market: Market, as_of: date) -> list[str]:
    """Only the backtests and track records. A later report of the day reviews it in full."""
    validate_day(db, settings, as_of)
    for book in stored_books(db, as_of, as_of):
        if (mandate := settings.portfolios.get(book.portfolio)) and mandate.optimise:
            store_track_record(db, market, mandate, book)
    return []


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


def report_day(desk: Desk, as_of: date | None) -> Rendered:
    """Render a stored day. One that a backfill passed over has its review stored first."""
    settings = read_settings(desk.settings_file)
    desk.upgrade()
    with desk.warehouse.read() as db:
        day = _stored_day(db, as_of)
        reviewed = is_reviewed(db, day, settings.digest)
    faults = []
    if not reviewed:
        with desk.lock(), threadpool_limits(1), desk.warehouse.draft() as db:
            faults = review_day(db, settings, stored_market(db, desk.folder, settings), day)
    rendered = render_days(desk, settings, dict.fromkeys(settings.portfolios, day))
    if not rendered.files and not rendered.faults:
        raise InputError(
            f"None of the portfolios and models has a forecast on {day}. "
            "If the settings have changed, `tailwatch run` will make them."
        )
    return Rendered(rendered.files, (*faults, *rendered.faults))


def _stored_day(db: Database, as_of: date | None) -> date:
    span = forecast_span(db)
    if span is None:
        raise InputError("The warehouse has no forecasts yet. Make them: tailwatch run")
    day = latest_forecast_date(db, as_of or date.max)
    if day is None or (as_of and day != as_of):
        nearest = f" The nearest earlier day is {day}." if day else ""
        raise InputError(
            f"No forecast is stored for {as_of}; they run from {span[0]} to {span[1]}.{nearest}"
        )
    return day
