"""How hard the assets have been falling together, which no model of one series can see.

One asset's fall may be its own news, so its volatility answers weakly. The same fall in many assets
is news about the market, and every portfolio is riskier for some days.
"""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel


@dataclass(frozen=True)
class CommonShock:
    share: float = 0.2  # of the next day's variance that moves with the shock, given many assets
    decay: float = 0.7
    volatility_decay: float = 0.94  # of the EWMA against which each asset's fall is measured
    largest_fall: float = 3.0  # in volatilities, so that one asset's news or bad print is not all
    days: int = 250  # earlier ones have no weight left in either average

    def excess(self, returns: FloatArray) -> float:
        """The share by which the variance is raised on the day after these (n_days, n_assets)."""
        latest = np.array(returns[-self.days :], order="C")
        falls = _daily_falls(latest, self.volatility_decay, self.largest_fall)
        weights = (1.0 - self.decay) * self.decay ** np.arange(len(falls))[::-1]
        return self.share * float(np.sum(weights * falls))

    def scale(self, excess: float, horizon: int) -> float:
        """The factor on volatility over `horizon` days, through which the shock dies away."""
        remaining = (1.0 - self.decay**horizon) / (horizon * (1.0 - self.decay))
        return float(np.sqrt(1.0 + excess * remaining))


@kernel
def _daily_falls(returns: FloatArray, decay: float, largest: float) -> FloatArray:
    """Twice the mean squared fall less the usual 1, times 1 − 1/n: one asset shows nothing."""
    n_days, n_assets = returns.shape
    squares, weights, falls = np.zeros(n_assets), np.zeros(n_assets), np.zeros(n_days)
    for day in range(n_days):
        total, n_moved = 0.0, 0
        for asset in range(n_assets):
            move = returns[day, asset]
            if np.isnan(move) or move == 0.0:  # a stale price is not a calm one
                continue
            if squares[asset] > 0.0:
                fall = min(move, 0.0) ** 2 * weights[asset] / squares[asset]
                total += min(fall, largest * largest)
                n_moved += 1
            squares[asset] = decay * squares[asset] + move * move
            weights[asset] = decay * weights[asset] + 1.0
        if n_moved:
            falls[day] = (2.0 * total / n_moved - 1.0) * (1.0 - 1.0 / n_moved)
    return falls
