"""Which forecasts a night has to make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from tailwatch.tasks.forecast.scopes import AssetCaps
from tailwatch.tasks.market import Block, Timeline
from tailwatch.warehouse.books import days_holding_more
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import ForecastKey, missing_forecasts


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
    backtest uses, and on each portfolio's last day.
    """
    due, risk, dates = [], timeline.settings.risk, timeline.dates
    for horizon in risk.horizons:
        tested = set(dates[::horizon])
        days = sorted(tested | (set(last_days.values()) & set(dates)))
        for key in missing_forecasts(db, days, list(last_days), models, horizon, risk.confidence):
            last = last_days[key.portfolio]
            if key.as_of == last or (key.as_of < last and key.as_of in tested):
                due.append(key)
    return sorted(due, key=lambda key: (key.as_of, key.horizon))
