"""Jobs, and the executor that does them side by side."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

from threadpoolctl import threadpool_limits

from tailwatch.tasks.desk.faults import Failure

Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)
Calls = Sequence[tuple[str, Callable[[], Any]]]  # each with its label


class Job(Protocol[Result_co]):
    """Work that carries all its input, and can run anywhere."""

    @property
    def label(self) -> str: ...

    def run(self) -> Result_co: ...


def attempt(job: Job[Result]) -> Result | Failure:
    try:
        return job.run()
    except Exception as error:
        return Failure.of(error)


def attempt_on_worker(job: Job[Result]) -> Result | Failure:
    """A worker may have joined since the run began, so each job sets the threads itself."""
    threadpool_limits(1)
    return attempt(job)


@dataclass(frozen=True)
class Executor:
    workers: int
    dispatch: Callable[[Calls], list[Any]]  # makes the calls, and keeps their order
    attempt: Callable[[Job[Any]], Any] = attempt

    def map(self, jobs: Sequence[Job[Result]]) -> list[Result | Failure]:
        return self.dispatch([(job.label, partial(self.attempt, job)) for job in jobs])


def on_threads(workers: int) -> Executor:
    def dispatch(calls: Calls) -> list[Any]:
        pool = ThreadPoolExecutor(workers)
        try:
            return list(pool.map(lambda each: each[1](), calls))
        finally:
            pool.shutdown(cancel_futures=True)

    return Executor(workers, dispatch)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
