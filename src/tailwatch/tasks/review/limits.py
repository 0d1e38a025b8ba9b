"""Each portfolio's limits, measured on every day that has a forecast."""

from collections.abc import Iterator, Mapping
from datetime import date

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.limits import SEC, Limit
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.currencies import major
from tailwatch.tasks.review.explain.stress import A_YEAR, shocked_assets
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.limits import LimitRule, forget_limits_on, measure_limit
from tailwatch.warehouse.notices import Notice

SEC_YEARS = 3


def require_known_names(settings: Settings, market: Market) -> None:
    """Shocks and limits name assets and columns, which only the data can confirm."""
    for name, shock in settings.stress.items():
        shocked_assets(name, shock, market)
    for name, portfolio in settings.portfolios.items():
        for limit in portfolio.limits:
            if limit.by.lower() not in ("asset", *market.descriptions.attributes):
                raise InputError(
                    f'portfolios.{name}.limits: by = "{limit.by}" is no column of the assets file.'
                )


def concentration_groups(limit: Limit, market: Market) -> dict[str, str | None]:
    """Each asset's group, or None for foreign cash, which counts only towards its currency."""
    if (attribute := limit.by.lower()) == "currency":
        quoted = {a: major(code)[0] for a, code in market.descriptions.column(attribute).items()}
        cash = {each.name: code for code, each in market.foreign_cash.items()}
        return {**quoted, **{a: c for a, c in market.members(attribute).items() if c}, **cash}
    return market.members(attribute) | {each.name: None for each in market.foreign_cash.values()}


def measure_limits(
    db: Database, settings: Settings, market: Market, last_days: Mapping[str, date]
) -> None:
    for name, day in last_days.items():
        forget_limits_on(db, day, name)
        portfolio = settings.portfolios[name]
        for limit in portfolio.limits:
            rule = LimitRule(
                portfolio=name,
                name=limit.label,
                measure=limit.measure,
                unit="money" if limit.max_amount else "fraction",
                maximum=limit.maximum,
                amber=limit.amber,
                model=settings.models.headline,
                horizon=limit.horizon,
                confidence=limit.confidence,
                benchmark=portfolio.benchmark,
                attribute=limit.by.lower(),
            )
            measure_limit(db, rule, day, concentration_groups(limit, market))


def short_history_notices(
    settings: Settings, market: Market, last_days: Mapping[str, date]
) -> Iterator[Notice]:
    for name, day in last_days.items():
        n_days = min(market.rows[day], settings.estimation.window)
        is_bound = any(SEC in limit.label for limit in settings.portfolios[name].limits)
        if is_bound and n_days < SEC_YEARS * A_YEAR[market.period]:
            message = f"{SEC} asks for three years of data, and the models have {n_days} days."
            yield Notice(day, day, "short-for-rule", message, portfolio=name)
