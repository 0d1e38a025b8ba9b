"""Markets that close hours apart: finding them, and moving their returns to one moment.

News after an early close shows in that market's next return, so same-day correlation is too low.
The correction adds what the late markets' move today predicts for tomorrow, and takes away what
yesterday's predicted for today.
"""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray

SMALLEST_LEAD, STANDARD_ERRORS = 0.15, 2.8


@dataclass(frozen=True)
class Lags:
    late: IntArray  # the columns that close last
    early: IntArray  # those that follow them a day later
    slopes: FloatArray  # of each early column on the late ones' mean return of the day before

    def synchronised(self, returns: FloatArray) -> FloatArray:
        lead = _mean_of(returns, self.late)
        moved = returns.copy()
        moved[:, self.early] += np.outer(np.diff(lead, prepend=0.0), self.slopes)
        return np.maximum(moved, -0.999)


def find_lags(returns: FloatArray) -> Lags | None:
    """By rank-like scores, so that one crash and its rebound cannot make a lead."""
    scale = np.sqrt(np.nanmean(returns**2, axis=0))
    scores = np.clip(np.nan_to_num(returns / np.where(scale > 0, scale, 1.0)), -2.5, 2.5)
    lead = -_following(scores, scores.mean(axis=1))
    if not lead.max() > 0:
        return None
    late = np.flatnonzero(lead >= 0.7 * lead.max())
    following = _following(scores, scores[:, late].mean(axis=1))
    following[late] = 0.0
    # Among more assets, chance alone gives a larger one.
    n_days, n_assets = returns.shape
    chance = (STANDARD_ERRORS + np.sqrt(np.log(n_assets))) * np.sqrt(2.0 / n_days)
    early = np.flatnonzero(following > max(SMALLEST_LEAD, chance))
    if not len(early):
        return None
    before, after = _mean_of(returns, late)[:-1], returns[1:, early]
    slopes = before @ np.nan_to_num(after) / (before**2 @ ~np.isnan(after))
    return Lags(late, early, slopes)


def _following(scores: FloatArray, factor: FloatArray) -> FloatArray:
    """Each column's correlation with the factor's day before, less that with its day after."""
    size = np.linalg.norm(scores, axis=0) * np.linalg.norm(factor)
    excess: FloatArray = factor[:-1] @ scores[1:] - factor[1:] @ scores[:-1]
    return excess / np.where(size > 0, size, 1.0)


def _mean_of(returns: FloatArray, columns: IntArray) -> FloatArray:
    chosen = np.ascontiguousarray(returns[:, columns])
    mean: FloatArray = np.nansum(chosen, axis=1) / np.maximum((~np.isnan(chosen)).sum(axis=1), 1)
    return mean
