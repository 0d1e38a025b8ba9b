"""The order of a night. A single night, catching up and a backfill are all this one path."""

import logging
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from tailwatch import __version__
from tailwatch.errors import InputError, TailwatchError
from tailwatch.tasks.blocks import blocks
from tailwatch.tasks.catch_up import CatchUp
from tailwatch.tasks.deliver.night import mail_failure, mail_night
from tailwatch.tasks.deliver.overdue import overdue_day
from tailwatch.tasks.desk import Desk
from tailwatch.tasks.explain.limits import measure_limits, short_history_notices
from tailwatch.tasks.faults import describe_faults
from tailwatch.tasks.house import forecast_house
from tailwatch.tasks.inputs import read_inputs
from tailwatch.tasks.market import Market
from tailwatch.tasks.outcomes import settle_outcomes
from tailwatch.tasks.portfolios import RAISED_AFRESH, Opened, open_portfolios
from tailwatch.tasks.review import render_days, review_day
from tailwatch.tasks.runner import Failure, Runner
from tailwatch.tasks.schedule import planned_rows
from tailwatch.tasks.settings.file import read_settings
from tailwatch.tasks.settings.schema import Settings
from tailwatch.warehouse import runs
from tailwatch.warehouse.books import booked_days
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.explanations import forget_explanations_from
from tailwatch.warehouse.forecasts import forecast_span, supersede_from
from tailwatch.warehouse.notices import store_notices, withdraw_notices
from tailwatch.warehouse.outcomes import reopen_after

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    as_of: date | None = None
    restate_from: date | None = None
    email: bool = True
    scheduled: bool = False  # then a trading day should have brought new prices


@dataclass(frozen=True)
class Night:
    """What a night produced. With faults, it produced the rest."""

    as_of: date
    reports: tuple[Path, ...]
    faults: tuple[str, ...]


@dataclass(frozen=True)
class _Updated:
    last_days: dict[str, date]  # on which each portfolio is reported
    overdue: dict[str, date]  # the trading day that a portfolio should have reached by now
    faults: list[str]


def run_night(desk: Desk, request: Request, runner: Runner) -> Night:
    if not desk.settings_file.is_file():
        read_settings(desk.settings_file)  # says so, before the lock makes a folder there
    # One BLAS thread for each worker: faster, and the sums never depend on the number of cores.
    with desk.lock(), threadpool_limits(1):
        try:
            settings = read_settings(desk.settings_file)
            with desk.warehouse.draft() as db:
                updated = _update(db, desk, settings, request, runner)
        except Exception as error:
            for fault in mail_failure(desk, Failure.of(error).reason) if request.email else ():
                log.warning("%s", fault)
            raise
        days = updated.last_days
        log.info("Published the warehouse as of %s", max(days.values()))
        rendered = runner.step("render reports", lambda: render_days(desk, settings, days))
        faults = [*updated.faults, *rendered.faults]
        if request.email and settings.email:
            send = partial(mail_night, desk, settings, days, updated.overdue, tuple(faults))
            faults += runner.step("send mail", send)
    return Night(max(days.values()), rendered.files, tuple(faults))


def _update(
    db: Database, desk: Desk, settings: Settings, request: Request, runner: Runner
) -> _Updated:
    run_id = runs.begin_run(db, _now(), __version__, settings.digest)
    inputs = runner.step("ingest", lambda: read_inputs(db, desk.folder, settings, run_id))
    market = inputs.market
    log.info("Prices of %d assets up to %s", len(market.assets), market.dates[-1])
    rows = _plan_days(db, market, settings, request, run_id)
    planned = list(blocks(market, rows, settings.estimation, settings.data.synchronise))

    withdraw_notices(db, RAISED_AFRESH, run_id)
    opened = runner.step("open portfolios", lambda: open_portfolios(db, settings, inputs, planned))
    store_notices(db, opened.notices, run_id)
    last_days = opened.last_days
    _log_warnings(opened)
    overdue = _overdue(db, settings, market, last_days) if request.scheduled else {}
    catch_up = CatchUp(db, settings, runner, run_id, opened.held)
    catch_up.run(planned, last_days)
    house_faults = runner.step(
        "house forecast", lambda: forecast_house(db, settings, market, planned, last_days, run_id)
    )
    faults = describe_faults([*opened.faults, *catch_up.faults, *house_faults])
    span = forecast_span(db)
    if span is None:
        raise TailwatchError("\n".join(faults))

    until = max(span[1], market.dates[rows[-1]])
    runner.step("settle outcomes", lambda: settle_outcomes(db, settings, market, until, run_id))
    for name, day in last_days.items():
        if day < market.dates[rows[-1]]:
            reopen_after(db, name, day)
    runner.step("measure limits", lambda: measure_limits(db, settings, last_days))
    store_notices(db, list(short_history_notices(settings, market, last_days)), run_id)
    for day in sorted(set(last_days.values())):
        faults += runner.step(
            "backtest and explain", partial(review_day, db, settings, market, day)
        )
    runs.finish_run(db, run_id, _now(), max(last_days.values()), "partial" if faults else "ok")
    return _Updated(last_days, overdue, faults)


def _overdue(
    db: Database, settings: Settings, market: Market, last_days: dict[str, date]
) -> dict[str, date]:
    overdue, now = {}, datetime.now(UTC)
    for name, day in last_days.items():
        is_old = day in booked_days(db, name)
        if is_old and (due := overdue_day(settings, market.dates, market.period, day, now)):
            log.warning("%s: there are no prices for %s, a trading day.", name, due)
            overdue[name] = due
    return overdue


def _log_warnings(opened: Opened) -> None:
    for name, day in opened.last_days.items():
        for each in opened.notices_on(name, day):
            if each.severity != "info":
                log.warning("%s: %s", " ".join(filter(None, [name, each.asset])), each.message)


def _plan_days(
    db: Database, market: Market, settings: Settings, request: Request, run_id: int
) -> range:
    rows = planned_rows(db, market, settings, request.as_of)
    first, last = market.dates[rows[0]], market.dates[rows[-1]]
    if request.restate_from:
        span = forecast_span(db)
        if request.restate_from > last:
            raise InputError(
                f"--restate-from {request.restate_from} is after the last day, {last}."
            )
        if span and span[1] > last:
            raise InputError(
                f"Forecasts are stored up to {span[1]}, and restating must reach the last of them. "
                "Leave out --as-of."
            )
        supersede_from(db, max(request.restate_from, first), run_id)
        forget_explanations_from(db, request.restate_from)
    _keep_currency(db, market.currency, first)
    return rows


def _keep_currency(db: Database, currency: str | None, first: date) -> None:
    kept = runs.fact(db, "currency")
    if kept and kept != currency and forecast_span(db):
        raise InputError(
            f'The stored forecasts are in {kept}. Under [data], write currency = "{kept}", or '
            f"make them all anew: tailwatch run --restate-from {first}"
        )
    runs.keep_fact(db, "currency", currency or "")


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
