"""Making the missing forecasts: fit, allocate and forecast, a few blocks at a time."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from tailwatch.riskmodels.models.interface import Fit
from tailwatch.tasks.books import Holdings
from tailwatch.tasks.desk.faults import FAULT, fault
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.desk.workers.jobs import Failure, Runner
from tailwatch.tasks.desk.workers.processes import in_processes
from tailwatch.tasks.desk.workers.progress import progress
from tailwatch.tasks.forecast.allocate.optimiser import Optimiser
from tailwatch.tasks.forecast.allocate.rules import describe_optimiser
from tailwatch.tasks.forecast.fits import FitJob
from tailwatch.tasks.forecast.job import ForecastJob, Labels, Order
from tailwatch.tasks.forecast.plan import due_forecasts
from tailwatch.tasks.forecast.scopes import Limits, Subject
from tailwatch.tasks.market.blocks import Block
from tailwatch.warehouse.books import Book, store_books, stored_books
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.dates import number_dates, store_last_days
from tailwatch.warehouse.explanations import store_dependence
from tailwatch.warehouse.fits import ParameterRow, store_parameters
from tailwatch.warehouse.forecasts import ForecastKey, ForecastRow, store_forecasts
from tailwatch.warehouse.notices import Notice, store_notices
from tailwatch.warehouse.validation import store_health, store_log_scores

BLOCKS_PER_WORKER = 2  # enough to keep workers busy, and few enough to keep memory flat
LONG_BACKFILL = 300  # days, which repay the seconds that processes take to start


@dataclass
class Work:
    """A block, the forecasts that it lacks, and what has been found for it so far."""

    block: Block
    missing: list[ForecastKey]
    books: dict[tuple[date, str], Book] = field(default_factory=dict)
    fits: dict[Subject, Fit | Failure] = field(default_factory=dict)

    @property
    def days(self) -> list[date]:
        return sorted({key.as_of for key in self.missing})

    def days_without_book(self, portfolio: str) -> list[date]:
        wanted = {key.as_of for key in self.missing if key.portfolio == portfolio}
        return sorted(day for day in wanted if (day, portfolio) not in self.books)

    def orders(self, limits: Limits) -> dict[Subject, dict[date, list[Order]]]:
        """By fit and day."""
        wanted: dict[Subject, dict[date, list[Order]]] = defaultdict(dict)
        for key in self.missing:
            book = self.books.get((key.as_of, key.portfolio))
            if book and (subject := limits.subject(key.model, self.block, book)):
                wanted[subject].setdefault(key.as_of, []).append(Order(book, key.horizon))
        return wanted


@dataclass
class CatchUp:
    db: Database
    settings: Settings
    runner: Runner
    run_id: int
    held: Mapping[str, Holdings]
    optimisers: Mapping[str, Optimiser]
    faults: list[Notice] = field(default_factory=list)
    _notices: list[Notice] = field(default_factory=list)
    _parameters: list[ParameterRow] = field(default_factory=list)

    def run(self, blocks: Sequence[Block], last_days: Mapping[str, date]) -> None:
        """Forecast each portfolio up to its last day. The blocks hold every as-of date."""
        number_dates(self.db, [day for block in blocks for day in block.dates])
        store_last_days(self.db, last_days, self.run_id)
        todo = self._plan(blocks, last_days)
        n_days = sum(len(work.days) for work in todo)
        if n_days >= LONG_BACKFILL and self.runner.workers > 1 and not self.settings.compute.dask:
            with in_processes(self.runner) as runner:
                replace(self, runner=runner)._work_through(todo, n_days)
        else:
            self._work_through(todo, n_days)

    def _work_through(self, todo: list[Work], n_days: int) -> None:
        size = BLOCKS_PER_WORKER * self.runner.workers
        with progress("Forecasting", n_days) as advance:
            while todo:
                wave, todo[:size] = todo[:size], []  # and so its fits are freed
                with self.db.transaction():  # an interrupted run goes on from the last whole wave
                    self._hold(wave)
                    self._allocate(wave, keep_fits=not todo)
                    self._forecast(wave, keep_fits=not todo)
                advance(sum(len(work.days) for work in wave))

    def _plan(self, blocks: Sequence[Block], last_days: Mapping[str, date]) -> list[Work]:
        risk, models = self.settings.risk, self.settings.models.fitted
        works = [Work(block, []) for block in blocks]
        work_of = {day: work for work in works for day in work.block.dates}
        due = due_forecasts(self.db, risk, models, list(work_of), last_days)
        block_of = {day: work.block for day, work in work_of.items()}
        for key in Limits(self.settings).worth_trying(self.db, due, block_of):
            work_of[key.as_of].missing.append(key)
        return [work for work in works if work.missing]

    def _hold(self, wave: Sequence[Work]) -> None:
        """Load the stored weights, and add those that need no optimiser."""
        for work in wave:
            for book in stored_books(self.db, work.block.dates[0], work.block.dates[-1]):
                work.books[book.as_of, book.portfolio] = book
            for name, held in self.held.items():
                books = [held.book_on(day) for day in work.days_without_book(name)]
                self._add_books(work, books, held.kind, held.description)

    def _allocate(self, wave: Sequence[Work], keep_fits: bool) -> None:
        """All blocks at once where possible, then in date order what needs the day before."""
        wanted = [
            (work, each)
            for work in wave
            for each in self.optimisers.values()
            if work.days_without_book(each.name)
        ]
        self._fit(((work, Subject(each.mandate.model)) for work, each in wanted), keep_fits)
        self._optimise([(work, each) for work, each in wanted if not each.mandate.follows_itself])
        for work in wave:
            left = [
                each for own, each in wanted if own is work and work.days_without_book(each.name)
            ]
            self._optimise([(work, each) for each in left], is_last_try=True)

    def _optimise(
        self, wanted: Sequence[tuple[Work, Optimiser]], is_last_try: bool = False
    ) -> None:
        jobs = []
        for work, each in wanted:
            fit, days = work.fits[Subject(each.mandate.model)], work.days_without_book(each.name)
            if not isinstance(fit, Failure):
                day_before = each.day_before(work.block.dates[0])
                earlier = {
                    (b.as_of, b.portfolio): b for b in stored_books(self.db, day_before, day_before)
                }
                jobs.append((work, each.job(work.block, fit, days, earlier | work.books)))
            elif is_last_try:
                self._notices.append(fault(fit, days, each.name))
        results = self.runner.map([job for _, job in jobs])
        for (work, job), found in zip(jobs, results, strict=True):
            if not isinstance(found, Failure):
                self._add_books(
                    work, found.books, "optimised", describe_optimiser(job.rules.mandate)
                )
                self._notices += found.notices
            elif is_last_try:
                self._notices.append(fault(found, [day.as_of for day in job.days], job.name))

    def _forecast(self, wave: Sequence[Work], keep_fits: bool) -> None:
        limits = Limits(self.settings)
        wanted = [(work, *each) for work in wave for each in work.orders(limits).items()]
        self._fit(((work, subject) for work, subject, _ in wanted), keep_fits)
        jobs = []
        for work, subject, orders in wanted:
            fit, model, only = work.fits[subject], subject.model, subject.portfolio
            if isinstance(fit, Failure):
                self._notices.append(fault(fit, list(orders), only, model))
                continue
            block = subject.narrowed(work.block)
            definition, confidence = self.settings.definition(model), self.settings.risk.confidence
            explains = model == self.settings.models.attribution_model
            jobs.append(
                ForecastJob(model, definition, block, fit, orders, confidence, explains, only)
            )
        rows: list[ForecastRow] = []
        for job, found in zip(jobs, self.runner.map(jobs), strict=True):
            if isinstance(found, Failure):
                self._notices.append(fault(found, list(job.orders), job.portfolio, job.model))
            else:
                rows += found.rows
                self._parameters += found.parameters
                self._notices += found.notices
                store_dependence(self.db, found.dependence)
                store_log_scores(self.db, found.log_scores)
                store_health(self.db, found.health)
        store_forecasts(self.db, rows, self.run_id)
        store_parameters(self.db, self._parameters, self.run_id)
        store_notices(self.db, self._notices, self.run_id)
        self.faults += [notice for notice in self._notices if notice.kind == FAULT]
        self._notices, self._parameters = [], []

    def _fit(self, wanted: Iterable[tuple[Work, Subject]], keep: bool) -> None:
        """Give each block these models' fits. Only a run's last fits are worth keeping."""
        sharing: dict[tuple[str, date, str], list[tuple[Work, Subject, FitJob]]]
        sharing = defaultdict(list)
        for work, subject in wanted:
            if subject not in work.fits:
                name, block = subject.model, subject.narrowed(work.block)
                model, definition = self.settings.models.model(name), self.settings.definition(name)
                job = FitJob(name, model, definition, block, subject.portfolio)
                sharing[job.identity].append((work, subject, job))
        jobs = {identity: same[0][2] for identity, same in sharing.items()}
        fits: dict[tuple[str, date, str], Fit | Failure] = {
            identity: stored for identity, job in jobs.items() if (stored := job.load(self.db))
        }
        new = [job for identity, job in jobs.items() if identity not in fits]
        latest = {job.slot: job for job in new}
        for job, fit in zip(new, self.runner.map(new), strict=True):
            fits[job.identity] = fit
            if not isinstance(fit, Failure):
                labels = Labels(job.block, job.name, job.portfolio)
                self._parameters += labels.parameters(fit.parameters, job.definition)
                if keep and latest[job.slot] is job:
                    job.keep(self.db, fit)
        for identity, same in sharing.items():
            for work, subject, job in same:
                self._add_fit(work, subject, job, fits[identity])

    def _add_fit(self, work: Work, subject: Subject, job: FitJob, fit: Fit | Failure) -> None:
        work.fits[subject] = fit
        if not isinstance(fit, Failure):
            labels = Labels(job.block, job.name, job.portfolio)
            self._notices += labels.notices(fit.notes, work.days)

    def _add_books(self, work: Work, books: Sequence[Book], kind: str, description: str) -> None:
        work.books.update({(book.as_of, book.portfolio): book for book in books})
        if books:
            definition = self.settings.portfolios[books[0].portfolio].definition
            store_books(self.db, books, kind, description, definition, self.run_id)
