"""The prices that a study is given, read and cleaned as on any night."""

from dataclasses import dataclass, field
from datetime import date, datetime

import numpy as np
import pandas as pd

from tailwatch import __version__
from tailwatch.errors import InputError
from tailwatch.tasks.commands.inputs import read_inputs
from tailwatch.tasks.commands.starter import from_desk
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.desk.settings.data import Data
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.series import read_series
from tailwatch.warehouse import runs
from tailwatch.warehouse.database import Database

RISKLESS = "RF"


@dataclass(frozen=True)
class Choices:
    """What the command line asks for. With no prices, the desk's own `[data]` serves."""

    prices: tuple[str, ...] = ()
    returns: str | None = None
    assets: str | None = None
    market_values: tuple[str, ...] = ()
    size_column: str | None = None
    only: tuple[str, ...] = ()
    until: date | None = None
    short: bool = False


@dataclass(frozen=True)
class Panel:
    market: Market
    assets: tuple[str, ...]  # those to study, in the order asked for
    sources: tuple[str, ...] = ()
    values: pd.DataFrame = field(default_factory=pd.DataFrame)  # date, asset, value

    def prices(self) -> pd.DataFrame:
        """In the base currency, with a gap wherever the models would see one."""
        market, last = self.market, len(self.market.dates) - 1
        columns = [market.columns[asset] for asset in self.assets]
        growth = np.cumprod(1.0 + np.nan_to_num(market.pnl_returns[:, columns]), axis=0)
        ends = [market.series[column].value(np.array([last]), last)[0] for column in columns]
        known = ~np.isnan(market.model_returns[:, columns])
        # A price is known on the day of a return, and on the day before an asset's first.
        known[np.maximum(known.argmax(axis=0) - 1, 0), np.arange(len(columns))] = True
        prices = np.where(known, growth / growth[-1] * ends, np.nan)
        return pd.DataFrame(prices, pd.DatetimeIndex(market.dates, name="date"), list(self.assets))


def read_panel(desk: Desk, choices: Choices) -> Panel:
    settings = Settings.model_validate({"data": _data(desk, choices)})
    # Not a copy of the desk's warehouse, whose stored prices would join those that were named.
    with Desk(desk.state / "none").warehouse.scratch() as db:
        run_id = runs.begin_run(db, datetime.now(), __version__, settings.digest)
        inputs = read_inputs(db, desk.folder, settings, run_id)
        market = inputs.market
        values = _sizes(market, choices.size_column) if choices.size_column else _values(db)
    if inputs.outages:
        raise InputError(f"{inputs.outages[0].source} is down. {inputs.outages[0].reason}")
    held = [each.name for each in market.factors if each.kind == "price" and each.name != RISKLESS]
    for asset in choices.only:
        if asset not in held:
            raise InputError(f'--only: "{asset}" has no prices. {nearest(asset, held)}')
    # A URL may hold a secret after its "?".
    names = tuple(each.path.split("?")[0].rsplit("/")[-1] for each in settings.data.prices)
    return Panel(market, tuple(dict.fromkeys(choices.only or held)), names, values)


def _data(desk: Desk, choices: Choices) -> Data:
    if choices.prices:
        paths = [from_desk(desk, each) for each in choices.prices]
        given = {"prices": [{"path": path, "returns": choices.returns} for path in paths]}
        data = Data.model_validate(given)
    elif choices.returns or not desk.settings_file.is_file():
        raise InputError("Name the price files with --prices, or a desk that has some with --desk.")
    else:
        data = read_settings(desk.settings_file).data
    table = data.model_dump(exclude_defaults=True)
    if choices.assets:
        table["assets"] = from_desk(desk, choices.assets)
    if choices.market_values:
        table["market_values"] = [from_desk(desk, each) for each in choices.market_values]
    return Data.model_validate(table)


def _values(db: Database) -> pd.DataFrame:
    series = [
        pd.DataFrame({"date": each.days, "asset": each.name, "value": each.price})
        for each in read_series(db, "market value")
    ]
    return pd.concat(series).dropna() if series else pd.DataFrame()


def _sizes(market: Market, column: str) -> pd.DataFrame:
    """Undated sizes, passed off as known from the first day."""
    cells = pd.Series(market.descriptions.column(column), dtype=object)
    sizes = pd.to_numeric(cells, errors="coerce")
    sizes = sizes[sizes.index.isin(market.assets) & (sizes > 0)]
    if sizes.empty:
        raise InputError(
            f'--size-column: the assets file has no column "{column}" with positive numbers for '
            "these assets. Name the file with --assets."
        )
    return pd.DataFrame({"date": market.dates[0], "asset": sizes.index, "value": sizes.to_numpy()})
