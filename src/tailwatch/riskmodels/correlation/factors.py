"""A matrix as a few common factors and a variance of each asset's own, which is never formed."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailwatch.riskmodels.arrays import BoolArray, FloatArray, SingleArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.correlation.shrinkage import shrunk_spectrum

LEAST_OWN = 1e-6  # so that copies of an asset leave the matrix positive definite
FILLING_FACTORS, FILLING_STEPS = 20, 6


@dataclass(frozen=True)
class FactorMatrix:
    """LL' + diag(own). Its root takes a normal for each factor, and then one for each asset."""

    loadings: FloatArray  # (n_assets, n_factors)
    own: FloatArray

    def diagonal(self) -> FloatArray:
        return np.asarray(np.einsum("af,af->a", self.loadings, self.loadings) + self.own)

    def with_unit_diagonal(self) -> Self:
        diagonal = self.diagonal()
        return type(self)(self.loadings / np.sqrt(diagonal)[:, None], self.own / diagonal)

    def correlate(self, normals: SingleArray) -> SingleArray:
        n_factors = self.loadings.shape[1]
        draws = self.loadings.astype(np.float32) @ normals[:n_factors]
        _add_own(draws, np.sqrt(self.own).astype(np.float32), normals[n_factors:])
        return draws

    def common_direction(self) -> FloatArray:
        return np.concatenate([self.loadings.sum(axis=0), np.sqrt(self.own)])

    def measure(self, vectors: FloatArray, present: BoolArray) -> tuple[float, FloatArray]:
        """By Woodbury's identity, and the matrix determinant lemma."""
        spreads = np.sqrt(self.own[present])[:, None]
        loadings, white = self.loadings[present] / spreads, vectors[present] / spreads
        precision, heard = np.eye(loadings.shape[1]) + loadings.T @ loadings, loadings.T @ white
        log_determinant = np.linalg.slogdet(precision)[1] + 2.0 * np.log(spreads).sum()
        return float(log_determinant), white.T @ white - heard.T @ np.linalg.solve(precision, heard)

    def expected(self, scores: FloatArray) -> FloatArray:
        """One day's, with each missing score at its mean given the others."""
        missing = np.isnan(scores)
        if not missing.any():
            return scores
        spreads = np.sqrt(self.own[~missing])
        loadings = self.loadings[~missing] / spreads[:, None]
        precision = np.eye(loadings.shape[1]) + loadings.T @ loadings
        factors = np.linalg.solve(precision, (scores[~missing] / spreads) @ loadings)
        return np.where(missing, self.loadings @ factors, scores)


def long_run_factors(scores: FloatArray, n_factors: int) -> FactorMatrix:
    """The largest components of the shrunk correlation (Tipping and Bishop's probabilistic PCA)."""
    units = _without_gaps(scores) if np.isnan(scores).any() else scores
    norms = np.sqrt(np.einsum("da,da->a", units, units))
    n_days, n_assets = units.shape
    n_factors = min(n_factors, n_assets - 1)
    spectrum = shrunk_spectrum(units / np.where(norms > 0.0, norms, 1.0), n_factors)
    variances = n_days * spectrum.scale * spectrum.variances
    n_moving = int(np.count_nonzero(norms))
    usual = max(n_moving - float(variances.sum()), 0.0) / max(n_moving - len(variances), 1)
    loadings = spectrum.vectors * np.sqrt(np.maximum(variances - usual, 0.0))
    own = np.maximum(1.0 - np.einsum("af,af->a", loadings, loadings), LEAST_OWN)
    return FactorMatrix(np.ascontiguousarray(loadings), own).with_unit_diagonal()


def _without_gaps(scores: FloatArray) -> FloatArray:
    """Zeros in the gaps would hide how a late listing moves with the rest.

    So the largest factors are found one by one from the days that each asset has (Wold's NIPALS),
    and run through its gaps. What they leave is stretched to keep its share of the variance.
    """
    present = (~np.isnan(scores)).astype(np.float64)
    rest, loadings = np.nan_to_num(scores), []
    factors: list[FloatArray] = []
    for _ in range(min(FILLING_FACTORS, scores.shape[1] // 2)):
        factor = rest @ np.random.default_rng(len(factors)).standard_normal(rest.shape[1])
        for _ in range(FILLING_STEPS):
            loading = _slopes(rest.T, present.T, factor)
            factor = _slopes(rest, present, loading)
        rest -= np.outer(factor, loading) * present
        loadings.append(loading)
        factors.append(factor)
    rest /= np.sqrt(np.maximum(present.mean(axis=0), 1.0 / len(rest)))
    return rest + np.transpose(factors) @ np.array(loadings) if factors else rest


def _slopes(rows: FloatArray, present: FloatArray, regressor: FloatArray) -> FloatArray:
    """Of each row, where it is present. One that has seen little of the regressor is damped."""
    squares = regressor**2
    seen = np.maximum(present @ squares, 0.5 * present.sum(axis=1) * squares.mean())
    return np.asarray(rows @ regressor / np.where(seen > 0.0, seen, 1.0))


@kernel
def _add_own(draws: SingleArray, spreads: SingleArray, normals: SingleArray) -> None:
    for asset in range(len(draws)):
        for draw in range(draws.shape[1]):
            draws[asset, draw] += spreads[asset] * normals[asset, draw]
