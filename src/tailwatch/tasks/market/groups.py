"""Groups of assets as the settings name them."""

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.market.market import Market


def named_groups(key: str, market: Market, setting: str) -> dict[str, frozenset[str]]:
    """The assets of "column:value", or with "column:*" of each value, by such a name."""
    attribute, _, wanted = (part.strip().casefold() for part in key.partition(":"))
    found: dict[str, set[str]] = {}
    cash = {each.name for each in market.factors if each.kind != "price"}
    for asset, member in market.members(attribute).items():
        if wanted == "*" and attribute != "currency" and asset in cash:
            continue  # foreign cash is of no sector
        if member and asset in market.columns and wanted in ("*", member.casefold()):
            found.setdefault(f"{attribute}:{member}", set()).add(asset)
    if not found:
        raise InputError(
            f'{setting}: "{key}" is no asset with prices, and no group such as "sector:Energy". '
            f"{nearest(key, market.assets)}"
        )
    return {name: frozenset(assets) for name, assets in found.items()}
