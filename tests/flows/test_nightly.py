import pytest

from tests.desks import EQUAL, QUICK, TrialDesk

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
