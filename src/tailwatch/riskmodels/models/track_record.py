"""What a portfolio's past forecasts say of the next: how far off in size, and in shape."""

from dataclasses import dataclass, replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.risk.distribution import PROBABILITIES, Sample
from tailwatch.riskmodels.risk.summary import Summary


@dataclass(frozen=True)
class TrackRecord:
    scale: float  # the factor by which forecasts have lately been too small
    residuals: FloatArray  # past returns over their volatility, scaled as it was on their day
    weight: float  # of the residuals' shape against the forecast's own

    def reshape(self, forecast: Summary) -> Summary:
        """Average a one-day forecast's quantile function with that of the residuals."""
        if len(self.residuals) == 0:
            return forecast
        # The next day is one of n + 1, and may be the worst of them: so the worst counts twice.
        sample = Sample(np.append(self.residuals, self.residuals.min()))
        seen = Summary.of(sample, forecast.confidence).scaled(forecast.volatility)
        # A record says nothing of what is rarer than its length, so there it never thins a tail.
        reach = 1.0 / len(sample.returns)
        rare = 1.0 - np.array(forecast.confidence) < reach
        quantiles = np.select(
            [reach > PROBABILITIES, reach > 1.0 - PROBABILITIES],
            [
                np.minimum(seen.quantiles, forecast.quantiles),
                np.maximum(seen.quantiles, forecast.quantiles),
            ],
            seen.quantiles,
        )
        var = np.where(rare, np.maximum(seen.var, forecast.var), seen.var)
        es = np.where(rare, np.maximum(seen.es, forecast.es), seen.es)
        own, theirs = 1.0 - self.weight, self.weight
        return replace(
            forecast,
            var=own * forecast.var + theirs * var,
            es=own * forecast.es + theirs * es,
            volatility=own * forecast.volatility + theirs * seen.volatility,
            quantiles=own * forecast.quantiles + theirs * quantiles,
        )


@dataclass(frozen=True)
class Calibration:
    days: int = 1000  # the longest record that is read
    decay: float = 0.99
    # An optimiser picks its model's errors, so its forecasts are presumed too small by this factor.
    optimised_scale: float = 1.2
    presumed_days: float = 50.0  # how many days of record the presumed scale counts as
    shape_days: float = 1000.0  # and how many the forecast's own shape counts as
    largest_surprise: float = 6.0  # in volatilities, so that a bad print cannot rule the record

    def record(
        self, realised: FloatArray, volatilities: FloatArray, is_optimised: bool
    ) -> TrackRecord:
        """From past returns and the volatility forecast for each, oldest first, NaN if unknown."""
        realised, volatilities = realised[-self.days :], volatilities[-self.days :]
        # A return of exactly zero is cash or stale prices, and no evidence of calm.
        usable = np.isfinite(realised) & (realised != 0.0) & (volatilities > 0.0)
        surprises = np.clip(
            realised[usable] / volatilities[usable], -self.largest_surprise, self.largest_surprise
        )
        presumed = self.optimised_scale if is_optimised else 1.0
        scales = _scales(surprises, self.decay, presumed, self.presumed_days)
        weight = len(surprises) / (len(surprises) + self.shape_days)
        return TrackRecord(float(scales[-1]), surprises / scales[:-1], weight)


@kernel
def _scales(surprises: FloatArray, decay: float, presumed: float, n_presumed: float) -> FloatArray:
    """The weighted root mean square before each day, and after the last."""
    scales = np.empty(len(surprises) + 1)
    scales[0], squares, n_days = presumed, 0.0, 0.0
    for day in range(len(surprises)):
        squares = decay * squares + surprises[day] ** 2
        n_days = decay * n_days + 1.0
        scales[day + 1] = np.sqrt((n_presumed * presumed**2 + squares) / (n_presumed + n_days))
    return scales
