"""The demo's yield curve and implied volatility. They are made up, so that it needs no download."""

from pathlib import Path

import numpy as np
import pandas as pd

from tailwatch.tasks.market.calendars import A_YEAR

MATURITIES = {"3M": 0.25, "1Y": 1, "2Y": 2, "5Y": 5, "10Y": 10, "30Y": 30}
OPTION_ON = "AAPL"


def write_made_up(prices_file: Path) -> None:
    returns = pd.read_csv(prices_file, index_col=0).pct_change().fillna(0.0)
    noise = np.random.default_rng(0).standard_t(6, (len(returns), 3 + len(MATURITIES)))

    def wander(shocks: np.ndarray, memory: int) -> np.ndarray:
        """The sum of shocks that fade over so many days."""
        summed = memory * pd.DataFrame(shocks).ewm(alpha=1 / memory, adjust=False).mean().to_numpy()
        return np.asarray(summed - summed[-1])

    # In percent: a level that falls a little with shares, and a slope.
    level = wander(0.04 * noise[:, 0] + returns.mean(axis=1).to_numpy(), 250)
    shortness = np.exp(-np.array(list(MATURITIES.values())) / 3)
    rates = 3.8 + level + (0.5 + wander(0.03 * noise[:, 1], 250)) * shortness
    curve = pd.DataFrame(rates + wander(0.005 * noise[:, 3:], 20), returns.index, list(MATURITIES))
    curve.round(3).to_csv(prices_file.with_name("made_up_curve.csv"))

    own = returns[OPTION_ON]
    recent = np.sqrt(A_YEAR["day"] * (own**2).ewm(span=120).mean())
    fear = wander(0.02 * noise[:, 2] - own.clip(-0.1, 0.1).to_numpy(), 30)[:, 0]
    volatility = 100 * (0.15 + 0.6 * recent) * np.exp(fear)
    volatility.round(2).to_csv(prices_file.with_name("made_up_volatility.csv"))
