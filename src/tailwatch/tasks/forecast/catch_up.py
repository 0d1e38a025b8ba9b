"""Making the missing forecasts: hold, allocate and forecast, a few blocks at a time."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from datetime import date
from itertools import islice
from typing import Any

from tailwatch.riskmodels.validation.health import Examinable
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.stored import store_books
from tailwatch.tasks.desk.faults import FAULT, Failure, fault
from tailwatch.tasks.desk.workers.jobs import Executor, Job, Script, results_of
from tailwatch.tasks.desk.workers.processes import end_head_start, in_processes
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
        else:
            end_head_start()
        advance = stack.enter_context(progress("Forecasting", n_days))
        finished = executor.interleave(_scripts(days, plans, portfolios), size)
        while batch := list(islice(finished, size)):
            rows, books = Rows(), [book for wave, _ in batch for book in wave.new_books]
            for _, own in batch:
                rows += own
            with db.transaction():  # an interrupted run goes on from the last whole batch
                _store_books(days, books, portfolios, run_id)
                rows.forecasts = with_add_ons(days, rows.forecasts, last_days, run_id)
                rows.store(db, run_id)
            faults += [each for each in rows.notices if each.kind == FAULT]
            advance(sum(len(wave.plan.days()) for wave, _ in batch))
    return faults


def _scripts(
    days: RiskDays, plans: Sequence[BlockPlan], portfolios: OpenPortfolios
) -> Iterator[Script[tuple[Wave, Rows]]]:
    reviewed, wave = set(portfolios.last_days.values()), None
    first_eve = days.market.day_before(min(reviewed))

    def work(wave: Wave) -> Script[tuple[Wave, Rows]]:
        wave.hold(portfolios.held)
        rows = yield from allocate(wave, portfolios.optimisers)
        rows += yield from forecast(wave, reviewed)
        if wave.plan.block.dates[-1] < first_eve:
            days.fits.free(wave.plan.block.fitted_on)
        return wave, rows

    for each in plans:
        is_latest = each is plans[-1] or not reviewed.isdisjoint(each.block.dates)
        yield work(wave := Wave(days, each, is_latest, wave))


def _store_books(
    days: RiskDays, books: Sequence[Book], portfolios: OpenPortfolios, run_id: int
) -> None:
    for name, source in (portfolios.held | portfolios.optimisers).items():
        if own := [book for book in books if book.portfolio == name]:
            about = {"kind": source.kind, "description": source.description}
            definition = days.settings.portfolios[name].definition
            store_books(days.db, own, run_id, definition=definition, **about)


def allocate(wave: Wave, optimisers: Mapping[str, Optimiser]) -> Script[Rows]:
    """Beside other blocks where possible. What needs the day before waits for it."""

    def lacking() -> list[Optimiser]:
        return [each for each in optimisers.values() if wave.days_without_book(each.name)]

    found = yield from wave.fit(each.scope for each in lacking())
    free = yield from _optimise(wave, [e for e in lacking() if not e.mandate.follows_itself])
    found.notices += [each for each in free if each.kind != FAULT]
    if lacking():
        yield from wave.follow()
        found.notices += yield from _optimise(wave, lacking())
    wave.has_all_books, wave.before = True, None
    return found


def _optimise(wave: Wave, optimisers: Sequence[Optimiser]) -> Script[list[Notice]]:
    jobs, notices, block = [], [], wave.plan.block
    for optimiser in optimisers:
        days = wave.days_without_book(optimiser.name)
        if isinstance(fit := wave.days.fits.get(optimiser.scope, block), Failure):
            notices.append(fault(fit, days, optimiser.name))
        else:
            jobs.append(optimiser.job(block, fit, days, wave.books))
    results = yield from results_of(jobs)
    for job, found in zip(jobs, results, strict=True):
        if isinstance(found, Failure):
            notices.append(fault(found, [day.as_of for day in job.days], job.name))
        else:
            wave.add(found.books)
            notices += found.notices
    return notices


def forecast(wave: Wave, reviewed: Collection[date]) -> Script[Rows]:
    """The scenarios of the days to be reviewed, and of their eves, are handed on to those days."""
    days, settings = wave.days, wave.days.settings
    mandates = [each for each in settings.portfolios.values() if each.optimise]
    frontiers = {FitScope(each.model) for each in mandates if each.horizon == 1}
    wanted, whole, jobs = wave.requests(), wave.plan.block, []
    found = yield from wave.fit(wanted)
    for scope, requests in wanted.items():
        if isinstance(fit := days.fits.get(scope, whole), Failure):
            found.notices.append(fault(fit, list(requests), scope.portfolio, scope.model))
            continue
        definition, block = settings.definition(scope.model), scope.narrowed(whole)
        explains, levels = scope == days.attribution, settings.risk.confidence
        kept = {day for day in reviewed if day in requests and (explains or scope in frontiers)}
        kept |= {days.market.day_before(day) for day in kept if explains and day > block.fitted_on}
        jobs.append(ForecastJob(scope, definition, block, fit, requests, levels, explains, kept))
    checks = _health_jobs(days, jobs)
    both: list[Job[Any]] = [*jobs, *checks]
    results = yield from results_of(both)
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
