"""What Python users call. Each function turns its arguments over to a command's own task."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

import pandas as pd

from tailwatch.errors import InputError, TailwatchError
from tailwatch.tasks.books.trading import Trade
from tailwatch.tasks.commands.night import run_night
from tailwatch.tasks.commands.one_forecast import finite, forecast_weights
from tailwatch.tasks.commands.scenarios import DrawnDay, draw_day
from tailwatch.tasks.commands.update import Request
from tailwatch.tasks.commands.what_if import COLUMNS, what_if
from tailwatch.tasks.desk import folder
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.warehouse.query import query_frame

log = logging.getLogger(__name__)


def forecast(
    prices: pd.DataFrame, weights: Mapping[str, float], model: str = "joint"
) -> pd.DataFrame:
    """The next day's value at risk and expected shortfall of a portfolio, with no desk.

    `prices` has dates down and assets across, adjusted for splits and dividends. `weights` are
    fractions of net asset value by asset; a short is negative, and the rest is cash. The result has
    the columns `var` and `es`, as positive fractions, and a row for each confidence level.

        tailwatch.forecast(prices, {"AAPL": 0.6, "KO": 0.4}).loc[0.99, "var"]
    """
    return forecast_weights(prices, weights, model)


@dataclass(frozen=True)
class Run:
    """What a night produced: its last day, and the paths of its reports."""

    as_of: date
    reports: tuple[Path, ...]


@dataclass(frozen=True)
class Day:
    """A desk at one close, with the equally likely scenarios of the day after it."""

    as_of: date
    _drawn: DrawnDay = field(repr=False, compare=False)

    def scenarios(self) -> pd.DataFrame:
        """Scenarios down, risk factors across.

        Prices, currencies and volatilities have simple returns. Curves and spreads have absolute
        changes, in which 0.0001 is a basis point.
        """
        return self._drawn.moves()

    def pnl(self, portfolio: str) -> pd.DataFrame:
        """Scenarios down, positions across: the gain in the base currency."""
        return self._drawn.gains(portfolio)


@dataclass(frozen=True)
class Desk:
    """A desk's folder. It holds nothing open, so each call sees the latest published night."""

    _desk: folder.Desk

    def run(
        self,
        *,
        as_of: date | str | None = None,
        restate_from: date | str | None = None,
        email: bool = True,
    ) -> Run:
        """One night, as `tailwatch run --direct`. Faults are raised once the rest is published."""
        request = Request(_date("as_of", as_of), _date("restate_from", restate_from), email)
        night = run_night(self._desk, request)
        if night.faults:
            raise TailwatchError("\n".join(night.faults))
        return Run(night.as_of, night.reports)

    def sql(self, query: str) -> pd.DataFrame:
        """The result of a read-only query of the warehouse, such as "FROM forecasts"."""
        with self._desk.warehouse.read() as db:
            return query_frame(db, query)

    def what_if(
        self,
        portfolio: str | None = None,
        *,
        quantity: Mapping[str, float] | None = None,
        value: Mapping[str, float] | None = None,
        weight: Mapping[str, float] | None = None,
    ) -> pd.DataFrame:
        """The risk before and after trades, as `tailwatch what-if --format csv` gives it.

        Trades are by asset: in shares or contracts, in the base currency, or as fractions of net
        asset value. A sale is negative.

            desk.what_if("core", quantity={"AAPL": -2000})
        """
        given = {"quantity": quantity, "value": value, "weight": weight}
        trades = [
            Trade(asset, unit, size)
            for unit, sizes in given.items()
            for asset, size in finite(unit, {} if sizes is None else sizes).items()
        ]
        if not trades:
            raise InputError('Name a trade, such as weight={"AAPL": -0.02}.')
        found = what_if(self._desk, portfolio, trades, None)
        for warning in found.warnings:
            log.warning("%s", warning)
        return pd.DataFrame(found.rows(), columns=COLUMNS)

    def day(self, as_of: date | str | None = None) -> Day:
        """A day that has a forecast, by default the latest. Its scenarios are drawn again."""
        drawn = draw_day(self._desk, _date("as_of", as_of))
        return Day(drawn.as_of, drawn)


def open_desk(path: str | os.PathLike[str] = ".") -> Desk:
    """The desk whose `tailwatch.toml` is in this folder. Its settings are checked at once."""
    desk = folder.Desk(Path(path).expanduser().resolve())
    read_settings(desk.settings_file)
    return Desk(desk)


def _date(name: str, given: date | str | None) -> date | None:
    if given is not pd.NaT and isinstance(given, date | None):
        return given.date() if isinstance(given, datetime) else given
    try:
        return date.fromisoformat(str(given))
    except ValueError:
        raise InputError(f'{name}: "{given}" is not a date such as 2020-01-31.') from None
