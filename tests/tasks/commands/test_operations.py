import json
from datetime import UTC, datetime

import duckdb
import pytest

from tailwatch.riskmodels.models.copula_model import CopulaModel
from tailwatch.tasks.commands.status import desk_status
from tailwatch.tasks.desk.folder import Desk
from tests.desks import EQUAL, QUICK, TrialDesk, notices_on, quick_desk, simulated_prices
from tests.mail_server import MailServer
from tests.reports.warehouses import pdf_pages

PRICES = simulated_prices(262)  # to Wednesday 1 January 2020
DAYS = [day.date() for day in PRICES.index]


def pages(desk, *moment):
    lines = desk_status(Desk(desk.folder), None, datetime(*moment, tzinfo=UTC))
    return [each.text for each in lines if each.needs_action]


def test_status_pages_only_once_a_scheduled_night_has_been_missed(tmp_path, no_reports):
    desk = quick_desk(tmp_path, PRICES)
    assert desk.command("status").status == 1
    desk.run()
    assert pages(desk, 2020, 1, 2, 23, 0) == []
    assert pages(desk, 2020, 1, 3, 7, 0) == [
        "Data: equal as of 2020-01-01, 2 days old; 2020-01-02 is overdue"
    ]
    assert desk.command("status").status == 1
    assert desk.command("status", "--max-age", "99999").status == 0


def test_status_shows_a_failed_run_and_undelivered_mail(tmp_path):
    desk = quick_desk(tmp_path, PRICES, EQUAL + MailServer().settings(tmp_path))
    desk.try_run()
    (tmp_path / "prices.csv").unlink()
    desk.try_run()
    outcome = desk.command("status", "--max-age", "99999")
    assert outcome.status == 1
    for words in (
        "Last run: failed",
        "no file matches",
        "Mail: 2 undelivered",
        "could not be reached",
    ):
        assert words in outcome.out


def test_runs_hold_their_steps_times_and_hashes(tmp_path, no_reports):
    desk = quick_desk(tmp_path, PRICES[:-1])
    desk.run()
    desk.run()
    desk.deliver(PRICES)
    desk.run()
    first, second, third = desk.rows("SELECT input_hash, step_seconds FROM runs ORDER BY run_id")
    assert first[0] == second[0] != third[0]
    assert {"ingest", "forecast", "render reports"} <= set(first[1])
    assert first[1]["forecast"] > 0


@pytest.mark.parametrize(
    ("old", "new", "subject"),
    [
        ("window = 300", "window = 280", "forecasts"),
        ("max_weight = 0.5", "max_weight = 0.6", "portfolio"),
    ],
)
def test_a_changed_definition_is_announced_until_it_is_restated(
    tmp_path, no_reports, old, new, subject
):
    desk = quick_desk(
        tmp_path, PRICES[:-2], '[portfolios.safe]\noptimise = "min-es"\nmax_weight = 0.5\n'
    )
    desk.run()
    settings = tmp_path / "tailwatch.toml"
    settings.write_text(settings.read_text().replace(old, new))
    desk.deliver(PRICES)
    assert f"--restate-from {DAYS[250]}" in desk.run().err
    assert subject in notices_on(desk, DAYS[-1])["mixed-definitions"]
    desk.run("--restate-from", DAYS[250])
    assert "mixed-definitions" not in notices_on(desk, DAYS[-1])


def test_a_failed_copula_costs_no_report_and_is_shown(tmp_path, monkeypatch):
    def fail(*_):
        raise FloatingPointError("overflow")

    monkeypatch.setattr(CopulaModel, "fit", fail)
    desk = TrialDesk.make(tmp_path, PRICES, QUICK + EQUAL)
    assert desk.try_run().status == 1
    assert desk.rows("SELECT status FROM runs") == [("partial",)]
    page = pdf_pages(tmp_path / "out" / str(DAYS[-1]) / "equal.pdf")[0]
    var = desk.value(
        """SELECT var FROM forecasts WHERE model = 'portfolio-ngarch'
        ORDER BY as_of DESC, confidence DESC"""
    )
    for words in ("house has no forecast", "those of portfolio-ngarch", "overflow", f"{var:.2%}"):
        assert words in page


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    desk = quick_desk(tmp_path_factory.mktemp("finished"), PRICES[:252])
    desk.run()
    return desk


def test_status_knows_a_live_run_by_its_lock_and_not_by_a_process_number(finished):
    desk = Desk(finished.folder)
    journal, lock = desk.state / "last-run.json", desk.state / "run.lock"
    journal.write_text(json.dumps(json.loads(journal.read_text()) | {"status": "running"}))
    with desk.lock():
        lock.write_text("99999999")  # as from another container
        assert "Last run: running" in finished.command("status").out
    lock.write_text("1")
    assert "Last run: interrupted" in finished.command("status").out


def test_a_query_writes_a_new_file_and_never_over_an_old_one(finished):
    old, new = finished.folder / "prices.csv", finished.folder / "copy.csv"
    before = old.read_bytes()
    assert finished.command("sql", f"SELECT 1; COPY (SELECT 1) TO '{old}'").status == 2
    assert old.read_bytes() == before
    assert finished.command("sql", f"COPY (SELECT 7 AS n) TO '{new}'").status == 0
    assert duckdb.sql(f"FROM '{new}'").fetchall() == [(7,)]


def test_a_formula_behind_a_tab_is_marked_as_text(finished):
    printed = finished.command("sql", "SELECT chr(9) || '=1+1' AS a", "--format", "csv").out
    assert printed == "a\n'\t=1+1\n"
