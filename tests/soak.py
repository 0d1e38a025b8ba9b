"""Kills runs at seeded moments while a reader holds the warehouse, and compares the outcome.

python -m tests.soak [KILLS]
"""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from tests.desks import TrialDesk, command_line, simulated_prices
from tests.reports.warehouses import pdf_pages

SETTINGS = """
[estimation]
window = 300
scenarios = 500
refit_every = 10
[models]
run = ["hs"]
[portfolios.safest]
optimise = "min-es"
limits = [{ measure = "var", max = 0.02 }]
"""
READER = """
import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only=True)
print(flush=True)
for _ in sys.stdin:
    print(db.sql("SELECT count(*) FROM forecasts").fetchall()[0][0], flush=True)
"""
FIRST_DAYS, DAYS_A_NIGHT, KILLS_A_NIGHT = 255, 90, 5


def contents(desk):
    """Every view, but for when and how often it was run."""
    views = desk.rows(
        "SELECT view_name FROM duckdb_views() WHERE NOT internal AND view_name <> 'runs'"
    )
    timeless = "COLUMNS(lambda name: NOT ends_with(name, '_at'))"
    return {view: desk.table(f"SELECT {timeless} FROM {view} ORDER BY ALL") for (view,) in views}


def assert_same(found, expected):
    for view, table in expected.items():
        pd.testing.assert_frame_equal(found[view], table, obj=view, rtol=1e-9)


def soak(folder, n_kills, seed=1):
    """Gives how many kills found a run still at work, and how many runs resumed."""
    n_nights = -(-n_kills // KILLS_A_NIGHT)
    prices = simulated_prices(FIRST_DAYS + n_nights * DAYS_A_NIGHT)
    calm, rough = (TrialDesk.make(folder / name, prices[:FIRST_DAYS], SETTINGS) for name in "ab")
    calm.run()
    rough.run()
    moments, n_hits, n_resumed = random.Random(seed), 0, 0
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", READER, rough.folder / "warehouse.duckdb"], **pipes
    ) as reader:
        reader.stdout.readline()
        n_held = rough.value("SELECT count(*) FROM forecasts")
        for night in range(1, n_nights + 1):
            before = contents(calm)
            for desk in (calm, rough):
                desk.deliver(prices[: FIRST_DAYS + night * DAYS_A_NIGHT])
            start = time.monotonic()
            subprocess.run(command_line(calm, "run", "--direct"), check=True, capture_output=True)
            seconds, after = time.monotonic() - start, contents(calm)
            log, published = "", rough.published
            # Early kills first, or the first late one would leave the others nothing to break.
            for share in sorted(moments.random() for _ in range(KILLS_A_NIGHT)):
                with subprocess.Popen(
                    command_line(rough, "run", "--direct"),
                    stderr=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    text=True,
                ) as run:
                    time.sleep(seconds * (0.15 + 0.7 * share))
                    n_hits += run.poll() is None
                    run.kill()
                    log += run.stderr.read()
                is_published = rough.published != published
                assert_same(contents(rough), after if is_published else before)
                assert all(pdf_pages(pdf) for pdf in rough.folder.glob("out/*/*.pdf"))
            n_resumed += (log + rough.run().err).count("Going on from")
            assert_same(contents(rough), after)
        assert int(reader.communicate("\n")[0]) == n_held
    return n_hits, n_resumed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        hits, resumed = soak(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 50)
    print(
        f"No row was lost or doubled. {hits} kills hit a run at work, and {resumed} runs resumed."
    )
