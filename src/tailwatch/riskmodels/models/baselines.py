"""The standard methods: historical simulation, EWMA, and filtered historical simulation."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.margins.variances import Garch
from tailwatch.riskmodels.margins.walk import Walk
from tailwatch.riskmodels.models.interface import Prediction
from tailwatch.riskmodels.models.own_return import Forecaster, OwnReturnModel
from tailwatch.riskmodels.risk.distribution import Normal, Sample
from tailwatch.riskmodels.risk.scenarios import Draws

MIN_OUTCOMES = 250
_INNOVATIONS = 1  # a stream of random numbers, apart from the one that picks past days


@dataclass(frozen=True)
class Historical(OwnReturnModel):
    """Each coming day is one of the latest, whatever the day before it was."""

    days: int = 500

    def forecaster(self, history: FloatArray, n_window: int) -> Forecaster:
        return _HistoricalForecaster(history, self.days)


@dataclass(frozen=True)
class Ewma(OwnReturnModel):
    """Normal with zero mean, and h' = λ h + (1 − λ) r²."""

    decay: float = 0.94

    def forecaster(self, history: FloatArray, n_window: int) -> Forecaster:
        return _EwmaForecaster(history, n_window, self.decay)


@dataclass(frozen=True)
class Filtered(OwnReturnModel):
    """A margin fitted to the portfolio's simple return, which leverage can take below −100%."""

    margin: Margin

    def forecaster(self, history: FloatArray, n_window: int) -> Forecaster:
        return _FilteredForecaster(history, n_window, self.margin)


@dataclass(frozen=True)
class _HistoricalForecaster:
    history: FloatArray
    n_days: int

    def next_day(self, n_seen: int) -> Prediction:
        return Prediction(Sample(self.history[self.memory(n_seen)]))

    def paths(
        self, n_seen: int, past_days: Iterator[IntArray], draws: Draws
    ) -> Iterator[FloatArray]:
        return (self.history[days] for days in past_days)

    def memory(self, n_seen: int) -> IntArray:
        return _present(self.history[:n_seen])[-self.n_days :]


class _EwmaForecaster:
    def __init__(self, history: FloatArray, n_window: int, decay: float) -> None:
        self._window = history[:n_window]
        self._values = np.array([0.0, 1.0 - decay, decay])
        initial = float(np.nanmean(self._window**2))
        self._variances = Garch().variances(self._values, history, initial)

    def next_day(self, n_seen: int) -> Prediction:
        return Prediction(Normal(0.0, float(np.sqrt(self._variances[n_seen]))))

    def paths(
        self, n_seen: int, past_days: Iterator[IntArray], draws: Draws
    ) -> Iterator[FloatArray]:
        generator = draws.generator(_INNOVATIONS)
        variances = np.full(draws.n_scenarios, self._variances[n_seen])
        for _ in past_days:
            returns = np.sqrt(variances) * generator.standard_normal(draws.n_scenarios)
            yield returns
            variances = Garch().step(self._values, [variances], [returns])

    def memory(self, n_seen: int) -> IntArray:
        return _present(self._window)


class _FilteredForecaster:
    def __init__(self, history: FloatArray, n_window: int, margin: Margin) -> None:
        self._history, self._memory = history, _present(history[:n_window])
        fit = margin.fit(history[:n_window])
        self._filter, self._path = fit.filter, fit.filter.run(history)
        self._parameters, self._notes = fit.parameters, fit.notes
        # A whole number of outcomes a residual, so empirical innovations keep equal weights.
        n_outcomes = len(self._memory) * -(-MIN_OUTCOMES // len(self._memory))
        self._innovations = fit.innovations.quantile((np.arange(n_outcomes) + 0.5) / n_outcomes)

    def next_day(self, n_seen: int) -> Prediction:
        outcomes = self._path.means[n_seen] + self._path.volatilities[n_seen] * self._innovations
        return Prediction(Sample(outcomes), self._parameters, self._notes)

    def paths(
        self, n_seen: int, past_days: Iterator[IntArray], draws: Draws
    ) -> Iterator[FloatArray]:
        generator = draws.generator(_INNOVATIONS)
        walk = Walk(self._filter, self._path, self._history, n_seen, draws.n_scenarios)
        for _ in past_days:
            yield walk.step(generator.choice(self._innovations, draws.n_scenarios))

    def memory(self, n_seen: int) -> IntArray:
        return self._memory


def _present(history: FloatArray) -> IntArray:
    return np.flatnonzero(~np.isnan(history))
