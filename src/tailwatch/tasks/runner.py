"""How steps are carried out. The night's order is the same on threads and under Prefect."""

import logging
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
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
