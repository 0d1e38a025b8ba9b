"""When VaR is breached, is the loss as large as expected shortfall said?"""

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.validation.result import (
    MIN_DAYS,
    TOO_FEW_DAYS,
    Result,
    judged,
    not_testable,
)
from tailwatch.riskmodels.validation.track import Track

# Fewer values give too few distinct resamples to place a 5% quantile.
MIN_BREACHES = 5
N_RESAMPLES = 1999


def mcneil_frey(track: Track, seed: int) -> Result:
    """The bootstrap t test that (r + ES) / σ has mean zero on breach days (McNeil and Frey 2000).

    It is one-sided: a negative statistic and a small p-value mean that ES was understated.
    """
    if track.n_days < MIN_DAYS:
        return not_testable(TOO_FEW_DAYS)
    if track.n_breaches < MIN_BREACHES:
        return not_testable(f"fewer than {MIN_BREACHES} breaches")
    volatility = track.volatility[track.breaches]
    if not (volatility > 0).all():
        return not_testable("a breach on a day with no forecast volatility")
    residuals = (track.realised + track.es)[track.breaches] / volatility
    if np.ptp(residuals) == 0:
        return not_testable("every breach is of the same size")

    statistic = float(_t_statistic(residuals))
    shape = (N_RESAMPLES, len(residuals))
    picks = np.random.default_rng(seed).integers(len(residuals), size=shape)
    under_null = _t_statistic((residuals - residuals.mean())[picks])
    return judged(statistic, (1 + int((under_null <= statistic).sum())) / (1 + N_RESAMPLES))


def _t_statistic(samples: FloatArray) -> FloatArray:
    """Along the last axis. A resample of one repeated value gives ±∞, which ranks as it should."""
    error = samples.std(axis=-1, ddof=1) / np.sqrt(samples.shape[-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(samples.mean(axis=-1) / error)
