"""Processes for a long backfill, in which threads would queue for the interpreter's lock."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.desk.workers.jobs import Executor, Job, attempt_on_worker


@contextmanager
def in_processes(executor: Executor) -> Iterator[Executor]:
    """The executor still names and watches each job. A process does the work."""
    # Not forked: DuckDB and Prefect have threads of their own.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(executor.workers, context, _end_with_parent)

    def delegate(job: Job[Any]) -> Any:
        try:
            return pool.submit(attempt_on_worker, job).result()
        except Exception as error:  # such as a process that ran out of memory
            return Failure.of(error)

    try:
        yield replace(executor, attempt=delegate)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C prints no traceback
    threading.Thread(target=watch, daemon=True).start()
