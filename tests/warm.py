"""Importing this runs a night, so that processes forked afterwards find all code loaded."""

import tempfile
from pathlib import Path
from unittest.mock import patch

import weasyprint  # noqa: F401  (but no PDF is made: Pango starts threads, which a fork would lack)

from tailwatch.tasks.publish import press
from tests.desks import quick_desk, simulated_prices

press.MOST_PRINTERS = 0
with (
    tempfile.TemporaryDirectory() as folder,
    patch("tailwatch.reports.paper.render_pdf", lambda *_: b""),
):
    quick_desk(Path(folder), simulated_prices(253), portfolios="", model="dcc-t").run()
