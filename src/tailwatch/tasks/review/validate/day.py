"""All that is tested on a reported day."""

from datetime import date

from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.review.validate.backtest import store_backtests
from tailwatch.tasks.review.validate.copulas import store_copula_comparisons
from tailwatch.tasks.review.validate.health import store_health_notices
from tailwatch.tasks.review.validate.league import store_league
from tailwatch.tasks.review.validate.regulatory import store_regulatory_counts
from tailwatch.warehouse.database import Database


def validate_day(db: Database, settings: Settings, as_of: date) -> None:
    seed = settings.estimation.seed
    tested = store_backtests(db, as_of, seed)
    store_league(db, as_of, tested, settings.models.headline, seed)
    with_pnl = {name for name, portfolio in settings.portfolios.items() if portfolio.pnl}
    store_regulatory_counts(db, as_of, tested, with_pnl)
    store_copula_comparisons(db, as_of)
    store_health_notices(db, as_of, settings.models.attribution_model)
