"""Ingesting and checking a price file, beside pandas only parsing it.

python benchmarks/ingest.py PRICES.csv.gz
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

NIGHT = """
import sys
from datetime import datetime
from pathlib import Path
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.commands.inputs import read_inputs
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.warehouse.runs import begin_run
desk = Desk(Path(sys.argv[1]))
with desk.warehouse.draft() as db:
    run_id = begin_run(db, datetime.now(), "", "")
    read_inputs(db, desk.folder, read_settings(desk.settings_file), run_id)
"""
PEER = "import sys, pandas; pandas.read_csv(sys.argv[1], index_col=0, parse_dates=True).stack()"


def measure(code: str, argument: object) -> tuple[float, float]:
    """Seconds and peak megabytes of a process of its own, imports included."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-c", code, str(argument)])
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("The measured process failed.")
    return time.perf_counter() - start, usage.ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def main(prices: Path) -> None:
    with tempfile.TemporaryDirectory() as desk:
        Path(desk, "tailwatch.toml").write_text(f"[data]\nprices = {json.dumps(str(prices))}\n")
        results = {
            "pandas, parsing only": measure(PEER, prices),
            "first night: read, store, check": measure(NIGHT, desk),
            "next night, file unchanged": measure(NIGHT, desk),
        }
    peer = next(iter(results.values()))[0]
    for work, (seconds, megabytes) in results.items():
        print(f"{work:34}{seconds:6.1f} s{seconds / peer:6.1f}×{megabytes:7.0f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
