"""What runs in one of the press's processes."""

import gc
import logging
import sys
from collections.abc import Callable
from logging.handlers import BufferingHandler


def warm_up() -> None:
    import openpyxl  # noqa: F401

    import tailwatch.reports.paper  # noqa: F401
    from tailwatch.reports.pdf import render_pdf

    render_pdf("<p>This loads the libraries and the fonts.</p>")


def with_warnings(work: Callable[[], bytes]) -> tuple[bytes, list[str]]:
    warnings, log = BufferingHandler(sys.maxsize), logging.getLogger("tailwatch")
    log.addHandler(warnings)
    gc.collect()
    gc.disable()  # Laying out pages makes many objects that last, so it is done between jobs.
    try:
        return work(), [each.getMessage() for each in warnings.buffer]
    finally:
        log.removeHandler(warnings)
