"""The standard methods: historical simulation, EWMA, and filtered historical simulation."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.margins.variances import Garch
from tailwatch.riskmodels.models.interface import Prediction
from tailwatch.riskmodels.models.own_return import Forecaster, OwnReturnModel
from tailwatch.riskmodels.risk.distribution import Normal, Sample

MIN_OUTCOMES = 250


@dataclass(frozen=True)
class Historical(OwnReturnModel):
    """Tomorrow is one of the latest returns."""

    days: int = 500

    def forecaster(self, history: FloatArray, n_window: int) -> Forecaster:
        def predict(n_seen: int) -> Prediction:
            seen = history[:n_seen]
            return Prediction(Sample(seen[~np.isnan(seen)][-self.days :]))

        return predict


@dataclass(frozen=True)
class Ewma(OwnReturnModel):
    """Normal with zero mean, and h' = λ h + (1 − λ) r²."""

    decay: float = 0.94

    def forecaster(self, history: FloatArray, n_window: int) -> Forecaster:
        values = np.array([0.0, 1.0 - self.decay, self.decay])
        initial = float(np.nanmean(history[:n_window] ** 2))
        volatilities = np.sqrt(Garch().variances(values, history, initial))
        return lambda n_seen: Prediction(Normal(0.0, float(volatilities[n_seen])))


@dataclass(frozen=True)
class Filtered(OwnReturnModel):
    """A margin fitted to the portfolio's simple return, which leverage can take below −100%."""

    margin: Margin

    def forecaster(self, history: FloatArray, n_window: int) -> Forecaster:
        window = history[:n_window]
        fit = self.margin.fit(window)
        path, parameters, notes = fit.filter.run(history), fit.parameters, fit.notes
        # A whole number of outcomes a residual, so empirical innovations keep equal weights.
        n_residuals = int(np.count_nonzero(~np.isnan(window)))
        n_outcomes = n_residuals * -(-MIN_OUTCOMES // n_residuals)
        innovations = fit.innovations.quantile((np.arange(n_outcomes) + 0.5) / n_outcomes)

        def predict(n_seen: int) -> Prediction:
            outcomes = path.means[n_seen] + path.volatilities[n_seen] * innovations
            return Prediction(Sample(outcomes), parameters, notes)

        return predict
