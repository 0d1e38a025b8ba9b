import os
from contextlib import nullcontext
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of real market data, which is not part of the project."""
    folder = os.environ.get("TAILWATCH_REFERENCE")
    if not folder:
        pytest.skip("TAILWATCH_REFERENCE is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def _no_printers():
    """This process has WeasyPrint loaded after one PDF, and each printer would load it again."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tailwatch.tasks.publish.press.MOST_PRINTERS", 0)
        patch.setattr("tailwatch.tasks.desk.workers.processes.head_start", nullcontext)
        yield


@pytest.fixture
def no_reports(monkeypatch):
    """For tests of the numbers alone: a PDF costs a second or two."""
    from tailwatch.tasks.publish.render import Rendered

    monkeypatch.setattr("tailwatch.tasks.commands.night.render_days", lambda *_: Rendered((), ()))


@pytest.fixture(scope="session")
def prefect_server(tmp_path_factory):
    from tailwatch.flows.prefect_setup import prepare_prefect

    prepare_prefect(tmp_path_factory.mktemp("prefect"))
    from prefect.testing.utilities import prefect_test_harness

    with prefect_test_harness(server_startup_timeout=120):
        yield


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as failed")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
    return report
