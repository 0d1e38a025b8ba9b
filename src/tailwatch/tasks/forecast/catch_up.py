"""Making the missing forecasts: hold, allocate and forecast, a few blocks at a time."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from contextlib import ExitStack
from datetime import date
from typing import Any

from tailwatch.riskmodels.validation.health import Examinable
from tailwatch.tasks.desk.faults import FAULT, Failure, fault
from tailwatch.tasks.desk.workers.jobs import Executor
from tailwatch.tasks.desk.workers.processes import in_processes
from tailwatch.tasks.desk.workers.progress import progress
from tailwatch.tasks.forecast.add_on import with_add_ons
from tailwatch.tasks.forecast.allocate.optimiser import Optimiser
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.forecast.health import HealthJob
from tailwatch.tasks.forecast.job import ForecastJob
from tailwatch.tasks.forecast.plan import BlockPlan, plan
from tailwatch.tasks.forecast.portfolios import OpenPortfolios
from tailwatch.tasks.forecast.rows import Rows
from tailwatch.tasks.forecast.scopes import FitScope
from tailwatch.tasks.forecast.wave import Wave
from tailwatch.warehouse.forecasts import number_dates, store_last_days
from tailwatch.warehouse.notices import Notice

BLOCKS_PER_WORKER = 2  # enough to keep workers busy, and few enough to keep memory flat
LONG_BACKFILL = 300  # days, which repay the seconds that processes take to start


def catch_up(
    days: RiskDays, portfolios: OpenPortfolios, executor: Executor, run_id: int
) -> list[Notice]:
    """Forecast each portfolio up to its last day. Gives the faults."""
    db, last_days, faults = days.db, portfolios.last_days, []
    number_dates(db, days.timeline.dates)
    store_last_days(db, last_days, run_id)
    plans, size = plan(db, days.timeline, last_days), BLOCKS_PER_WORKER * executor.workers
    n_days = sum(len(each.days()) for each in plans)
    with ExitStack() as stack:
        if n_days >= LONG_BACKFILL and executor.workers > 1 and not days.settings.compute.dask:
            executor = stack.enter_context(in_processes(executor))
        advance = stack.enter_context(progress("Forecasting", n_days))
        for first in range(0, len(plans), size):
            wave = Wave(days, plans[first : first + size], executor, first + size >= len(plans))
            with db.transaction():  # an interrupted run goes on from the last whole wave
                wave.hold(portfolios.held)
                rows = allocate(wave, portfolios.optimisers)
                rows += forecast(wave, set(last_days.values()))
                wave.store_books(portfolios.held | portfolios.optimisers, run_id)
                rows.forecasts = with_add_ons(days, rows.forecasts, last_days, run_id)
                rows.store(db, run_id)
            days.fits.free_before(days.timeline.block(min(last_days.values())).fitted_on)
            faults += [each for each in rows.notices if each.kind == FAULT]
            advance(sum(len(each.days()) for each in wave.plans))
    return faults


def allocate(wave: Wave, optimisers: Mapping[str, Optimiser]) -> Rows:
    """All blocks at once where possible, then in date order what needs the day before."""

    def lacking(plans: Sequence[BlockPlan]) -> list[tuple[Optimiser, BlockPlan]]:
        pairs = [(optimiser, each) for each in plans for optimiser in optimisers.values()]
        return [pair for pair in pairs if wave.days_without_book(pair[0].name, pair[1])]

    wanted = lacking(wave.plans)
    found = wave.fit([(optimiser.scope, each) for optimiser, each in wanted])
    free = [pair for pair in wanted if not pair[0].mandate.follows_itself]
    found.notices += [each for each in _optimise(wave, free) if each.kind != FAULT]
    for each in wave.plans:
        found.notices += _optimise(wave, lacking([each]))
    return found


def _optimise(wave: Wave, wanted: Sequence[tuple[Optimiser, BlockPlan]]) -> list[Notice]:
    jobs, notices = [], []
    for optimiser, each in wanted:
        days = wave.days_without_book(optimiser.name, each)
        if isinstance(fit := wave.days.fits.get(optimiser.scope, each.block), Failure):
            notices.append(fault(fit, days, optimiser.name))
        else:
            jobs.append(optimiser.job(each.block, fit, days, wave.books))
    for job, found in zip(jobs, wave.executor.map(jobs), strict=True):
        if isinstance(found, Failure):
            notices.append(fault(found, [day.as_of for day in job.days], job.name))
        else:
            wave.add(found.books)
            notices += found.notices
    return notices


def forecast(wave: Wave, reviewed: Collection[date]) -> Rows:
    """The scenarios of the days to be reviewed, and of their eves, are handed on to those days."""
    days, settings = wave.days, wave.days.settings
    mandates = [each for each in settings.portfolios.values() if each.optimise]
    frontiers = {FitScope(each.model) for each in mandates if each.horizon == 1}
    wanted = [
        (scope, each, requests)
        for each in wave.plans
        for scope, requests in wave.requests(each).items()
    ]
    found, jobs = wave.fit([(scope, each) for scope, each, _ in wanted]), []
    for scope, each, requests in wanted:
        if isinstance(fit := days.fits.get(scope, each.block), Failure):
            found.notices.append(fault(fit, list(requests), scope.portfolio, scope.model))
            continue
        definition, block = settings.definition(scope.model), scope.narrowed(each.block)
        explains, levels = scope == days.attribution, settings.risk.confidence
        kept = {day for day in reviewed if day in requests and (explains or scope in frontiers)}
        kept |= {days.market.day_before(day) for day in kept if explains and day > block.fitted_on}
        jobs.append(ForecastJob(scope, definition, block, fit, requests, levels, explains, kept))
    checks = _health_jobs(days, jobs)
    results: list[Any] = wave.executor.map([*jobs, *checks])
    for check, rows in zip(checks, results[len(jobs) :], strict=True):
        if isinstance(rows, Failure):
            found.notices += check.notices(rows)
        else:
            found.health += rows
    for job, result in zip(jobs, results, strict=False):
        if isinstance(result, Failure):
            found.notices.append(
                fault(result, list(job.requests), job.scope.portfolio, job.scope.model)
            )
            continue
        found += result[0]
        for as_of, scenarios in result[1].items():
            days.on(as_of).drawn[job.scope, 1] = scenarios
    return found


def _health_jobs(days: RiskDays, jobs: Sequence[ForecastJob]) -> list[HealthJob]:
    """For the whole desk's fits whose first day is being forecast."""
    found: dict[Hashable, HealthJob] = {}
    for job in jobs:
        is_new = job.scope.portfolio is None and job.block.fitted_on in job.requests
        if is_new and isinstance(job.fit, Examinable):
            key = days.fits.margin_key(job.scope, job.block.fitted_on)
            others = found[key].fits if key in found else {}
            found[key] = HealthJob(job.block, {**others, job.scope.model: job.fit})
    return list(found.values())
