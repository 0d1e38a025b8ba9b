"""Bonds and options on real markets, and their speed beside QuantLib's."""

import argparse
import tempfile
from pathlib import Path

import backtests
import speed
from threadpoolctl import threadpool_limits

PARTS = {
    "speed": speed.report,
    "treasuries": backtests.treasuries,
    "quotes": backtests.quotes,
    "ladders": backtests.ladders,
    "index-options": backtests.index_options,
    "share-options": backtests.share_options,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python benchmarks/instruments", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--desks", type=Path, help="keep the desks here")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        for name in given.parts:
            print(f"\n{name}", flush=True)
            print(*PARTS[name]((given.desks or Path(scratch)) / name), sep="\n", flush=True)


if __name__ == "__main__":
    main()
