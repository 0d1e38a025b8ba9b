"""The part of a night that changes the warehouse, all on a draft that is published at its end."""

import logging
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import partial

from tailwatch import __version__
from tailwatch.errors import InputError, TailwatchError
from tailwatch.tasks.books.opening import RAISED_AFRESH
from tailwatch.tasks.commands.inputs import read_inputs
from tailwatch.tasks.desk.faults import describe_faults
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.journal import Journal
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.desk.workers.jobs import Executor
from tailwatch.tasks.desk.workers.steps import Steps
from tailwatch.tasks.forecast.catch_up import catch_up
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.forecast.house import forecast_house
from tailwatch.tasks.forecast.portfolios import UNREACHABLE, OpenPortfolios, open_portfolios
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.lateness import calendar_notices
from tailwatch.tasks.market.timeline import Timeline, first_day
from tailwatch.tasks.publish.deliver.overdue import overdue_day
from tailwatch.tasks.review.day import review_day, score_day
from tailwatch.tasks.review.definitions import MIXED, mixed_definitions
from tailwatch.tasks.review.limits.daily import measure_limits, short_history_notices
from tailwatch.tasks.review.outcomes import settle_outcomes
from tailwatch.warehouse import runs
from tailwatch.warehouse.books import booked_days
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import forecast_span, supersede_from
from tailwatch.warehouse.notices import Notice, store_notices, withdraw_notices
from tailwatch.warehouse.outcomes import reopen_after

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    as_of: date | None = None
    restate_from: date | None = None
    email: bool = True
    scheduled: bool = False  # then a trading day should have brought new prices
    reports: bool = True  # without them, days are scored and not explained


@dataclass(frozen=True)
class UpdateResult:
    run_id: int
    last_days: dict[str, date]  # on which each portfolio is reported
    overdue: dict[str, date]  # the trading day that a portfolio should have reached by now
    faults: list[str]


class _InputChangedError(Exception):
    """An interrupted run's work rests on other input than there is now."""


def update_warehouse(
    desk: Desk,
    settings: Settings,
    request: Request,
    step: Steps,
    executor: Executor,
    before: Journal | None,
) -> UpdateResult:
    """Goes on from an interrupted run's finished blocks if it had the same settings and input."""
    plan = f"{__version__} {settings.digest} {request.as_of} {request.restate_from}"
    try:
        with desk.warehouse.draft(plan) as db:
            return _Update(db, desk, settings, request, step, executor, plan).run(before)
    except _InputChangedError:
        log.info("The input has changed since the interrupted run, so this one starts afresh")
        return update_warehouse(desk, settings, request, step, executor, before)


@dataclass(frozen=True)
class _Update:
    db: Database
    desk: Desk
    settings: Settings
    request: Request
    step: Steps
    executor: Executor
    plan: str

    def run(self, before: Journal | None) -> UpdateResult:
        db, settings, step = self.db, self.settings, self.step
        interrupted = runs.unfinished_run(db)
        run_id = (
            interrupted[0]
            if interrupted
            else runs.begin_run(db, _now(), __version__, settings.digest)
        )
        inputs = step("ingest", lambda: read_inputs(db, self.desk.folder, settings, run_id))
        if interrupted and interrupted[1] != inputs.digest:
            raise _InputChangedError
        runs.keep_input_hash(db, run_id, inputs.digest)
        db.free_memory()  # The market is in hand, and the models need the room.
        market = inputs.market
        n_assets = int(market.factors.of_kinds("price", "fx").sum())
        log.info("Prices of %d assets up to %s", n_assets, market.dates[-1])
        timeline = Timeline.planned(db, market, settings, self.request.as_of)
        if interrupted:
            log.info("Going on from the finished blocks of an interrupted run")
        elif self.request.restate_from:
            _restate(db, self.request.restate_from, timeline.dates[-1], run_id)
        _keep_currency(db, market, timeline.dates[0])

        withdraw_notices(db, [*RAISED_AFRESH, MIXED], run_id)
        opened = step("open portfolios", lambda: open_portfolios(db, inputs, timeline))
        # The optimiser stores its own word on a mandate that it cannot reach.
        store_notices(db, [each for each in opened.notices if each.kind != UNREACHABLE], run_id)
        _log_warnings(opened)
        last_days = opened.last_days
        overdue = self._overdue(market, last_days) if not interrupted else {}
        days = RiskDays(db, timeline)
        with self.desk.warehouse.resumable(self.plan):
            with self.step.timing("forecast"):
                failed = catch_up(days, opened, self.executor, run_id)
            with db.transaction():
                faults = self._conclude(days, last_days, [*opened.faults, *failed], run_id)
        if before and before.run_id and before.run_id < run_id:
            runs.store_steps(db, before.run_id, before.steps)  # with those after it published
        runs.store_steps(db, run_id, self.step.seconds)
        runs.finish_run(db, run_id, _now(), max(last_days.values()), "partial" if faults else "ok")
        return UpdateResult(run_id, last_days, overdue, faults)

    def _conclude(
        self, days: RiskDays, last_days: dict[str, date], failed: list[Notice], run_id: int
    ) -> list[str]:
        """In date order, what depends on earlier forecasts. Gives all the faults."""
        db, settings, step = self.db, self.settings, self.step
        market, house = days.market, partial(forecast_house, days, last_days, run_id)
        faults = describe_faults([*failed, *step("house forecast", house)])
        span, last = forecast_span(db), days.timeline.dates[-1]
        if span is None:
            raise TailwatchError("\n".join(faults))
        until = max(span[1], last)
        step("settle outcomes", lambda: settle_outcomes(db, market, until))
        for name, day in last_days.items():
            if day < last:
                reopen_after(db, name, day)
        step("measure limits", lambda: measure_limits(days, last_days))
        mixed = list(mixed_definitions(db, settings, last_days))
        ending = calendar_notices(market, settings.data.calendar, min(last_days.values()), last)
        notices = [*mixed, *ending]
        for message in dict.fromkeys(each.message for each in notices if each.severity != "info"):
            log.warning("%s", message)
        store_notices(db, [*notices, *short_history_notices(settings, market, last_days)], run_id)
        for day in sorted(set(last_days.values())):
            review = review_day if self.request.reports else score_day
            faults += step("backtest and explain", partial(review, days, day))
        return faults

    def _overdue(self, market: Market, last_days: dict[str, date]) -> dict[str, date]:
        overdue, now = {}, datetime.now(UTC)
        for name, day in last_days.items() if self.request.scheduled else ():
            due = overdue_day(self.settings, market.dates, market.period, day, now)
            if due and day in booked_days(self.db, name):
                log.warning("%s: there are no prices for %s, a trading day.", name, due)
                overdue[name] = due
        return overdue


def _log_warnings(opened: OpenPortfolios) -> None:
    for name, day in opened.last_days.items():
        for each in opened.notices_on(name, day):
            if each.severity != "info":
                log.warning("%s: %s", " ".join(filter(None, [name, each.asset])), each.message)


def _restate(db: Database, first: date, last: date, run_id: int) -> None:
    span = forecast_span(db)
    if first > last:
        raise InputError(f"--restate-from {first} is after the last day, {last}.")
    if span and span[1] > last:
        raise InputError(
            f"Forecasts are stored up to {span[1]}, and restating must reach the last of them. "
            "Leave out --as-of."
        )
    supersede_from(db, max(first, first_day(db) or first), run_id)


def _keep_currency(db: Database, market: Market, first: date) -> None:
    """Naming the currency that all prices were in changes nothing. Converting them does."""
    kept, converts = runs.state(db, "currency"), any(e.legs for e in market.series if e.local)
    if (kept or converts) and kept != market.currency and forecast_span(db):
        stored = f"are in {kept}" if kept else "were made without exchange rates"
        raise InputError(
            f"The stored forecasts {stored}. Put data.currency back as it was, or make them all "
            f"anew: tailwatch run --restate-from {first}"
        )
    runs.keep_state(db, "currency", market.currency or "")


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
