"""Jobs, and the executor that does them side by side."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from itertools import islice
from typing import Any, Generic, Protocol, TypeVar

from threadpoolctl import threadpool_limits

from tailwatch.tasks.desk.faults import Failure

JOBS_MODULE = "tailwatch.tasks.forecast.catch_up"  # slow to import, so workers do it beforehand

Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)
Call = Callable[[], Any]


class Job(Protocol[Result_co]):
    """Work that carries all its input, and can run anywhere."""

    @property
    def label(self) -> str: ...

    def run(self) -> Result_co: ...


# Work in steps: it yields jobs, and is sent their results. Yielding none lets others go first.
Script = Generator[Sequence[Job[Any]], list[Any], Result]


def results_of(jobs: Sequence[Job[Result]]) -> Script[list[Result | Failure]]:
    return (yield jobs) if jobs else []


def attempt(job: Job[Result]) -> Result | Failure:
    try:
        return job.run()
    except Exception as error:
        return Failure.of(error)


def prepare_worker() -> str:
    """Gives its release."""
    import_module(JOBS_MODULE)
    return str(import_module("tailwatch").__version__)


def warm_up() -> None:
    """For a process of our own."""
    prepare_worker()
    import_module("scipy.optimize")  # which a fit needs
    import_module("tailwatch.riskmodels.compiled").start_numba()
    threadpool_limits(1)


def attempt_on_worker(job: Job[Result]) -> Result | Failure:
    """A worker may have joined since the run began, so each job sets the threads itself."""
    threadpool_limits(1)
    return attempt(job)


@dataclass(frozen=True)
class Executor:
    workers: int
    submit: Callable[[str, Call], Call]  # starts a labelled call, and gives one that waits for it
    attempt: Callable[[Job[Any]], Any] = attempt

    def start(self, jobs: Sequence[Job[Any]]) -> Callable[[], list[Any]]:
        pending = [self.submit(job.label, partial(self.attempt, job)) for job in jobs]
        return lambda: [wait() for wait in pending]

    def interleave(self, scripts: Iterable[Script[Result]], most: int) -> Iterator[Result]:
        """Their results in order. So many take turns, so workers need not wait for the caller."""
        fresh = (_Running(self, each) for each in scripts)
        running = deque(islice(fresh, most))
        while running:
            for each in list(running):
                each.take_turn()
                while running and running[0].outcome:
                    outcome = running.popleft().outcome
                    running.extend(islice(fresh, 1))
                    yield outcome[0]


class _Running(Generic[Result]):
    def __init__(self, executor: Executor, script: Script[Result]) -> None:
        self._executor, self._script = executor, script
        self._results: Call = lambda: None
        self.outcome: list[Result] = []  # empty until it ends
        self.take_turn()

    def take_turn(self) -> None:
        if self.outcome:
            return
        try:
            self._results = self._executor.start(self._script.send(self._results()))
        except StopIteration as end:
            self._results, self.outcome = list, [end.value]


@contextmanager
def on_threads(workers: int) -> Iterator[Executor]:
    pool = ThreadPoolExecutor(workers)
    try:
        yield Executor(workers, lambda _, work: pool.submit(work).result)
    finally:
        pool.shutdown(cancel_futures=True)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
