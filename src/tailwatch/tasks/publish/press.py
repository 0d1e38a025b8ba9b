"""Processes that make PDFs and workbooks side by side. They load while the night is computed."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from queue import SimpleQueue

from tailwatch.tasks.desk.workers.assistant import Assistant, assistant
from tailwatch.tasks.desk.workers.jobs import available_cores
from tailwatch.tasks.publish.printer import with_warnings

MOST_PRINTERS = 4  # more would wait for their facts
NICENESS = 5  # so that loading takes only the time that the night leaves free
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
    idle: SimpleQueue[Assistant | None] = SimpleQueue()

    def attempt(work: Work) -> tuple[bytes, list[str]] | None:
        printer = idle.get()
        try:
            return printer.call(partial(with_warnings, work)) if printer else None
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
            idle.put(stack.enter_context(assistant(f"{__package__}.printer:warm_up", NICENESS)))
        yield start
