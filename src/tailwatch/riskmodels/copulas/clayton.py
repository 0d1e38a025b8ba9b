"""Clayton's copula for any number of assets, with one parameter for all (Low and others)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.clayton import THETA
from tailwatch.riskmodels.copulas.search import binding, maximise, search_notes
from tailwatch.riskmodels.copulas.static import (
    StaticFit,
    shared_correlations,
    sign_notes,
    spread_notes,
)
from tailwatch.riskmodels.correlation.pairs import MIN_OVERLAP
from tailwatch.riskmodels.findings import Note, Parameter


@dataclass(frozen=True)
class ClaytonDependence:
    theta: float
    n_assets: int

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (Parameter("theta", self.theta),) if self.n_assets > 1 else ()

    def draw(self, n_draws: int, generator: np.random.Generator) -> FloatArray:
        """Exponentials over one gamma frailty, in logs: a small shape underflows."""
        log_frailty = np.log(generator.standard_gamma(1.0 / self.theta + 1.0, n_draws))
        log_frailty -= self.theta * generator.standard_exponential(n_draws)
        ratios = np.log(generator.standard_exponential((self.n_assets, n_draws))) - log_frailty
        return np.asarray(np.exp(-np.logaddexp(0.0, ratios) / self.theta))

    def log_densities(self, uniforms: FloatArray) -> FloatArray:
        """The assets that are present have a Clayton copula too."""
        counts, logs = (~np.isnan(uniforms)).sum(axis=0), np.nan_to_num(np.log(uniforms))
        constants = np.append(0.0, np.log1p(self.theta * np.arange(self.n_assets)).cumsum())
        joint = (counts + 1.0 / self.theta) * np.log1p(np.expm1(-self.theta * logs).sum(axis=0))
        return np.asarray(constants[counts] - (1.0 + self.theta) * logs.sum(axis=0) - joint)


@dataclass(frozen=True)
class ManyClayton:
    needs_groups = False
    most_assets = None

    def fit(self, scores: FloatArray, groups: tuple[str, ...] | None) -> StaticFit:
        n_assets, uniforms = scores.shape[1], np.ascontiguousarray(special.ndtr(scores.T))
        if n_assets == 1:
            return StaticFit(ClaytonDependence(THETA.low, 1))
        if ((~np.isnan(scores)).sum(axis=1) > 1).sum() < MIN_OVERLAP:
            message = (
                f"The assets have under {MIN_OVERLAP} days of price moves in common, "
                "so they are taken to be independent."
            )
            notes = (Note("correlation-assumed", message),)
            return StaticFit(ClaytonDependence(THETA.low, n_assets), notes=notes)
        values, converged = maximise(
            lambda values: ClaytonDependence(values[0], n_assets).log_densities(uniforms).sum(),
            (THETA,),
            [(0.1,), (0.5,), (2.0,)],
            scores.size,
        )
        dependence, at_bounds = ClaytonDependence(values[0], n_assets), binding((THETA,), values)
        correlations, overlap = shared_correlations(scores)
        n_contrary = int((correlations * np.sqrt(overlap) < -2.0).sum()) // 2
        return StaticFit(
            dependence,
            (Parameter("log_likelihood", float(dependence.log_densities(uniforms).sum())),),
            search_notes(converged, at_bounds)
            + sign_notes(n_contrary, 1)
            + spread_notes(dependence, scores),
            at_bounds,
        )
