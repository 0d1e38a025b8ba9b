"""The flow on a real Prefect server, and on a real Dask cluster on loopback."""

import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager

import distributed
import pytest

from tailwatch.errors import InputError, TransientError
from tests.desks import EQUAL, QUICK, TrialDesk, simulated_prices
from tests.mail_server import free_port
from tests.soak import assert_same, contents

pytestmark = pytest.mark.usefixtures("prefect_server", "no_reports")


def last_flow_run():
    from prefect import get_client

    with get_client(sync_client=True) as client:
        return max(client.read_flow_runs(), key=lambda run: run.start_time)


def test_the_flow_gives_the_numbers_of_a_direct_run(tmp_path):
    direct, flow = (TrialDesk.make(tmp_path / name, settings=QUICK) for name in ("direct", "flow"))
    direct.run()
    outcome = flow.command("run")
    assert outcome.status == 0, outcome.err
    assert last_flow_run().state.is_completed()
    query = "SELECT as_of, portfolio, model, confidence, var, es FROM forecasts ORDER BY ALL"
    assert flow.rows(query) == direct.rows(query) != []


def test_a_portfolios_fault_fails_the_flow_after_the_others_are_published(tmp_path):
    capped = '[portfolios.capped]\noptimise = "min-es"\nmax_weight = 0.3\n'
    desk = TrialDesk.make(tmp_path, settings=QUICK + EQUAL + capped)
    assert desk.command("run").status == 1
    assert last_flow_run().state.is_failed()
    assert "The caps add up to 90%" in last_flow_run().state.message
    assert desk.rows("SELECT DISTINCT portfolio FROM forecasts") == [("equal",)]


def test_bad_input_fails_the_flow_with_a_plain_message(tmp_path):
    desk = TrialDesk.make(tmp_path)
    (tmp_path / "prices.csv").unlink()
    outcome = desk.command("run")
    assert outcome.status == 2
    assert "no file matches" in outcome.err
    assert "Traceback" not in outcome.err
    assert last_flow_run().state.is_failed()


SETTINGS = f'{QUICK}refit_every = 20\n[models]\nrun = ["hs"]\n'


@contextmanager
def process(folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL) as child:
        try:
            yield child
        finally:
            child.kill()


def test_a_cluster_gives_one_machines_numbers_although_a_worker_is_killed(tmp_path):
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    on_cluster = f'{SETTINGS}[compute]\ndask = "{address}"\n'
    alone, flow, direct = (
        TrialDesk.make(tmp_path / name, simulated_prices(), settings)
        for name, settings in [("alone", SETTINGS), ("flow", on_cluster), ("direct", on_cluster)]
    )
    with ExitStack() as stack:
        stack.enter_context(process(tmp_path, "scheduler", "--port", str(port)))
        options = ("worker", address, "--nthreads", "1", "--no-nanny", "--name")
        workers = {name: stack.enter_context(process(tmp_path, *options, name)) for name in "ab"}
        alone.run()
        client = stack.enter_context(distributed.Client(address, set_as_default=False, timeout=90))
        client.wait_for_workers(2, timeout=90)
        names = {at: each["name"] for at, each in client.scheduler_info()["workers"].items()}

        def kill_one_at_work():
            """In the second round of jobs, so that it has results to lose as well."""
            seen, deadline = set(), time.monotonic() + 180
            while time.monotonic() < deadline:
                busy = {at: keys for at, keys in client.processing().items() if keys}
                seen.update(*busy.values())
                if busy and len(seen) > 4:
                    workers[names[next(iter(busy))]].kill()
                    return
                time.sleep(0.02)

        killer = threading.Thread(target=kill_one_at_work, daemon=True)
        killer.start()
        outcome = flow.command("run")
        assert outcome.status == 0, outcome.err
        assert [each.poll() for each in workers.values()].count(None) == 1
        direct.run()
    assert_same(contents(flow), contents(alone))
    assert_same(contents(direct), contents(alone))


@pytest.mark.parametrize(("error", "n_tries"), [(TransientError, 3), (InputError, 1)])
def test_only_transient_errors_are_tried_again(error, n_tries):
    from prefect import flow

    from tailwatch.flows.prefect_runner import prefect_steps

    tries = []

    def fail():
        tries.append(1)
        raise error("no luck")

    with pytest.raises(error):
        flow(name="retries")(lambda: prefect_steps((0.0, 0.0))("try", fail))()
    assert len(tries) == n_tries
