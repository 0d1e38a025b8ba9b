"""The house forecast: its members' average, corrected by the common shock and a track record.

Every constant was chosen on returns up to 2012: see docs/evidence.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.models.common_shock import CommonShock
from tailwatch.riskmodels.models.track_record import Calibration, TrackRecord
from tailwatch.riskmodels.risk.summary import Summary

HOUSE = "house"
HOUSE_SUMMARY = (
    "The average of a copula and portfolio-ngarch, corrected for how hard all assets have lately "
    "fallen and by this portfolio's own track record"
)
OWN_RETURN_MEMBER = "portfolio-ngarch"


@dataclass(frozen=True)
class HouseForecast:
    summary: Summary
    shock_scale: float
    base_volatility: float  # before the track record, which later days measure against it


@dataclass(frozen=True)
class House:
    shock: CommonShock = field(default_factory=CommonShock)
    calibration: Calibration = field(default_factory=Calibration)

    def forecast(
        self,
        members: Sequence[Summary],
        weights: FloatArray,
        horizon: int,
        excess: float,
        record: TrackRecord,
    ) -> HouseForecast:
        """From the day's `shock.excess`, and the `calibration.record` of one-day forecasts."""
        shock_scale = self.shock.scale(excess, horizon)
        base = average(members).scaled(shock_scale)
        corrected = base.scaled(record.scale)
        if horizon == 1:  # the shape of single days is not that of their sum
            corrected = record.reshape(corrected)
        return HouseForecast(_within_means(corrected, weights), shock_scale, base.volatility)


def average(members: Sequence[Summary]) -> Summary:
    """The mean quantile function. VaR and ES are linear in it, and volatility very nearly so."""
    n_members = len(members)
    # The members' random numbers are independent.
    squares = [each.errors**2 for each in members if each.errors is not None]
    return Summary(
        members[0].confidence,
        np.add.reduce([each.var for each in members]) / n_members,
        np.add.reduce([each.es for each in members]) / n_members,
        sum(each.volatility for each in members) / n_members,
        np.add.reduce([each.quantiles for each in members]) / n_members,
        np.sqrt(np.add.reduce(squares)) / n_members if squares else None,
    )


def _within_means(forecast: Summary, weights: FloatArray) -> Summary:
    """Scaling must not take a book with no shorts beyond the loss of all that it holds."""
    if (weights < 0.0).any():
        return forecast
    held = float(weights.sum())
    return replace(
        forecast,
        var=np.minimum(forecast.var, held),
        es=np.minimum(forecast.es, held),
        quantiles=np.maximum(forecast.quantiles, -held),
    )
