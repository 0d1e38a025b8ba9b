"""How often the checks of input speak up on true prices and a book that trades normally.

python benchmarks/alarms.py PRICES.csv
"""

import sys

import numpy as np
import pandas as pd

from tailwatch.tasks.books import surprises

N_HELD, TRADES_A_NIGHT, SWAPS_A_NIGHT = 50, 5, 0.2


def main(path: str) -> None:
    prices = pd.read_csv(path, index_col=0).iloc[:, :N_HELD]
    returns, rng = prices.pct_change().to_numpy()[1:], np.random.default_rng(0)
    sizes = np.full(N_HELD, 1 / N_HELD)
    moves = trades = caught = 0
    rows = range(surprises.RECENT_DAYS, len(returns))
    for row in rows:
        before = sizes * (1 + np.nan_to_num(returns[row]))
        before /= before.sum()
        # Some sizes go half of the way to a new aim, and now and then one is closed or reopened.
        sizes = before.copy()
        for place in rng.choice(N_HELD, TRADES_A_NIGHT):
            sizes[place] = (sizes[place] + rng.uniform(0.01, 0.03)) / 2
        if rng.random() < SWAPS_A_NIGHT:
            sizes[rng.integers(N_HELD)] = 0.0
        window = returns[row - surprises.RECENT_DAYS : row + 1].copy()
        is_moved = len(surprises.odd_columns(window, sizes)) > 0
        moves += is_moved
        trades += not is_moved and any(map(surprises.is_jump, before, sizes))
        window[-1, wrong := rng.choice(np.flatnonzero(sizes))] -= 0.17
        caught += wrong in surprises.odd_columns(window, sizes)
    print(f"{len(rows):,} nights: a move is named on {moves / len(rows):.1%}, and else a trade on")
    print(
        f"{trades / len(rows):.1%}. A price that is 17% too low is named {caught / len(rows):.0%}."
    )


if __name__ == "__main__":
    main(sys.argv[1])
