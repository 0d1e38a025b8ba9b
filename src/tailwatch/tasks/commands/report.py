"""`tailwatch report`."""

from datetime import date

from threadpoolctl import threadpool_limits

from tailwatch.errors import InputError
from tailwatch.tasks.books.inputs import stored_market
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.market import Timeline
from tailwatch.tasks.publish.press import open_press
from tailwatch.tasks.publish.render import Rendered, render_days
from tailwatch.tasks.review.day import review_day
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import forecast_span, latest_forecast_date
from tailwatch.warehouse.outcomes import is_reviewed


def report_day(desk: Desk, as_of: date | None, validation: bool = False) -> Rendered:
    """Render a stored day. One that a backfill passed over has its review stored first."""
    settings = read_settings(desk.settings_file)
    with desk.read() as db:
        day = stored_day(db, as_of)
        reviewed = is_reviewed(db, day, settings.digest)
    faults = []
    if not reviewed:
        with desk.lock(), threadpool_limits(1), desk.warehouse.draft() as db:
            timeline = Timeline.stored(db, stored_market(db, desk.folder, settings), settings, day)
            faults = review_day(RiskDays(db, timeline), day)
    days = dict.fromkeys(settings.portfolios, day)
    with open_press(len(days) if len(days) > 1 else 0) as press:
        rendered = render_days(desk, settings, days, press, validation)
    if not rendered.files and not rendered.faults:
        raise InputError(
            f"None of the portfolios and models has a forecast on {day}. "
            "If the settings have changed, `tailwatch run` will make them."
        )
    return Rendered(rendered.files, (*faults, *rendered.faults))


def stored_day(db: Database, as_of: date | None) -> date:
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
