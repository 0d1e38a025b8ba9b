"""The flow on a real Prefect server, and on a real Dask cluster on loopback."""

import os

import pytest

from tailwatch.errors import InputError, TransientError
from tests.desks import EQUAL, QUICK, TrialDesk, assert_same, contents, quick_desk, simulated_prices
from tests.forks import cluster_that_loses_a_worker
from tests.mail_server import MailServer
from tests.tasks.books import test_instruments as firm
from tests.vendor import vendor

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


SETTINGS = f'{QUICK}refit_every = 5\n[models]\nrun = ["hs"]\n'
PRICES = simulated_prices(260)


def test_a_cluster_gives_one_machines_numbers_although_a_worker_is_killed(tmp_path):
    """With bonds, options and a forward, in a firm and its members, through two blocks."""
    settings = firm.SETTINGS.replace("[schedule]", "refit_every = 2\n[schedule]")
    settings = settings.replace('"house", "hs", "ewma"', '"hs"')

    def desk(name, more=""):
        return TrialDesk.make(tmp_path / name, PRICES, settings + more, firm.DATA, **firm.files())

    alone = desk("alone")
    alone.run()
    expected = contents(alone)
    assert {"bond", "option"} <= set(expected["holdings"]["kind"])
    assert set(expected["member_contributions"]["member"]) == {"book", "cash"}
    with cluster_that_loses_a_worker(last_job=3) as (setting, worker):
        flow, direct = desk("flow", setting), desk("direct", setting)
        direct.run()
        assert not worker.is_alive()
        outcome = flow.command("run")
        assert outcome.status == 0, outcome.err
    assert_same(contents(flow), expected)
    assert_same(contents(direct), expected)


@pytest.mark.parametrize("flags", [["--direct"], []], ids=["direct", "flow"])
def test_a_night_whose_last_worker_goes_fails_and_frees_the_desk(tmp_path, monkeypatch, flags):
    monkeypatch.setattr("tailwatch.tasks.desk.workers.cluster.WAIT_SECONDS", 1)
    with cluster_that_loses_a_worker(last_job=1, is_replaced=False) as (setting, _):
        desk = TrialDesk.make(tmp_path, PRICES, SETTINGS + setting)
        outcome = desk.command("run", *flags)
    assert (outcome.status, "has had no worker" in outcome.err) == (1, True)
    assert "Last run: failed" in desk.command("status").out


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


def test_prefects_own_server_is_not_asked_for_through_a_proxy(tmp_path, monkeypatch):
    import httpx

    from tailwatch.flows.prefect_setup import prepare_prefect

    with vendor(tmp_path) as own, vendor(tmp_path, lambda _: 503) as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        monkeypatch.setenv("NO_PROXY", "intranet.example")
        prepare_prefect(tmp_path)
        assert httpx.get(own.url).status_code == 200  # as Prefect's clients ask
        assert "intranet.example" in os.environ["NO_PROXY"]
    assert proxy.seen == []


def test_a_night_that_prefect_cannot_start_runs_without_it_and_alerts(tmp_path):
    from prefect.settings import PREFECT_API_URL, PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    server = MailServer()
    desk = quick_desk(tmp_path, PRICES, EQUAL + server.settings(tmp_path, security="none"))
    with (
        vendor(tmp_path, lambda _: 503) as down,
        server.running("none"),
        temporary_settings({PREFECT_API_URL: down.url, PREFECT_CLIENT_MAX_RETRIES: 0}),
    ):
        assert desk.command("run").status == 1
    assert desk.value("SELECT max(as_of) FROM forecasts") == PRICES.index[-1].date()
    assert "Prefect could not start the night" in server.received[0][1].get_content()
    assert "Last run: partial" in desk.command("status").out


def test_a_flow_whose_process_dies_before_the_night_begins_alerts(tmp_path):
    from prefect import get_client
    from prefect.states import Crashed

    from tailwatch.flows import nightly

    server = MailServer()
    quick_desk(tmp_path, PRICES, EQUAL + server.settings(tmp_path, security="none"))
    with get_client(sync_client=True) as client, server.running("none"):
        run = client.create_flow_run(nightly, parameters={"desk": str(tmp_path)})
        client.delete_flow_run(run.id)
        for hook in nightly.on_crashed_hooks:
            hook(flow=nightly, flow_run=run, state=Crashed(message="Exit code -9"))
    assert "Exit code -9" in server.received[0][1].get_content()
