"""Score the headline and its rivals on real markets, each backfilled as a desk of its own."""

import argparse
import os
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import pandas as pd
from panels import BOOKS, FILES, MODELS, make_desk, price_file, read_prices
from scores import read_outcomes, tables

from tailwatch.tasks.commands.night import run_night
from tailwatch.tasks.commands.update import Request
from tailwatch.tasks.desk.workers.cluster import connect
from tailwatch.tasks.desk.workers.jobs import available_cores


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python benchmarks/accuracy", description=__doc__)
    parser.add_argument("--panels", nargs="+", choices=FILES, default=list(FILES))
    parser.add_argument(
        "--data",
        type=Path,
        default=Path(os.environ.get("TAILWATCH_REFERENCE", "")) / "data",
        help="the folder of price files (default: $TAILWATCH_REFERENCE/data)",
    )
    parser.add_argument(
        "--desks",
        type=Path,
        help="keep the desks here; forecasts that they hold already are not made again",
    )
    parser.add_argument("--workers", type=int, default=available_cores())
    given = parser.parse_args()
    for panel in given.panels:
        if not (file := price_file(panel, given.data)).is_file():
            parser.error(f"{panel} needs {file}. Set --data, or leave it out of --panels.")
    return given


def backfill(panel: str, data: Path, folder: Path, workers: int) -> pd.DataFrame:
    began = time.perf_counter()
    desk = make_desk(folder / panel, read_prices(panel, data))
    night = run_night(desk, Request(reports=False), connect=partial(connect, workers=workers))
    if night.faults:
        sys.exit("\n".join(night.faults))
    print(f"{panel}: {time.perf_counter() - began:.0f} s", file=sys.stderr)
    return read_outcomes(desk).assign(panel=panel)


def main() -> None:
    given = arguments()
    panels = list(dict.fromkeys(given.panels))
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.desks or Path(scratch)
        outcomes = pd.concat([backfill(name, given.data, folder, given.workers) for name in panels])
    for column, order in {"panel": panels, "book": BOOKS, "model": MODELS}.items():
        outcomes[column] = pd.Categorical(outcomes[column], order)
    print(*tables(outcomes), sep="\n", end="")


if __name__ == "__main__":
    main()
