"""Processes that make PDFs and workbooks side by side. They load while the night is computed."""

import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from queue import SimpleQueue

from tailwatch.tasks.desk.workers.jobs import available_cores

MOST_PRINTERS = 4  # more would wait for their facts
Work = Callable[[], bytes]
Press = Callable[[Work], Work]  # starts the work, and gives what waits for it


def in_turn(work: Work) -> Work:
    return work


@contextmanager
def open_press(n_reports: int) -> Iterator[Press]:
    """Work that fails in a printer is done again in this process, where it can say why."""
    cores = available_cores()
    if not (count := min(n_reports, cores if cores > 1 else 0, MOST_PRINTERS)):
        yield in_turn
        return
    idle: SimpleQueue[subprocess.Popen[bytes] | None] = SimpleQueue()

    def attempt(work: Work) -> tuple[bytes, list[str]] | None:
        printer = idle.get()
        try:
            return _ask(printer, work) if printer else None
        except Exception:
            return None
        finally:
            idle.put(printer)

    def start(work: Work) -> Work:
        return partial(collect, pool.submit(attempt, work).result, work)

    def collect(answer: Callable[[], tuple[bytes, list[str]] | None], work: Work) -> bytes:
        content, warnings = answer() or (work(), [])
        for message in warnings:
            logging.getLogger(__name__).warning("%s", message)
        return content

    with ExitStack() as stack:
        pool = ThreadPoolExecutor(count)
        stack.callback(pool.shutdown, cancel_futures=True)
        for _ in range(count):
            idle.put(stack.enter_context(_printer()))
        yield start


@contextmanager
def _printer() -> Iterator[subprocess.Popen[bytes] | None]:
    """Not by `multiprocessing`, which would run a user's script again. It ends with its input."""
    line = [sys.executable, "-P", "-m", f"{__package__}.printer"]
    paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipe, silence = subprocess.PIPE, subprocess.DEVNULL
    try:
        printer = subprocess.Popen(
            line, stdin=pipe, stdout=pipe, stderr=silence, env=os.environ | paths
        )
    except OSError:
        yield None
        return
    with suppress(BrokenPipeError), printer:
        try:
            yield printer
        finally:
            printer.kill()


def _ask(printer: subprocess.Popen[bytes], work: Work) -> tuple[bytes, list[str]] | None:
    assert printer.stdin
    assert printer.stdout
    printer.stdin.write(pickle.dumps(work))
    printer.stdin.flush()
    answer: tuple[bytes, list[str]] | None = pickle.load(printer.stdout)
    return answer
