"""The Gaussian copula: correlation, and no dependence in the far tails."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.correlation.interface import CorrelationFit, Measurable


@dataclass(frozen=True)
class GaussianFit:
    n_assets: int
    parameters = ()
    notes = ()

    def latent_cdfs(self, latent: FloatArray) -> list[FloatArray]:
        return [np.asarray(special.ndtr(latent))] * self.n_assets

    def scales(self, uniforms: FloatArray) -> None:
        return None

    def log_density(self, scores: FloatArray, correlation: Measurable) -> float:
        log_determinant, gram = correlation.measure(scores[:, None], ~np.isnan(scores))
        return float(-0.5 * (log_determinant + gram[0, 0] - np.nansum(scores**2)))


@dataclass(frozen=True)
class Gaussian:
    needs_groups = False

    def fit(
        self, scores: FloatArray, correlation: CorrelationFit, groups: tuple[str, ...] | None
    ) -> GaussianFit:
        return GaussianFit(scores.shape[1])
