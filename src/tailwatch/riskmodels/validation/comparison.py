"""Which forecast is better, and is the gap more than chance?"""

import numpy as np
from scipy.special import ndtr

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.validation.result import (
    MIN_DAYS,
    TOO_FEW_DAYS,
    Result,
    judged,
    not_testable,
)
from tailwatch.riskmodels.validation.track import Track

N_RESAMPLES = 1999
SET_SIGNIFICANCE = 0.1
ROUNDING = 1e-12  # losses and log scores are of order one


def fz0_losses(track: Track) -> FloatArray:
    """Each day's loss, least in the mean for the true VaR and ES. ES must be positive."""
    beyond = np.maximum(-track.realised - track.var, 0.0)
    return np.asarray((beyond / track.tail + track.var) / track.es + np.log(track.es) - 1.0)


def diebold_mariano(differences: FloatArray, horizon: int = 1) -> Result:
    """The two-sided test of a zero mean, on Newey and West's variance and their number of lags.

    On differences of copula log scores it is the test of Diks, Panchenko and van Dijk.
    """
    n_days = len(differences)
    if n_days < MIN_DAYS:
        return not_testable(TOO_FEW_DAYS)
    if np.ptp(differences) <= ROUNDING:
        return not_testable("the two differ by the same on every day")
    lags = min(max(horizon - 1, int(4 * (n_days / 100) ** (2 / 9))), n_days - 1)
    centred = differences - differences.mean()
    squares = centred @ centred + 2 * sum(
        (1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1)
    )
    statistic = differences.sum() / np.sqrt(squares)
    return judged(statistic, 2 * ndtr(-abs(statistic)))


def confidence_set(losses: FloatArray, seed: int) -> FloatArray:
    """Each model's p-value, from losses (n_days, n_models), by Hansen, Lunde and Nason's range."""
    means = losses.mean(axis=0)
    noise = _resampled_means(losses - means, seed)
    gap_noise = noise[:, :, None] - noise[:, None, :]
    errors = np.maximum(np.sqrt(np.mean(gap_noise**2, axis=0)), ROUNDING)
    gaps, gap_noise = (means[:, None] - means) / errors, gap_noise / errors

    p_values, highest = np.ones(len(means)), 0.0
    left = list(range(len(means)))
    while len(left) > 1:
        behind = gaps[np.ix_(left, left)].max(axis=1)
        under_null = gap_noise[:, left][:, :, left].max(axis=(1, 2))
        highest = max(highest, (1 + (under_null >= behind.max()).sum()) / (1 + N_RESAMPLES))
        p_values[left.pop(int(behind.argmax()))] = highest
    return p_values


def _resampled_means(values: FloatArray, seed: int) -> FloatArray:
    """(n_resamples, n_models), by the circular block bootstrap with blocks of ∛n days."""
    n_days = len(values)
    length = round(n_days ** (1 / 3))
    blocks = np.mean([np.roll(values, -shift, axis=0) for shift in range(length)], axis=0)
    starts = np.random.default_rng(seed).integers(n_days, size=(N_RESAMPLES, n_days // length))
    return np.stack([column.take(starts).mean(axis=1) for column in blocks.T], axis=1)
