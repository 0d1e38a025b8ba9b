"""When VaR is breached, is the loss as large as expected shortfall said?"""

import numpy as np
from scipy.special import ndtr

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.validation.null_breaches import null_breaches, share_at_most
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


def acerbi_szekely_z2(track: Track, seed: int) -> Result:
    """1 less the losses on breach days, in units of ES, over the number of breaches expected.

    It is one-sided, and negative when breaches are too many or too large.
    """
    if reason := _es_obstacle(track):
        return not_testable(reason)
    expected = track.n_days * track.tail
    statistic = 1 + float((track.realised / track.es)[track.breaches].sum()) / expected
    null = null_breaches(track.n_days, track.tail, seed)
    ratios = (track.var / track.es)[null.days]
    under_null = 1 - null.totals(ratios + (1 - ratios) * null.excesses) / expected
    return judged(statistic, share_at_most(under_null, statistic))


def acerbi_szekely_ridge(track: Track, seed: int) -> Result:
    """The mean share by which ES exceeds the ES realised. An error in VaR hardly moves it.

    It is one-sided, and negative when ES is too low.
    """
    if reason := _es_obstacle(track):
        return not_testable(reason)
    realised_es = track.var + np.maximum(-track.realised - track.var, 0.0) / track.tail
    statistic = float(np.mean(1 - realised_es / track.es))
    null = null_breaches(track.n_days, track.tail, seed)
    room = 1 - track.var / track.es
    beyond = null.totals(room[null.days] * null.excesses) / (track.n_days * track.tail)
    return judged(statistic, share_at_most(room.mean() - beyond, statistic))


def du_escanciano(track: Track) -> Result:
    """The two-sided z test of how deep the PITs fall into the tail. Positive is too deep."""
    if reason := track.obstacle:
        return not_testable(reason)
    tail = track.tail
    depths = np.maximum(tail - track.pit, 0.0) / tail
    statistic = (depths.mean() - tail / 2) * np.sqrt(track.n_days / (tail * (1 / 3 - tail / 4)))
    return judged(statistic, 2 * ndtr(-abs(statistic)))


def _es_obstacle(track: Track) -> str | None:
    return track.obstacle or (None if (track.es > 0).all() else "a day on which ES is no loss")


def _t_statistic(samples: FloatArray) -> FloatArray:
    """Along the last axis. A resample of one repeated value gives ±∞, which ranks as it should."""
    error = samples.std(axis=-1, ddof=1) / np.sqrt(samples.shape[-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(samples.mean(axis=-1) / error)
