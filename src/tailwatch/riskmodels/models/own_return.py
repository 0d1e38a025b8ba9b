"""Models of a portfolio's own return: today's weights applied to past simple returns.

Nothing can be estimated until the weights are known, so the work is done in `predict`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.models.days import rows_seen
from tailwatch.riskmodels.models.interface import Prediction, Window
from tailwatch.riskmodels.risk.distribution import Normal
from tailwatch.riskmodels.risk.scenarios import Draws

CACHED_PORTFOLIOS = 512
Forecaster = Callable[[int], Prediction]  # from the number of rows seen


class OwnReturnModel(ABC):
    joint = False
    needs_groups = False

    def fit(self, window: Window) -> "OwnReturnFit":
        n_window, n_assets = window.returns.shape
        return OwnReturnFit(self, n_window, n_assets)

    @abstractmethod
    def forecaster(self, history: FloatArray, n_window: int) -> Forecaster:
        """For a portfolio's returns. Only the first `n_window` may be used to estimate."""


@dataclass(frozen=True)
class OwnReturnOutlook:
    forecaster_for: Callable[[bytes], Forecaster]
    n_seen: int

    def predict(self, weights: FloatArray) -> Prediction:
        return self.forecaster_for(np.asarray(weights, dtype=np.float64).tobytes())(self.n_seen)


@dataclass(frozen=True)
class OwnReturnFit:
    model: OwnReturnModel
    n_window: int
    n_assets: int
    parameters = ()
    notes = ()

    def outlooks(
        self, returns: FloatArray, n_days: int, draws: Draws
    ) -> Iterator[OwnReturnOutlook]:
        days = rows_seen(returns, n_days, (self.n_window, self.n_assets))
        series = np.array(returns.T, dtype=np.float64, order="C")

        @lru_cache(maxsize=CACHED_PORTFOLIOS)
        def forecaster_for(packed_weights: bytes) -> Forecaster:
            weights = np.frombuffer(packed_weights).copy()
            if len(weights) != self.n_assets or not np.isfinite(weights).all():
                raise ValueError(f"A portfolio needs {self.n_assets} finite weights.")
            held = np.flatnonzero(weights)
            if len(held) == 0:
                return lambda n_seen: Prediction(Normal(0.0, 0.0))
            history = _portfolio_history(series, weights, held)
            if np.isnan(history[: self.n_window]).all():
                raise ValueError("No day in the window has a return for every asset held.")
            return self.model.forecaster(history, self.n_window)

        return (OwnReturnOutlook(forecaster_for, n_seen) for n_seen in days)


@kernel
def _portfolio_history(series: FloatArray, weights: FloatArray, held: IntArray) -> FloatArray:
    """Missing on a day when an asset held is. Unlike BLAS, more days change no earlier bit."""
    history = np.zeros(series.shape[1])
    for asset in held:
        for day in range(len(history)):
            history[day] += weights[asset] * series[asset, day]
    return history
