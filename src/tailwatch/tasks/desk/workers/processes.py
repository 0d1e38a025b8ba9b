"""Processes for a long backfill, in which threads would queue for the interpreter's lock."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from queue import SimpleQueue
from typing import Any

from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.desk.workers.assistant import Assistant, AssistantError, assistant
from tailwatch.tasks.desk.workers.jobs import Executor, Job, attempt, available_cores

HERE = 1  # of the workers, since this process has its imports behind it
_early: ContextVar[Assistant | None] = ContextVar("early", default=None)


@contextmanager
def head_start() -> Iterator[None]:
    """Where a long backfill is likely, one worker loads while this process does."""
    with ExitStack() as stack:
        if available_cores() > 1:
            stack.callback(_early.reset, _early.set(stack.enter_context(_worker())))
        yield


def end_head_start() -> None:
    """Frees the early worker's memory."""
    if early := _early.get():
        early.process.kill()


@contextmanager
def in_processes(executor: Executor) -> Iterator[Executor]:
    """The executor still names and watches each job. The first worker to be free does the work."""
    free: SimpleQueue[Assistant | None] = SimpleQueue()

    def join_when_ready(worker: Assistant) -> None:
        with suppress(AssistantError):
            worker.call(int)
            free.put(worker)

    def delegate(job: Job[Any]) -> Any:
        worker = free.get()
        try:
            return worker.call(partial(attempt, job)) if worker else attempt(job)
        except Exception as error:
            return Failure.of(error)
        finally:
            if worker is None or worker.process.poll() is None:
                free.put(worker)

    with ExitStack() as stack:
        for _ in range(HERE):
            free.put(None)
        for number in range(executor.workers - HERE):
            early = None if number else _early.get()
            if worker := early or stack.enter_context(_worker()):
                stack.callback(worker.process.kill)
                threading.Thread(target=join_when_ready, args=[worker], daemon=True).start()
        yield replace(executor, attempt=delegate)


def _worker() -> AbstractContextManager[Assistant | None]:
    return assistant(f"{__package__}.jobs:warm_up")
