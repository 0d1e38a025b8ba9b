"""Gathering all that one report says from the warehouse's views."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

from tailwatch import __version__
from tailwatch.reports import explained, facts, optimised
from tailwatch.reports.evidence import Count, Evidence, Standing
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.review.validate.backtest import RECENT_DAYS
from tailwatch.warehouse import report_queries as sql
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.report import PortfolioDay, settings_hash_of
from tailwatch.warehouse.runs import state


@dataclass(frozen=True)
class ReportOptions:
    headline: str
    models: tuple[str, ...]
    portfolios: tuple[str, ...]
    currency: str | None = None
    disclaimer: str | None = None
    summaries: Mapping[str, str] = field(default_factory=dict)
    limited: frozenset[str] = frozenset()  # models that are shown only where they forecast
    settings: str = ""  # their digest

    @classmethod
    def of(cls, db: Database, settings: Settings, portfolios: Iterable[str]) -> Self:
        return cls(
            headline=settings.models.headline,
            models=settings.models.names,
            portfolios=tuple(portfolios),
            currency=state(db, "currency") or None,
            disclaimer=settings.report.disclaimer,
            summaries={name: settings.models.summary(name) for name in settings.models.names},
            limited=frozenset(filter(settings.models.most_assets, settings.models.names)),
            settings=settings.digest,
        )


def read_report(day: PortfolioDay, options: ReportOptions) -> facts.Report:
    forecasts = day.read(facts.Forecast, sql.FORECASTS)
    ready = {each.model for each in forecasts if each.horizon == 1}
    model = next(name for name in (options.headline, *options.models) if name in ready)
    lead, notices = facts.lead_forecast(forecasts, model), day.read(facts.Notice, sql.NOTICES)
    if model != options.headline:
        message = f"{options.headline} has no forecast, so the figures here are those of {model}."
        notices = (facts.Notice("error", "headline-replaced", message, None, None), *notices)
    read: Callable[..., Any] = partial(day.read, n_days=RECENT_DAYS, **vars(lead))
    return facts.Report(
        portfolio=day.portfolio,
        as_of=day.as_of,
        version=__version__,
        models=tuple(
            facts.Model(name, options.summaries.get(name))
            for name in dict.fromkeys((options.headline, *options.models))
            if name not in options.limited or any(each.model == name for each in forecasts)
        ),
        currency=options.currency,
        disclaimer=options.disclaimer,
        period=state(day.db, "period") or "day",
        settings_hash=settings_hash_of(day.db, day.as_of, day.portfolio, lead.model),
        book=day.read(facts.Book, sql.BOOK)[0],
        lead=lead,
        forecasts=forecasts,
        outcomes=read(facts.Outcome, sql.OUTCOMES)[::-1],
        backtests=day.read(facts.Backtest, sql.BACKTESTS),
        holdings=day.read(facts.Holding, sql.HOLDINGS),
        notices=notices,
        explained=_explained(read),
        evidence=Evidence(read(Standing, sql.LEAGUE), read(Count, sql.COUNTS)),
        optimised=optimised.Optimised(
            trade_lists=read(optimised.TradeList, sql.TRADE_LISTS),
            wealth=read(optimised.Wealth, sql.WEALTH),
            measures=read(optimised.Measures, sql.MEASURES),
            frontier=read(optimised.FrontierPoint, sql.FRONTIER),
        ),
    )


def _explained(read: Callable[..., Any]) -> explained.Explained:
    basis = next(iter(read(explained.Basis, sql.BASIS)), None)
    return explained.Explained(
        basis=basis,
        add_on=next(iter(read(explained.AddOn, sql.ADD_ON)), None),
        parts=read(explained.Part, sql.PARTS),
        hedges=read(explained.Hedge, sql.HEDGES),
        causes=read(explained.Change, sql.CAUSES),
        change=next(iter(read(explained.Change, sql.CHANGE)), None),
        stress=read(explained.Stress, sql.STRESS),
        limits=read(explained.Limit, sql.LIMITS),
        trends=read(explained.Trend, sql.TRENDS, copula=basis.copula if basis else None)[::-1],
        trades=read(explained.Trade, sql.TRADES),
    )
