"""One forecast from a frame of prices: a night's first steps, on a desk that is thrown away."""

import logging
import math
from collections.abc import Mapping
from datetime import datetime
from numbers import Real
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from threadpoolctl import threadpool_limits

from tailwatch import __version__
from tailwatch.errors import InputError, TailwatchError
from tailwatch.tasks.commands.inputs import read_inputs
from tailwatch.tasks.desk.faults import describe_faults
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.desk.settings.models import require_known
from tailwatch.tasks.desk.settings.schema import Schedule, Settings
from tailwatch.tasks.desk.workers.cluster import connect
from tailwatch.tasks.forecast.catch_up import catch_up
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.forecast.house import forecast_house
from tailwatch.tasks.forecast.portfolios import open_portfolios
from tailwatch.tasks.market import Timeline
from tailwatch.warehouse import runs
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.notices import store_notices
from tailwatch.warehouse.one_forecast import forecast_levels, warnings_given

log = logging.getLogger(__name__)
PRICES, WEIGHTS = "prices", "weights"  # the files' names, by which messages call them
LIKELY_PERCENT = 20  # as in a positions file


def finite(what: str, sizes: Mapping[str, float]) -> dict[str, float]:
    """A mapping or a pandas Series of numbers by asset, checked."""
    if not hasattr(sizes, "items"):
        raise InputError(f'{what} should give a number for each asset, as {{"AAPL": 0.5}}.')
    checked: dict[str, float] = {}
    for asset, size in sizes.items():
        if isinstance(size, bool) or not (isinstance(size, Real) and math.isfinite(size)):
            raise InputError(f"{what}: {asset} has {size!r}, which is not a finite number.")
        if str(asset) in checked:
            raise InputError(f"{what}: {asset} is given twice.")
        checked[str(asset)] = float(size)
    return checked


def forecast_weights(
    prices: pd.DataFrame, weights: Mapping[str, float], model: str
) -> pd.DataFrame:
    table, held = _dated(prices), finite(WEIGHTS, weights)
    if not any(held.values()):
        raise InputError("weights: nothing is held.")
    if (gross := sum(map(abs, held.values()))) >= LIKELY_PERCENT:
        raise InputError(f"weights: their sizes add up to {gross:g}. Write 0.25 for 25%.")
    priced = list(table.columns[table.notna().any()])
    for asset in (each for each in held if each not in priced):
        raise InputError(f"weights: {asset} has no prices. {nearest(asset, priced)}")
    settings = _settings(held, model.lower())
    with TemporaryDirectory(prefix="tailwatch-") as name, threadpool_limits(1):
        desk = Desk(Path(name))
        table.reset_index(allow_duplicates=True).to_csv(desk.folder / PRICES, index=False)
        pd.Series(held, name="weight").to_csv(desk.folder / WEIGHTS, index_label="asset")
        with desk.warehouse.scratch() as db:
            _forecast_last_day(db, desk, settings)
            for warning in warnings_given(db, list(held)):
                log.warning("%s", warning)
            return forecast_levels(db, settings.models.headline)


def _dated(prices: pd.DataFrame) -> pd.DataFrame:
    shape = "prices should be a pandas DataFrame, with dates as its index and assets as columns."
    if not isinstance(prices, pd.DataFrame) or prices.columns.nlevels > 1 or prices.empty:
        raise InputError(shape)
    if prices.index.nlevels > 1 or pd.api.types.is_numeric_dtype(prices.index):
        raise InputError(shape)
    table = prices.rename(columns=str).rename_axis(index="date", columns=None)
    if table.columns.has_duplicates:
        raise InputError(f"prices: {table.columns[table.columns.duplicated()][0]} is given twice.")
    return table


def _settings(held: Mapping[str, float], model: str) -> Settings:
    """All that a file's reader would have to guess is known."""
    try:
        require_known(model, ())
    except ValueError as error:
        raise InputError(f"model: {error}") from None
    known = {"encoding": "utf-8", "separator": ",", "decimal": ".", "header_row": 1}
    prices = known | {"path": PRICES, "layout": "wide", "date_column": 1}
    weights = known | {"path": WEIGHTS, "weights_in": "fraction", "dated": False, "lots": "add"}
    weights["kinds"] = dict.fromkeys(held, "asset")
    return Settings.model_validate(
        {
            "data": {"prices": prices},
            "models": {"headline": model, "run": []},
            "portfolios": {WEIGHTS: {"positions": weights}},
        }
    )


def _forecast_last_day(db: Database, desk: Desk, settings: Settings) -> None:
    run_id = runs.begin_run(db, datetime.now(), __version__, settings.digest)
    inputs = read_inputs(db, desk.folder, settings, run_id)
    settings = settings.model_copy(update={"schedule": Schedule(start=inputs.market.dates[-1])})
    timeline = Timeline.planned(db, inputs.market, settings, None)
    opened, days = open_portfolios(db, inputs, timeline), RiskDays(db, timeline)
    store_notices(db, opened.notices, run_id)
    with connect(None) as executor:
        failed = catch_up(days, opened, executor, run_id)
    if faults := describe_faults([*failed, *forecast_house(days, opened.last_days, run_id)]):
        raise TailwatchError("\n".join(faults))
