"""Tailwatch's speed beside its peers, and at scale.

    python benchmarks/speed [PART...]

TAILWATCH_REFERENCE names the folder of real market data.
"""

import sys

import nights
import peers
import scale
from threadpoolctl import threadpool_limits

PARTS = {
    each.__name__.replace("_", "-"): each
    for each in (
        *(peers.margins, peers.skew_margins, peers.dcc, peers.min_es, peers.scenarios),
        *(peers.backtest, nights.night, nights.history, nights.books, nights.storage),
        *(scale.cores, scale.huge, scale.factors, scale.growth, scale.start_up),
    )
}

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"There is no part {min(unknown)}. The parts: {' '.join(PARTS)}")
with threadpool_limits(1):
    for name in sys.argv[1:] or PARTS:
        for line in PARTS[name]():
            print(line, flush=True)
