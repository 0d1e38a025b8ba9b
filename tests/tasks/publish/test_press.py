import logging
import os
from functools import partial

import psutil
import pytest

from tailwatch.errors import TailwatchError
from tailwatch.reports.pdf import is_made_from, render_pdf
from tailwatch.tasks.publish import press as module


def test_a_printer_prints_and_warns_and_its_failure_or_death_loses_nothing(monkeypatch, caplog):
    monkeypatch.setattr(module, "MOST_PRINTERS", 1)
    monkeypatch.setattr(module, "available_cores", lambda: 2)
    monkeypatch.setattr(logging.getLogger("tailwatch"), "propagate", True)
    page, others = "<p>Fund \U000f0abc</p>", set(psutil.Process().children())
    with module.open_press(3) as press:
        (printer,) = set(psutil.Process().children()) - others
        assert press(os.getpid)() == printer.pid
        assert is_made_from(press(partial(render_pdf, page))(), page)
        assert "No installed font has" in caplog.text
        with pytest.raises(TailwatchError, match="only data: URLs"):
            press(partial(render_pdf, '<img src="file:///no-such-image.png">'))()
        assert press(os.getpid)() == printer.pid
        printer.kill()
        assert press(os.getpid)() == os.getpid()
    assert not printer.is_running()
