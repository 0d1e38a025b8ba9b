"""How much of an asset one traded unit is, so that trades count as the held lines do."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market import Market
from tailwatch.warehouse import runs
from tailwatch.warehouse.database import Database

_FACT = "contracts"


def keep_contracts(db: Database, positions: Mapping[str, pd.DataFrame]) -> None:
    """What each portfolio's latest lines say, for commands that do not read its file."""
    found = {}
    for name, rows in positions.items():
        traded = rows[rows["kind"].isin(["asset", "future"])].sort_values("date", kind="stable")
        sized = traded.dropna(subset="multiplier")
        found[name] = {
            "futures": sorted(set(traded["asset"][traded["kind"] == "future"])),
            "multipliers": dict(zip(sized["asset"], sized["multiplier"], strict=True)),
        }
    runs.keep_state(db, _FACT, json.dumps(found))


@dataclass(frozen=True)
class Contracts:
    futures: frozenset[str]
    multipliers: Mapping[str, float]

    @classmethod
    def of(cls, db: Database, settings: Settings, market: Market, portfolio: str) -> "Contracts":
        """The positions that a portfolio holds or starts from outrank the assets file."""
        held = settings.portfolios[portfolio].start_from or portfolio
        kept = json.loads(runs.state(db, _FACT) or "{}")
        stated = pd.Series(market.descriptions.column("multiplier"), dtype=object)
        multipliers = pd.to_numeric(stated, errors="coerce").dropna().to_dict()
        futures = market.descriptions.of_type("future")
        for own in filter(None, map(kept.get, (held, *settings.descendants(held)))):
            futures.update(own["futures"])
            multipliers |= own["multipliers"]
        return cls(frozenset(futures), multipliers)

    def price(self, asset: str, market: Market, row: int) -> float:
        """Of one traded unit in the base currency. NaN without a price or a future's multiplier."""
        column = market.columns.get(asset)
        if column is None or not market.listed[row, column] or market.series[column].is_returns:
            return np.nan
        size = float(self.multipliers.get(asset, np.nan if asset in self.futures else 1.0))
        return size * float(market.series[column].value(np.array([row]), row)[0])
