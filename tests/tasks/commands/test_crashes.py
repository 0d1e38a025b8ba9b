import resource
import subprocess

import pytest

from tailwatch.tasks.forecast.rows import Rows
from tests.desks import (
    EQUAL,
    QUICK,
    TrialDesk,
    assert_same,
    command_line,
    contents,
    quick_desk,
    simulated_prices,
)

PRICES = simulated_prices()
SETTINGS = f"{QUICK}refit_every = 5\n[models]\nrun = []\n{EQUAL}"


@pytest.fixture
def interrupted(tmp_path, monkeypatch, no_reports):
    """A first backfill that Ctrl-C stopped in its second wave, after the weights were stored."""
    monkeypatch.setattr("tailwatch.tasks.desk.workers.cluster.available_cores", lambda: 2)
    desk, store, waves = TrialDesk.make(tmp_path / "desk", PRICES, SETTINGS), Rows.store, []

    def stop_in_the_second(rows, db, run_id):
        waves.append(rows)
        if len(waves) == 2:
            raise KeyboardInterrupt
        store(rows, db, run_id)

    monkeypatch.setattr(Rows, "store", stop_in_the_second)
    assert desk.try_run().status != 0
    assert not desk.published.exists()
    return desk


def test_a_backfill_goes_on_from_its_finished_blocks(interrupted, tmp_path):
    assert "interrupted" in interrupted.command("status").out
    assert "60 of 60 days" in interrupted.run().err
    whole = TrialDesk.make(tmp_path / "whole", PRICES, SETTINGS)
    assert "80 of 80 days" in whole.run().err
    assert_same(contents(interrupted), contents(whole))
    assert interrupted.rows("SELECT status FROM runs") == [("ok",)]


@pytest.mark.parametrize("changed", ["prices", "settings"])
def test_finished_blocks_are_dropped_if_the_input_has_changed(interrupted, changed):
    if changed == "prices":
        interrupted.deliver(simulated_prices(seed=1))
    else:
        interrupted.configure(SETTINGS.replace("scenarios = 500", "scenarios = 600"))
    assert "80 of 80 days" in interrupted.run().err


def test_a_full_disk_leaves_the_warehouse_whole_and_the_next_run_finishes(tmp_path):
    desk = quick_desk(tmp_path, PRICES[:260])
    desk.run()
    before, size = contents(desk), desk.published.stat().st_size
    desk.deliver(PRICES)
    for room in (size // 2, size):  # while copying it, and while writing to the copy
        run = subprocess.run(
            command_line(desk, "run", "--direct"),
            preexec_fn=lambda room=room: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
            capture_output=True,
            text=True,
        )
        assert run.returncode == 1
        assert "Is the disk full?" in run.stderr
        assert_same(contents(desk), before)
        assert list(desk.published.parent.iterdir()) == [desk.published]
    desk.run()
    assert desk.value("SELECT count(DISTINCT as_of) FROM forecasts") == 80
