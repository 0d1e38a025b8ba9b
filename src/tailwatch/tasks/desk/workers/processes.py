"""Processes for a long backfill, in which threads would queue for the interpreter's lock."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from tailwatch.tasks.desk.workers.cluster import attempt_on_worker
from tailwatch.tasks.desk.workers.jobs import Failure, Job, Result, Runner


@contextmanager
def in_processes(runner: Runner) -> Iterator[Runner]:
    """The runner still names and watches each job. A process does the work."""
    # Not forked: DuckDB and Prefect have threads of their own.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(runner.workers, context, _end_with_parent)
    try:
        yield _Delegating(runner, pool)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C prints no traceback
    threading.Thread(target=watch, daemon=True).start()


@dataclass(frozen=True)
class _Delegated:
    job: Job[Any]
    pool: Executor

    @property
    def label(self) -> str:
        return self.job.label

    def run(self) -> Any:
        return self.pool.submit(attempt_on_worker, self.job).result()


@dataclass(frozen=True)
class _Delegating:
    runner: Runner
    pool: Executor

    @property
    def workers(self) -> int:
        return self.runner.workers

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        return self.runner.step(name, work)

    def map(self, jobs: Sequence[Job[Result]]) -> list[Result | Failure]:
        return self.runner.map([_Delegated(job, self.pool) for job in jobs])
