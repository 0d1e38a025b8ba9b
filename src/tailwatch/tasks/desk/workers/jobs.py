"""How steps are carried out. The night's order is the same on threads and under Prefect."""

import logging
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Protocol, TypeVar

from tailwatch.errors import TailwatchError
from tailwatch.riskmodels.allocation.errors import AllocationError

log = logging.getLogger(__name__)
Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)


class Job(Protocol[Result_co]):
    """Work that carries all its input, and can run anywhere."""

    @property
    def label(self) -> str: ...

    def run(self) -> Result_co: ...


@dataclass(frozen=True)
class Failure:
    """A job's error as a value, so that one model or portfolio cannot stop the others."""

    reason: str

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        if isinstance(error, TailwatchError | AllocationError):
            return cls(str(error))
        log.debug("Unexpected error", exc_info=error)
        return cls(f"{type(error).__name__}: {error}")


def attempt(job: Job[Result]) -> Result | Failure:
    try:
        return job.run()
    except Exception as error:
        return Failure.of(error)


class Runner(Protocol):
    @property
    def workers(self) -> int: ...

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        """Do one step here and now."""

    def map(self, jobs: Sequence[Job[Result]]) -> list[Result | Failure]:
        """Do independent jobs, perhaps elsewhere; the results keep their order."""


class Host(Runner, Protocol):
    def on_cluster(self, address: str | None) -> AbstractContextManager[Runner]:
        """A runner whose jobs go to that Dask cluster, or with None stay here."""


@dataclass(frozen=True)
class TimedRunner:
    """Adds each step's time to `seconds`."""

    runner: Runner
    seconds: dict[str, float]

    @property
    def workers(self) -> int:
        return self.runner.workers

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        with self.timing(name):
            return self.runner.step(name, work)

    def map(self, jobs: Sequence[Job[Result]]) -> list[Result | Failure]:
        return self.runner.map(jobs)

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class ThreadRunner:
    workers: int

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        return work()

    def map(self, jobs: Sequence[Job[Result]]) -> list[Result | Failure]:
        pool = ThreadPoolExecutor(self.workers)
        try:
            return list(pool.map(attempt, jobs))
        finally:
            pool.shutdown(cancel_futures=True)

    @contextmanager
    def on_cluster(self, address: str | None) -> Iterator[Runner]:
        if address is None:
            yield self
        else:
            from tailwatch.tasks.desk.workers.cluster import DaskRunner, dask_client

            with dask_client(address) as client:
                yield DaskRunner(client)
