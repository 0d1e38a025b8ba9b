"""Processes for a long backfill, in which threads would queue for the interpreter's lock."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from importlib.machinery import ModuleSpec
from queue import SimpleQueue
from typing import Any

from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.desk.workers.jobs import (
    Executor,
    Job,
    attempt,
    attempt_on_worker,
    prepare_worker,
)

HERE = 1  # of the workers, since this process has its imports behind it
_HIDING = threading.Lock()
_own_specs: list[ModuleSpec | None] = []  # a stack, since nights may overlap in threads


@contextmanager
def in_processes(executor: Executor) -> Iterator[Executor]:
    """The executor still names and watches each job. The first worker to be free does the work."""
    # Not forked: DuckDB and Prefect have threads of their own.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(executor.workers - HERE, context, _end_with_parent)
    free: SimpleQueue[Callable[[Job[Any]], Any]] = SimpleQueue()

    def elsewhere(job: Job[Any]) -> Any:
        try:
            return pool.submit(attempt_on_worker, job).result()
        except Exception as error:  # such as a process that ran out of memory
            return Failure.of(error)

    def delegate(job: Job[Any]) -> Any:
        worker = free.get()
        try:
            return worker(job)
        finally:
            free.put(worker)

    try:
        for _ in range(HERE):
            free.put(attempt)
        with without_script():
            for _ in range(executor.workers - HERE):
                pool.submit(prepare_worker).add_done_callback(lambda _: free.put(elsewhere))
        yield replace(executor, attempt=delegate)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def without_script() -> Iterator[None]:
    """A process spawned meanwhile does not run the user's script again. No job needs it."""
    main = sys.modules["__main__"]
    with _HIDING:
        _own_specs.append(main.__spec__)
        # multiprocessing leaves a main module of this name alone, as it does a package's.
        main.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        with _HIDING:
            spec = _own_specs.pop()
            if not _own_specs:
                main.__spec__ = spec


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    gc.set_threshold(50_000)  # imports make many objects and little garbage
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C prints no traceback
    threading.Thread(target=watch, daemon=True).start()
