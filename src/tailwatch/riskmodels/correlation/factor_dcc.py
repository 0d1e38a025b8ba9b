"""DCC whose time and memory grow linearly with the assets.

Unrolled, Q is a share of Q̄ plus α βᵏ xx' for each day's scores x, k days old. With Q̄ as a factor
matrix, each recent day is one more factor. Older days count as their expected value, Q̄.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tailwatch.riskmodels.arrays import BoolArray, FloatArray, IntArray, SingleArray
from tailwatch.riskmodels.correlation.dcc import Dcc, DccFit, fit_memory, persistence_at_bound
from tailwatch.riskmodels.correlation.dcc_pairs import pair_paths
from tailwatch.riskmodels.correlation.dcc_paths import add_own_shocks
from tailwatch.riskmodels.correlation.factors import FactorMatrix, long_run_factors
from tailwatch.riskmodels.correlation.interface import Correlation, CorrelationFit
from tailwatch.riskmodels.correlation.pairs import neighbouring_pairs
from tailwatch.riskmodels.findings import Note, Parameter


@dataclass(frozen=True)
class FactorDcc:
    above: int = 0  # up to so many assets it is plain DCC
    n_factors: int = 50
    n_recent: int = 250  # days

    def fit(self, scores: FloatArray) -> CorrelationFit:
        if scores.shape[1] <= max(self.above, 1):
            return Dcc().fit(scores)
        target = long_run_factors(scores, self.n_factors)
        alpha, beta, notes = fit_memory(scores, neighbouring_pairs)
        return FactorDccFit(alpha, beta, target, self.n_recent, notes)


@dataclass(frozen=True)
class FactorDccFit:
    alpha: float
    beta: float
    target: FactorMatrix
    n_recent: int
    notes: tuple[Note, ...] = ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        direction, n_assets = self.target.common_direction(), len(self.target.own)
        average = (direction @ direction - n_assets) / (n_assets * (n_assets - 1))
        return (
            Parameter("dcc_alpha", self.alpha),
            Parameter("dcc_beta", self.beta),
            Parameter("mean_correlation", float(average)),
            Parameter("correlation_factors", self.target.loadings.shape[1]),
        )

    @property
    def at_bounds(self) -> tuple[str, ...]:
        return persistence_at_bound(self.alpha, self.beta)

    def forecaster(self, scores: FloatArray) -> Callable[[int], Correlation]:
        filled: dict[int, FloatArray] = {}
        target, n_factors = self.target, self.target.loadings.shape[1]

        def after(n_seen: int) -> FactorPaths:
            days = np.arange(max(n_seen - self.n_recent, 0), n_seen)
            weights = self.alpha * self.beta ** (n_seen - 1.0 - days)
            share = 1.0 - float(weights.sum())
            factors = np.zeros((n_factors + self.n_recent, len(target.own)))
            factors[:n_factors] = np.sqrt(share) * target.loadings.T
            unheard = np.zeros(len(target.own))
            for day, weight in zip(days.tolist(), weights, strict=True):
                if day not in filled:
                    filled[day] = target.expected(scores[day].copy())
                # A day keeps its place, and so its random numbers, for as long as it counts.
                factors[n_factors + day % self.n_recent] = np.sqrt(weight) * filled[day]
                unheard += weight * np.isnan(scores[day])
            return FactorPaths(self, share, FactorMatrix(factors.T, (share + unheard) * target.own))

        return after

    def pair_correlations(self, scores: FloatArray, pairs: IntArray) -> FloatArray:
        targets = self.target.loadings[pairs].prod(axis=1).sum(axis=1)
        return pair_paths(self.alpha, self.beta, np.ascontiguousarray(scores.T), pairs, targets)

    def history(self, scores: FloatArray) -> Iterator[FloatArray]:
        """Whole matrices, which only the options that need them ask for."""
        target = self.target.loadings @ self.target.loadings.T + np.diag(self.target.own)
        return DccFit(self.alpha, self.beta, target, len(scores)).history(scores)


@dataclass(frozen=True)
class FactorPaths:
    """As `DccPaths`. The first factors of `shared` are the target's, of which it holds `share`."""

    fit: FactorDccFit
    share: float
    shared: FactorMatrix
    shocks: tuple[SingleArray, ...] = ()
    multipliers: SingleArray | None = None

    def correlate(self, normals: SingleArray) -> SingleArray:
        if self.multipliers is None:
            return self.shared.with_unit_diagonal().correlate(normals)
        draws, diagonal = self.shared.correlate(normals), self.shared.diagonal()
        add_own_shocks(
            draws, diagonal, self.fit.alpha, self.fit.beta, self.shocks, self.multipliers
        )
        return draws

    def common_direction(self) -> FloatArray:
        return self.shared.with_unit_diagonal().common_direction()

    def measure(self, vectors: FloatArray, present: BoolArray) -> tuple[float, FloatArray]:
        return self.shared.with_unit_diagonal().measure(vectors, present)

    def after(self, scores: SingleArray, generator: np.random.Generator) -> "FactorPaths":
        fit, shocks = self.fit, (scores, *self.shocks)
        renewed = 1.0 - fit.alpha - fit.beta
        share, loadings = renewed + fit.beta * self.share, np.sqrt(fit.beta) * self.shared.loadings
        loadings[:, : fit.target.loadings.shape[1]] = np.sqrt(share) * fit.target.loadings
        return replace(
            self,
            share=share,
            shared=FactorMatrix(loadings, renewed * fit.target.own + fit.beta * self.shared.own),
            shocks=shocks,
            multipliers=generator.standard_normal((len(shocks), scores.shape[1]), dtype=np.float32),
        )
