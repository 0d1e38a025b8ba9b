"""Gathering all that one report says from the warehouse's views."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

from tailwatch import __version__
from tailwatch.reports import explained, facts, optimised
from tailwatch.reports.evidence import Count, Evidence, Standing
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.review.validate.backtest import RECENT_DAYS
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.report import PortfolioDay, settings_hash_of
from tailwatch.warehouse.report_explained import ExplainedDay
from tailwatch.warehouse.report_optimised import OptimisedDay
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
        )


def read_report(day: PortfolioDay, options: ReportOptions) -> facts.Report:
    forecasts = day.forecasts(facts.Forecast)
    ready = {each.model for each in forecasts if each.horizon == 1}
    model = next(name for name in (options.headline, *options.models) if name in ready)
    lead, notices = facts.lead_forecast(forecasts, model), day.notices(facts.Notice)
    if model != options.headline:
        message = f"{options.headline} has no forecast, so the figures here are those of {model}."
        notices = (facts.Notice("error", "headline-replaced", message, None, None), *notices)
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
        book=day.book(facts.Book),
        lead=lead,
        forecasts=forecasts,
        outcomes=day.outcomes(
            facts.Outcome, lead.model, lead.horizon, lead.confidence, RECENT_DAYS
        ),
        backtests=day.backtests(facts.Backtest),
        holdings=day.holdings(facts.Holding),
        notices=notices,
        explained=_explained(ExplainedDay(day, lead.model, lead.confidence)),
        evidence=Evidence(day.league(Standing, lead.confidence), day.counts(Count, lead.model)),
        optimised=optimised.Optimised(
            trade_lists=OptimisedDay(day).trade_lists(optimised.TradeList),
            wealth=OptimisedDay(day).wealth(optimised.Wealth),
            measures=OptimisedDay(day).measures(optimised.Measures),
            frontier=OptimisedDay(day).frontier(optimised.FrontierPoint),
        ),
    )


def _explained(day: ExplainedDay) -> explained.Explained:
    basis = day.basis(explained.Basis)
    return explained.Explained(
        basis=basis,
        parts=day.parts(explained.Part),
        hedges=day.hedges(explained.Hedge),
        causes=day.causes(explained.Change),
        change=day.change(explained.Change),
        stress=day.stress(explained.Stress),
        limits=day.limits(explained.Limit),
        trends=day.trends(explained.Trend, basis.copula if basis else None, RECENT_DAYS),
        trades=day.trades(explained.Trade),
    )
