"""Gathering all that one report says from the warehouse's views."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any, Self

from tailwatch import __version__
from tailwatch.reports import explained, facts, instruments, optimised, positions
from tailwatch.reports.evidence import Count, Evidence, Health, Standing
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.review.validate.backtest import RECENT_DAYS
from tailwatch.warehouse import report_queries as sql
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.report import Batch, PortfolioDay, forecast_portfolios, settings_hash_of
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
    descendants: Mapping[str, list[str]] = field(default_factory=dict)  # by portfolio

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
            descendants={name: settings.descendants(name) for name in settings.portfolios},
        )

    def days(self, db: Database, as_of: date) -> list[PortfolioDay]:
        """Of the portfolios that have a forecast then."""
        ready = forecast_portfolios(db, as_of, (self.headline, *self.models))
        batch = Batch({e: self.descendants.get(e, ()) for e in self.portfolios if e in ready})
        return [PortfolioDay(db, as_of, name, batch) for name in batch.families]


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
        explained=_explained(read, day.portfolio),
        evidence=Evidence(
            read(Standing, sql.LEAGUE), read(Count, sql.COUNTS), read(Health, sql.HEALTH)
        ),
        optimised=optimised.Optimised(
            trade_lists=read(optimised.TradeList, sql.TRADE_LISTS),
            wealth=read(optimised.Wealth, sql.WEALTH),
            measures=read(optimised.Measures, sql.MEASURES),
            frontier=read(optimised.FrontierPoint, sql.FRONTIER),
        ),
        positions=positions.Positions(
            results=read(positions.Result, sql.RESULTS),
            members=read(positions.Member, sql.MEMBERS),
            exposure=next(iter(read(positions.Exposure, sql.EXPOSURE)), None),
            groups=read(positions.GroupExposure, sql.GROUP_EXPOSURES),
            liquidity=read(positions.Liquidity, sql.LIQUIDITY),
            gains=read(positions.Gain, sql.POSITION_PNL),
            dealings=read(positions.Dealing, sql.DEALINGS),
        ),
        instruments=_instruments(read),
        families={name: [name, *options.descendants[name]] for name in day.family},
    )


def _instruments(read: Callable[..., Any]) -> instruments.Instruments | None:
    if not (totals := read(instruments.Totals, sql.INSTRUMENT_TOTALS)):
        return None
    return instruments.Instruments(
        totals[0],
        read(instruments.RiskClass, sql.RISK_CLASSES),
        read(instruments.Rung, sql.RUNGS),
        read(instruments.GridPoint, sql.GRID),
    )


def _explained(read: Callable[..., Any], portfolio: str) -> explained.Explained:
    limits = read(explained.Limit, sql.LIMITS)
    basis = next(iter(read(explained.Basis, sql.BASIS)), None)
    return explained.Explained(
        basis=basis,
        add_on=next(iter(read(explained.AddOn, sql.ADD_ON)), None),
        parts=read(explained.Part, sql.PARTS),
        hedges=read(explained.Hedge, sql.HEDGES),
        causes=read(explained.Change, sql.CAUSES),
        change=next(iter(read(explained.Change, sql.CHANGE)), None),
        stress=read(explained.Stress, sql.STRESS),
        position_stress=read(explained.PositionStress, sql.POSITION_STRESS),
        reverse=read(explained.Reverse, sql.REVERSE),
        limits=tuple(each for each in limits if each.portfolio == portfolio),
        members_limits=tuple(each for each in limits if each.portfolio != portfolio),
        remedies=read(explained.Remedy, sql.REMEDIES),
        trends=read(explained.Trend, sql.TRENDS, copula=basis.copula if basis else None)[::-1],
        trades=read(explained.Trade, sql.TRADES),
    )
