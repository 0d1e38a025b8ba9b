"""A day's review, on which its report rests."""

from datetime import date

from tailwatch.tasks.books.stored import books_on
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.review.explain.day import NOT_EXPLAINED, explain_day
from tailwatch.tasks.review.explain.trades import NO_PROPOSAL, proposal_notices
from tailwatch.tasks.review.optimised import store_track_record
from tailwatch.tasks.review.validate.backtest import store_backtests
from tailwatch.tasks.review.validate.copulas import store_copula_comparisons
from tailwatch.tasks.review.validate.health import store_health_notices
from tailwatch.tasks.review.validate.league import store_league
from tailwatch.tasks.review.validate.regulatory import store_regulatory_counts
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.notices import store_notices, withdraw_notices
from tailwatch.warehouse.outcomes import is_reviewed, mark_reviewed
from tailwatch.warehouse.runs import latest_run


def review_day(days: RiskDays, as_of: date) -> list[str]:
    """Backtest and explain the day. Gives the faults, after which the next run tries again."""
    db, settings = days.db, days.settings
    if is_reviewed(db, as_of, settings.digest):
        return []
    validate_day(db, settings, as_of)
    notices = explain_day(days, as_of)
    withdraw_notices(db, [NOT_EXPLAINED, NO_PROPOSAL], latest_run(db), as_of)
    store_notices(db, [*notices, *proposal_notices(days, as_of)], latest_run(db))
    if not notices:
        mark_reviewed(db, as_of, settings.digest)
    return [f'Portfolio "{each.portfolio}" on {as_of}: {each.message}' for each in notices]


def score_day(days: RiskDays, as_of: date) -> list[str]:
    """Only the backtests and track records. A later report of the day reviews it in full."""
    validate_day(days.db, days.settings, as_of)
    for name, book in books_on(days.db, as_of).items():
        if (mandate := days.settings.portfolios.get(name)) and mandate.optimise:
            store_track_record(days.db, days.market, mandate, book)
    return []


def validate_day(db: Database, settings: Settings, as_of: date) -> None:
    seed = settings.estimation.seed
    tested = store_backtests(db, as_of, seed)
    store_league(db, as_of, tested, settings.models.headline, seed)
    with_pnl = {name for name, portfolio in settings.portfolios.items() if portfolio.pnl}
    store_regulatory_counts(db, as_of, tested, with_pnl)
    store_copula_comparisons(db, as_of)
    store_health_notices(db, as_of, settings.models.attribution_model)
