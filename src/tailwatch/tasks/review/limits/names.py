"""The assets and columns that limits and shocks name, which only the data can confirm."""

from collections.abc import Callable

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.currencies import factor_name
from tailwatch.tasks.market.groups import named_groups
from tailwatch.tasks.review.stress.results import Stress


def excluded(market: Market, keys: tuple[str, ...]) -> set[str]:
    """By their own names, or as "column:value" of the assets file."""
    found = {factor_name(key, market.columns) for key in keys}
    for key in keys:
        attribute, _, wanted = (part.strip().casefold() for part in key.partition(":"))
        members = market.members(attribute).items() if wanted else ()
        found |= {asset for asset, member in members if member and member.casefold() == wanted}
    return found


def require_known_names(settings: Settings, market: Market, held: Callable[[], set[str]]) -> None:
    """`held` gives the names of all positions, today's and earlier ones."""
    Stress(market, settings)
    described = market.descriptions
    for name, portfolio in settings.portfolios.items():
        setting = f"portfolios.{name}.limits"
        for limit in portfolio.limits:
            if limit.by.lower() not in ("asset", *described.attributes):
                raise InputError(f'{setting}: by = "{limit.by}" is no column of the assets file.')
            groups = {each.casefold() for each in market.members(limit.by.lower()).values() if each}
            for key in (each for each in limit.exclude if each.casefold() not in groups):
                known = {*market.columns, *described.assets, *market.foreign_cash}
                if key in known or key in (known := known | held()):
                    continue
                if ":" not in key:
                    raise InputError(
                        f'{setting}: "{key}" in exclude is no asset. {nearest(key, known)}'
                    )
                if excluded(market, (key,)) == {key}:
                    named_groups(key, market, setting)  # says what is wrong with it
