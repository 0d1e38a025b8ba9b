"""Models of a portfolio's own return: today's weights applied to past simple returns.

Nothing can be estimated until the weights are known, so the work is done in `predict`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Protocol

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.gaps import fill_gaps
from tailwatch.riskmodels.models.buy_and_hold import SimulatedDay, held_returns
from tailwatch.riskmodels.models.days import require_horizon, rows_seen
from tailwatch.riskmodels.models.interface import Prediction, Revaluation, Window
from tailwatch.riskmodels.risk.distribution import Normal, Sample
from tailwatch.riskmodels.risk.scenarios import Draws

CACHED_PORTFOLIOS = 512


class Forecaster(Protocol):
    """Of one portfolio's return, on the days after the first `n_seen`."""

    def next_day(self, n_seen: int) -> Prediction: ...

    def paths(
        self, n_seen: int, past_days: Iterator[IntArray], draws: Draws
    ) -> Iterator[FloatArray]:
        """Each later day's returns (n_scenarios,), given the past day that each path drew."""

    def memory(self, n_seen: int) -> IntArray:
        """The past days, none of them missing, that paths draw from."""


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
    series: FloatArray  # (n_assets, n_days)
    n_seen: int
    draws: Draws
    fit: "OwnReturnFit"

    def predict(self, weights: FloatArray, horizon: int = 1) -> Prediction:
        require_horizon(horizon)
        weights = np.asarray(weights, dtype=np.float64)
        if weights.shape != (len(self.series),) or not np.isfinite(weights).all():
            raise ValueError(f"A portfolio needs {len(self.series)} finite weights.")
        if not weights.any():
            return Prediction(Normal(0.0, 0.0))
        forecaster = self.forecaster_for(weights.tobytes())
        prediction = forecaster.next_day(self.n_seen)
        if horizon == 1:
            return prediction
        return replace(prediction, distribution=self._simulate(forecaster, weights, horizon))

    def predict_by(self, revalue: Revaluation, horizon: int) -> Prediction:
        """From the book revalued on each past day.

        Over more days, past days are compounded and the book is revalued at their end, since a
        sum of daily returns would miss an option's curvature. That is scaled to today's volatility.
        """
        past = self.series[:, : self.n_seen].T
        is_blank, past = np.isnan(past).all(axis=1), np.nan_to_num(past)
        history = np.where(is_blank, np.nan, revalue(past, 1))
        forecaster = self.fit.model.forecaster(history, self.fit.n_window)
        prediction, memory = forecaster.next_day(self.n_seen), forecaster.memory(self.n_seen)
        if horizon == 1:
            return prediction
        growth = np.ones((self.draws.n_scenarios, len(self.series)))
        for picks in self._picks(len(memory), horizon):
            growth *= 1.0 + past[memory[picks]]
        returns = revalue(growth - 1.0, horizon)
        scale = prediction.distribution.volatility / (history[memory].std() or np.inf)
        scaled = returns.mean() + scale * (returns - returns.mean())
        return replace(prediction, distribution=Sample(scaled, np.arange(len(scaled))))

    def _picks(self, n_days: int, horizon: int) -> list[IntArray]:
        """The past day that each path draws on each day ahead."""
        generators = (self.draws.ahead(n_ahead).generator() for n_ahead in range(horizon))
        return [each.integers(n_days, size=self.draws.n_scenarios) for each in generators]

    def _simulate(self, forecaster: Forecaster, weights: FloatArray, horizon: int) -> Sample:
        held, memory = np.flatnonzero(weights), forecaster.memory(self.n_seen)
        n_paths, picks = self.draws.n_scenarios, self._picks(len(memory), horizon)
        paths = forecaster.paths(self.n_seen, (memory[each] for each in picks), self.draws)
        days = map(SimulatedDay, paths, picks)
        returns = held_returns(self.series[np.ix_(held, memory)], weights[held], days, n_paths)
        return Sample(returns, np.arange(n_paths))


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
        series = np.array(fill_gaps(returns, self.n_window).T, dtype=np.float64, order="C")

        @lru_cache(maxsize=CACHED_PORTFOLIOS)
        def forecaster_for(packed_weights: bytes) -> Forecaster:
            weights = np.frombuffer(packed_weights).copy()
            history = _portfolio_history(series, weights, np.flatnonzero(weights))
            if np.isnan(history[: self.n_window]).all():
                raise ValueError("No day in the window has a return for every asset held.")
            return self.model.forecaster(history, self.n_window)

        return (OwnReturnOutlook(forecaster_for, series, n_seen, draws, self) for n_seen in days)


@kernel
def _portfolio_history(series: FloatArray, weights: FloatArray, held: IntArray) -> FloatArray:
    """Missing on a day when an asset held is. Unlike BLAS, more days change no earlier bit."""
    history = np.zeros(series.shape[1])
    for asset in held:
        for day in range(len(history)):
            history[day] += weights[asset] * series[asset, day]
    return history
