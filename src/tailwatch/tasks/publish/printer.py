"""One of the press's processes: pickled work comes in, and its bytes and warnings go out."""

import gc
import logging
import os
import pickle
import sys
from contextlib import suppress
from logging.handlers import BufferingHandler


NICENESS = 5  # so that loading takes only the time that the night leaves free


def serve() -> None:
    os.nice(NICENESS)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that no library prints among them
    warnings = BufferingHandler(sys.maxsize)
    logging.getLogger("tailwatch").addHandler(warnings)
    gc.disable()  # Laying out pages makes many objects that last, so it is done between jobs.
    with suppress(Exception):
        import openpyxl  # noqa: F401

        from tailwatch.reports.paper import render_pdf

        render_pdf("<p>This loads the libraries and the fonts.</p>")
    gc.freeze()
    while True:
        work = pickle.load(sys.stdin.buffer)
        try:
            answer = work(), [each.getMessage() for each in warnings.buffer]
        except Exception:
            answer = None
        answers.write(pickle.dumps(answer))
        answers.flush()
        warnings.flush()
        gc.collect()


if __name__ == "__main__":
    with suppress(EOFError):
        serve()
