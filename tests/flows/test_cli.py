import json
import subprocess
import sys

import pytest

from tests.desks import TrialDesk, tailwatch


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = TrialDesk.make(tmp_path_factory.mktemp("desk"))
    desk.run()
    return desk


def test_init_overwrites_nothing(desk):
    before = (desk.folder / "tailwatch.toml").read_text()
    assert desk.command("init").status == 2
    assert (desk.folder / "tailwatch.toml").read_text() == before


def test_the_demo_overwrites_no_desk(desk):
    outcome = desk.command("demo", "--direct")
    assert outcome.status == 2
    assert "is a desk already" in outcome.err


def test_sql_prints_three_formats(desk):
    query = "SELECT min(date) AS day, count(*) AS n, '=1+1' AS text, NULL AS nothing FROM prices"
    printed = {name: desk.command("sql", query, "--format", name).out for name in ("csv", "json")}
    assert printed["csv"] == "day,n,text,nothing\n2019-01-01,990,'=1+1,\n"
    assert json.loads(printed["json"]) == [
        {"day": "2019-01-01", "n": 990, "text": "=1+1", "nothing": None}
    ]
    assert desk.command("sql", query).out.splitlines()[-1].split() == [
        "2019-01-01",
        "990",
        "=1+1",
        "NULL",
    ]


@pytest.mark.parametrize("query", ["DELETE FROM store.prices", "SELEC 1", "FROM nowhere", ""])
def test_sql_refuses_a_wrong_or_writing_query(desk, query):
    assert desk.command("sql", query).status == 2
    assert desk.value("SELECT count(*) FROM prices") == 990


def test_report_renders_a_backfilled_day_with_the_backtests_of_that_day(desk):
    outcome = desk.command("report", "--as-of", "2020-01-07")
    assert outcome.status == 0, outcome.err
    assert (desk.folder / "out" / "2020-01-07" / "equal.pdf").is_file()
    assert desk.value("SELECT max(days) FROM backtests WHERE as_of = '2020-01-07'") == 15


def test_report_names_the_nearest_stored_day(desk):
    outcome = desk.command("report", "--as-of", "2020-01-05")
    assert outcome.status == 2
    assert "2020-01-03" in outcome.err


@pytest.mark.parametrize("command", [["run"], ["report"], ["sql", "SELECT 1"]])
def test_a_folder_that_is_no_desk_is_left_empty(tmp_path, command):
    assert tailwatch(*command, "--desk", tmp_path).status == 2
    assert list(tmp_path.iterdir()) == []


def test_a_direct_run_never_imports_prefect(desk):
    command = [sys.executable, "-X", "importtime", "-m", "tailwatch", "run", "--direct"]
    done = subprocess.run(command, cwd=desk.folder, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "duckdb" in imported
    assert "prefect" not in imported
