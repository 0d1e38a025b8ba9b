"""Explaining every portfolio on one day."""

from contextlib import suppress
from datetime import date
from functools import cache

from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.tasks.books.contracts import Contracts
from tailwatch.tasks.books.stored import books_with_other_lines, with_positions
from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.review.advice import Adviser
from tailwatch.tasks.review.benchmark import benchmark_risk
from tailwatch.tasks.review.explain.changes import Changes, StoredForecast
from tailwatch.tasks.review.explain.contributions import Contributions
from tailwatch.tasks.review.explain.exposures import (
    group_exposures,
    liquidity,
    position_changes,
)
from tailwatch.tasks.review.explain.instruments import sensitivities
from tailwatch.tasks.review.explain.members import member_contributions
from tailwatch.tasks.review.explain.trades import Trades
from tailwatch.tasks.review.limits.gauges import Gauges
from tailwatch.tasks.review.optimised import frontier, store_track_record
from tailwatch.tasks.review.stress.results import NOT_COVERED
from tailwatch.warehouse.explanations import Explanation, day_to_compare, replace_explanations
from tailwatch.warehouse.forecasts import ForecastKey, stored_forecasts
from tailwatch.warehouse.house import add_on_scales
from tailwatch.warehouse.notices import Notice, store_notices, withdraw_notices
from tailwatch.warehouse.runs import latest_run

NOT_EXPLAINED = "not-explained"
LONGEST_COMPARISON = 20  # days; an older report is forgotten, and the day before serves


def explain_day(days: RiskDays, day: date) -> list[Notice]:
    """A failure costs the report its explanation, and not its forecast. Gives a notice for each."""
    db, settings, today = days.db, days.settings, _stored(days, day)
    contributions = Contributions(days.market, days.on(day), days.attribution)
    gauges, headline = Gauges(days), [settings.models.headline]
    gauges.books = {(day, name): each.book for name, each in today.items()}
    gauges.forecasts = stored_forecasts(db, day, day, headline, settings.risk.confidence)
    trades = Trades(days, {name: each.book for name, each in today.items()})
    earlier = cache(lambda since: Changes(days, since, day, _stored(days, since), today))

    def describe(stored: StoredForecast, before: StoredForecast | None, found: Explanation) -> None:
        book, market, scenarios = stored.book, days.market, days.on(day).scenarios(days.attribution)
        own = settings.portfolios[book.portfolio]
        contracts = Contracts.of(db, settings, market, book.portfolio)
        gauges.stress.explain(book, scenarios, found)
        adviser = Adviser(gauges, book, contracts)
        found.hedges += adviser.hedges()
        found.remedies += adviser.remedies()
        found.group_exposures += group_exposures(book, market)
        found.liquidity += liquidity(book, market, contracts, settings.report.volume_share)
        if benchmark := today.get(own.benchmark or ""):
            found.benchmark_risk.append(benchmark_risk(book, benchmark.book, scenarios, market))
        if members := [today[name] for name in own.members or () if name in today]:
            found.member_contributions += member_contributions(stored, members, scenarios)
        if (own.positions or own.members) and before:
            both = (with_positions(db, before.book), with_positions(db, book))
            found.position_changes += position_changes(*both, market, contracts)

    def explain(name: str, stored: StoredForecast) -> Explanation:
        found = contributions.explain(stored.book, stored.headline, stored.add_on)
        found.sensitivities = list(sensitivities(days, stored.book, found.explanations))
        trades.explain(stored.book, found)
        if (mandate := settings.portfolios[name]).optimise:
            store_track_record(db, days.market, mandate, stored.book)
            # Bounds that cannot hold have no frontier, and the day's notices say why.
            with suppress(AllocationError):
                found.frontiers = list(frontier(days, mandate, stored.book))
        since = day_to_compare(db, name, settings.models.headline, day, LONGEST_COMPARISON)
        before = earlier(since).before.get(name) if since in days.market.rows else None
        if before:
            found.changes = earlier(since).explain(name)
        describe(stored, before, found)
        return found

    explanations, notices = {}, []
    for name, stored in today.items():
        try:
            explanations[name] = explain(name, stored)
        except Exception as error:
            message = f"There are no contributions, changes or stress. {Failure.of(error).reason}"
            notices.append(Notice(day, day, NOT_EXPLAINED, message, "error", name))
    replace_explanations(db, day, explanations)
    withdraw_notices(db, [NOT_COVERED], latest_run(db), day)
    store_notices(db, list(gauges.stress.notices(day)), latest_run(db))
    return notices


def _stored(days: RiskDays, day: date) -> dict[str, StoredForecast]:
    settings, found = days.settings, {}
    models = (settings.models.headline, days.attribution.model)
    rows = stored_forecasts(days.db, day, day, models, settings.risk.confidence)
    add_ons = add_on_scales(days.db, day, settings.models.headline)
    for (_, name), book in books_with_other_lines(days.db, day, day).items():
        headline, copula = (rows.get(ForecastKey(day, name, each, 1)) for each in models)
        if headline and name in settings.portfolios:
            found[name] = StoredForecast(book, headline, copula, add_ons.get(name, 1.0))
    return found
