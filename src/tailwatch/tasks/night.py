"""The order of a night. A single night, catching up and a backfill are all this one path."""

import logging
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

from threadpoolctl import threadpool_limits

from tailwatch import __version__
from tailwatch.errors import InputError, TailwatchError
from tailwatch.tasks.blocks import as_of_rows, blocks
from tailwatch.tasks.catch_up import CatchUp
from tailwatch.tasks.desk import Desk
from tailwatch.tasks.faults import FAULT, describe_faults
from tailwatch.tasks.market import Market, load_market
from tailwatch.tasks.outcomes import settle_outcomes
from tailwatch.tasks.portfolios import POSITIONS_CHANGED, open_portfolios
from tailwatch.tasks.review import render_day, review_day
from tailwatch.tasks.runner import Runner
from tailwatch.tasks.settings.file import read_settings
from tailwatch.tasks.settings.schema import Settings
from tailwatch.warehouse import runs
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import forecast_span, supersede_from
from tailwatch.warehouse.notices import store_notices, withdraw_notices

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    as_of: date | None = None
    restate_from: date | None = None


@dataclass(frozen=True)
class Night:
    """What a night produced. With faults, it produced the rest."""

    as_of: date
    reports: tuple[Path, ...]
    faults: tuple[str, ...]


def run_night(desk: Desk, request: Request, runner: Runner) -> Night:
    settings = read_settings(desk.settings_file)
    # One BLAS thread for each worker: faster, and the sums never depend on the number of cores.
    with desk.lock(), threadpool_limits(1):
        with desk.warehouse.draft() as db:
            as_of, faults = _update(db, desk, settings, request, runner)
        log.info("Published the warehouse as of %s", as_of)
        rendered = runner.step("render reports", lambda: render_day(desk, settings, as_of))
    return Night(as_of, rendered.files, (*faults, *rendered.faults))


def _update(
    db: Database, desk: Desk, settings: Settings, request: Request, runner: Runner
) -> tuple[date, list[str]]:
    run_id = runs.begin_run(db, _now(), __version__, settings.digest)
    market = runner.step("ingest", lambda: load_market(db, desk.folder, settings, run_id))
    log.info("Prices of %d assets up to %s", len(market.assets), market.dates[-1])
    rows = _plan_days(db, market, settings, request, run_id)
    days = market.dates[rows.start : rows.stop]

    withdraw_notices(db, [FAULT, POSITIONS_CHANGED], run_id)
    held, notices = runner.step(
        "read positions", lambda: open_portfolios(db, desk.folder, settings, market, days)
    )
    store_notices(db, notices, run_id)
    catch_up = CatchUp(db, settings, runner, run_id, held)
    refused = {each.portfolio: each for each in notices if each.kind == FAULT}
    sound = {name: days[-1] for name in settings.portfolios if name not in refused}
    catch_up.run(list(blocks(market, rows, settings.estimation)), sound)
    faults = describe_faults([*refused.values(), *catch_up.faults])
    span = forecast_span(db)
    if span is None:
        raise TailwatchError("\n".join(faults))

    until = max(span[1], days[-1])
    runner.step("settle outcomes", lambda: settle_outcomes(db, settings, market, until, run_id))
    runner.step("backtest", lambda: review_day(db, settings, days[-1]))
    runs.finish_run(db, run_id, _now(), days[-1], "partial" if faults else "ok")
    return days[-1], faults


def _plan_days(
    db: Database, market: Market, settings: Settings, request: Request, run_id: int
) -> range:
    kept = runs.fact(db, "start")
    start = settings.schedule.start or (date.fromisoformat(kept) if kept else None)
    rows = as_of_rows(market, settings, start, request.as_of)
    first, last = market.dates[rows[0]], market.dates[rows[-1]]
    runs.keep_fact(db, "start", first.isoformat())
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
    return rows


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
