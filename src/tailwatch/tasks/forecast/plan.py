"""Which forecasts a night has to make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.scopes import AssetCaps
from tailwatch.tasks.market import Block, Timeline
from tailwatch.warehouse.books import days_holding_more
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import ForecastKey, missing_forecasts
from tailwatch.warehouse.runs import first_nights


@dataclass(frozen=True)
class BlockPlan:
    """A block, and the forecasts that it lacks."""

    block: Block
    missing: list[ForecastKey]

    def days(self, portfolio: str | None = None) -> list[date]:
        return sorted({key.as_of for key in self.missing if portfolio in (None, key.portfolio)})


def plan(db: Database, timeline: Timeline, last_days: Mapping[str, date]) -> list[BlockPlan]:
    """Without portfolios known to be too large for a model, which every night would try again."""
    settings, caps = timeline.settings, AssetCaps(timeline.settings)
    larger = {most: days_holding_more(db, most) for most in set(caps.most.values())}
    plans: dict[date, BlockPlan] = {}
    for key in due_forecasts(db, timeline, settings.models.fitted, last_days):
        block = timeline.block(key.as_of)
        if caps.takes_desk(key.model, block) or not (
            settings.portfolios[key.portfolio].optimise
            or (key.as_of, key.portfolio) in larger[caps.most[key.model]]
        ):
            plans.setdefault(block.fitted_on, BlockPlan(block, [])).missing.append(key)
    return list(plans.values())


def due_forecasts(
    db: Database, timeline: Timeline, models: Sequence[str], last_days: Mapping[str, date]
) -> list[ForecastKey]:
    """Those not stored yet, by date and then horizon.

    Beyond one day, most dates would overlap. So a horizon is due only on the dates that its
    backtest uses, on each portfolio's last day, and for a limit on each day since its first night.
    """
    due, risk, dates = [], timeline.settings.risk, timeline.dates
    for horizon in risk.horizons:
        tested = set(dates[::horizon])
        watched = _watched_from(timeline.settings, horizon, first_nights(db))
        first = min(watched.values(), default=date.max)
        days = [day for day in dates if day in tested or day >= first or day in last_days.values()]
        for key in missing_forecasts(db, days, list(last_days), models, horizon, risk.confidence):
            last = last_days[key.portfolio]
            is_wanted = key.as_of in tested or key.as_of >= watched.get(key.portfolio, date.max)
            if key.as_of == last or (key.as_of < last and is_wanted):
                due.append(key)
    return sorted(due, key=lambda key: (key.as_of, key.horizon))


def _watched_from(settings: Settings, horizon: int, first: Mapping[str, date]) -> dict[str, date]:
    """By portfolio, the day from which a limit needs its forecasts at this horizon."""
    found: dict[str, date] = {}
    for name, portfolio in settings.portfolios.items():
        for limit in portfolio.limits if name in first else ():
            if limit.is_forecast and limit.horizon == horizon:
                other = portfolio.benchmark if limit.measure == "relative-var" else None
                for each in filter(None, (name, other)):
                    found[each] = min(first[name], found.get(each, date.max))
    return found
