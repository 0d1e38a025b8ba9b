"""Vines with one family on every edge, fitted edge by edge: a pair, a D-vine and a C-vine."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import Pair, PairFamily, fit_pair
from tailwatch.riskmodels.copulas.pairs.independent import Independent
from tailwatch.riskmodels.copulas.pairs.student import StudentPair
from tailwatch.riskmodels.copulas.static import StaticFit, require_at_most, shared_correlations
from tailwatch.riskmodels.copulas.vines.review import reviewed
from tailwatch.riskmodels.copulas.vines.vine import Link, Vine, walk
from tailwatch.riskmodels.correlation.pairs import MIN_OVERLAP

# The work grows with the square of the assets. Cutting the vine short instead would drop
# correlation, and so risk.
MOST_ASSETS = 30


@dataclass(frozen=True)
class PairCopula:
    family: PairFamily
    needs_groups = False
    most_assets = 2

    def fit(self, scores: FloatArray, groups: tuple[str, ...] | None) -> StaticFit:
        require_at_most(self.most_assets, scores)
        # Backwards, so that the first asset is the family's first argument.
        return fit_vine(self.family, chain(range(scores.shape[1])[::-1]), scores)


@dataclass(frozen=True)
class DVine:
    family: PairFamily
    needs_groups = False
    most_assets = MOST_ASSETS

    def fit(self, scores: FloatArray, groups: tuple[str, ...] | None) -> StaticFit:
        require_at_most(self.most_assets, scores)
        return fit_vine(self.family, chain(order_by_tails(scores)), scores)


@dataclass(frozen=True)
class CVine:
    family: PairFamily
    needs_groups = False
    most_assets = MOST_ASSETS

    def fit(self, scores: FloatArray, groups: tuple[str, ...] | None) -> StaticFit:
        require_at_most(self.most_assets, scores)
        return fit_vine(self.family, star(order_by_correlation(scores)), scores)


def chain(order: Sequence[int]) -> tuple[Link, ...]:
    """A D-vine: each asset meets its neighbour first."""
    return tuple(Link(asset, tuple(order[:place])[::-1]) for place, asset in enumerate(order))


def star(order: Sequence[int]) -> tuple[Link, ...]:
    """A C-vine: each asset meets the root first."""
    return tuple(Link(asset, tuple(order[:place])) for place, asset in enumerate(order))


def fit_vine(family: PairFamily, links: tuple[Link, ...], scores: FloatArray) -> StaticFit:
    outcomes = []

    def pair_at(position: int, tree: int, u: FloatArray, v: FloatArray) -> Pair:
        pair, converged = _fit_shared(family, u, v)
        outcomes.append(converged)
        return pair

    walked = walk(links, np.ascontiguousarray(special.ndtr(scores.T)), pair_at)
    pairs = tuple(tuple(edge.pair for edge in edges) for edges, _ in walked)
    return reviewed(Vine(links, pairs), scores, all(outcomes))


def order_by_correlation(scores: FloatArray) -> list[int]:
    """The largest sum of correlations first (Low and others, eq. 18)."""
    sums = shared_correlations(scores)[0].sum(axis=0)
    return [int(asset) for asset in np.argsort(-sums, kind="stable")]


def order_by_tails(scores: FloatArray) -> list[int]:
    """Pairs whose t copula has the fewest degrees of freedom become neighbours first."""
    uniforms, n_assets = special.ndtr(scores.T), scores.shape[1]

    def rank(assets: tuple[int, int]) -> tuple[float, float]:
        pair, _ = _fit_shared(StudentPair(), uniforms[assets[0]], uniforms[assets[1]])
        rho, degrees = pair.values or (0.0, np.inf)
        return degrees, -abs(rho)  # many tie at the upper bound

    runs = {asset: [asset] for asset in range(n_assets)}  # by the assets at their ends
    for left, right in sorted(combinations(range(n_assets), 2), key=rank):
        if left in runs and right in runs and runs[left] is not runs[right]:
            head, tail = runs.pop(left), runs.pop(right)
            joined = head[:: 1 if head[-1] == left else -1] + tail[:: 1 if tail[0] == right else -1]
            runs[joined[0]] = runs[joined[-1]] = joined
    return next(iter(runs.values()))


def _fit_shared(family: PairFamily, u: FloatArray, v: FloatArray) -> tuple[Pair, bool]:
    both = ~np.isnan(u + v)
    if both.sum() < MIN_OVERLAP:
        return Pair(Independent(), ()), True
    return fit_pair(family, u[both], v[both])
