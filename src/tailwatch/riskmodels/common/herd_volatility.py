"""A herd's residuals, as one common move and the rest, each with a volatility of its own.

A margin cannot tell a fall that its asset shared with all others from news of its own, and the
two say different things of tomorrow. So the common move gets a margin too, and the rest is scaled
by how far the members have lately strayed from it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.common.surprises import Surprise, relative_squares
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.margins.fitter import MIN_DAYS, Path
from tailwatch.riskmodels.margins.margin import Margin, MarginFit
from tailwatch.riskmodels.margins.walk import Walk

LARGEST_RESIDUAL = 5.0  # beyond this a member's move is its own


@dataclass(frozen=True)
class Herd:
    members: IntArray
    loadings: FloatArray
    common: MarginFit  # of the common move

    @classmethod
    def fit(
        cls, members: IntArray, loadings: FloatArray, margin: Margin, window: FloatArray
    ) -> Self:
        return cls(members, loadings, margin.fit(_common_move(window, members, loadings)))


class HerdPath:
    """A herd through residuals (n_assets, n_days), from which it takes its volatilities out."""

    def __init__(
        self, herd: Herd, residuals: FloatArray, n_window: int, surprise: Surprise
    ) -> None:
        self.herd, self._surprise = herd, surprise
        self._common = common = _common_move(residuals, herd.members, herd.loadings)
        self._path: Path = herd.common.filter.run(common)
        self._usual = float(np.sqrt(np.mean(self._path.volatilities[:n_window] ** 2)))
        shared = np.outer(herd.loadings, common)
        rest = residuals[herd.members] - shared
        squares = relative_squares(rest, n_window, MIN_DAYS)
        counts = (~np.isnan(squares)).sum(axis=0)
        # With one member present, its move is the common one.
        strayed = np.nansum(squares, axis=0) / np.where(counts > 1, counts, np.nan)
        self._rest = surprise.factors(strayed[None])[0]
        shared *= self._usual / self._path.volatilities[:-1]
        residuals[herd.members] = shared + rest / np.sqrt(self._rest[:-1])

    def walk(self, n_seen: int, n_paths: int) -> Walk:
        return Walk(self.herd.common.filter, self._path, self._common, n_seen, n_paths)

    def shape(self, n_paths: int) -> FloatArray:
        """The common move's distribution, in order, with no mean and unit variance."""
        ordered = self.herd.common.innovations.quantile((np.arange(n_paths) + 0.5) / n_paths)
        return (ordered - float(ordered.mean())) / (float(ordered.std()) or 1.0)

    def put_back(
        self, draws: FloatArray, shape: FloatArray, walk: Walk, n_seen: int, n_ahead: int
    ) -> None:
        """Give a copula's draws (n_assets, n_paths) the day's volatilities, in place.

        Their common move takes its own shape by rank: markets fall harder than they rise, which
        an elliptical copula cannot say.
        """
        members, loadings = self.herd.members, self.herd.loadings
        drawn = _weighted_sum(draws, members, loadings)
        common = np.empty(len(drawn))
        spread = float(drawn.std()) / self._usual  # above 1 while correlations are high
        common[np.argsort(drawn)] = shape * spread
        common = walk.step(common, max(spread, 1.0)) + drawn.mean()
        walk.pool()  # the margins answer a path's own falls; two layers that did would explode
        rest = float(np.sqrt(self._surprise.ahead(self._rest[n_seen], n_ahead)))
        _recombine(draws, members, loadings, common - rest * drawn, rest)


def _common_move(residuals: FloatArray, members: IntArray, loadings: FloatArray) -> FloatArray:
    """By regression on the members present. Unlike BLAS, more days change no earlier bit."""
    own = np.clip(residuals[members], -LARGEST_RESIDUAL, LARGEST_RESIDUAL)
    weights = (loadings[:, None] ** 2 * ~np.isnan(own)).sum(axis=0)
    move: FloatArray = np.nansum(loadings[:, None] * own, axis=0)
    return move / np.where(weights > 0, weights, np.nan)


@kernel
def _weighted_sum(draws: FloatArray, members: IntArray, loadings: FloatArray) -> FloatArray:
    total = np.zeros(draws.shape[1])
    for place in range(len(members)):
        own, loading = draws[members[place]], loadings[place]
        for path in range(len(total)):
            total[path] += loading * own[path]
    return total


@kernel
def _recombine(
    draws: FloatArray, members: IntArray, loadings: FloatArray, added: FloatArray, scale: float
) -> None:
    for place in range(len(members)):
        own, loading = draws[members[place]], loadings[place]
        for path in range(len(added)):
            own[path] = scale * own[path] + loading * added[path]
