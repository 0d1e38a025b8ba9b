"""Progress of long work: a bar on a terminal, and log lines elsewhere."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger(__name__)


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the number of days just finished."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), redirect_stdout=False) as bar:
            task = bar.add_task(description, total=total)
            yield lambda days: bar.advance(task, days)
        return
    done = 0

    def advance(days: int) -> None:
        nonlocal done
        done += days
        log.info("%s: %d of %d days", description, done, total)

    yield advance
