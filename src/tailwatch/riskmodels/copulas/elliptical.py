"""A family and a correlation put together: correlated normals times a random scale.

The fit has two steps (Jin and Lehnert, 2.2.1): the correlation by the Gaussian likelihood, then
the family with that correlation held fixed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import Protocol

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, SingleArray
from tailwatch.riskmodels.copulas.densities import ScoringFamily
from tailwatch.riskmodels.copulas.draws import base_draws
from tailwatch.riskmodels.correlation.interface import (
    Correlation,
    CorrelationFit,
    Dynamics,
    GroupedDynamics,
    Lopsided,
    Measurable,
    fit_dynamics,
)
from tailwatch.riskmodels.findings import Note, Parameter, parameters_at_bounds
from tailwatch.riskmodels.risk.scenarios import Draws


class FamilyFit(Protocol):
    @property
    def parameters(self) -> tuple[Parameter, ...]: ...

    @property
    def notes(self) -> tuple[Note, ...]: ...

    def latent_cdfs(self, latent: FloatArray) -> list[FloatArray]:
        """For each asset, the cdf of its latent variable at these points."""

    def scales(self, uniforms: FloatArray) -> SingleArray | None:
        """From a uniform for each draw, factors that broadcast to (n_assets, n_draws), if any."""


class Family(Protocol):
    @property
    def needs_groups(self) -> bool: ...

    def fit(
        self, scores: FloatArray, correlation: CorrelationFit, groups: tuple[str, ...] | None
    ) -> FamilyFit: ...


@dataclass(frozen=True)
class EllipticalSampler:
    correlation_after: Callable[[int], Correlation]
    normals: SingleArray
    scales: SingleArray | None
    draws: Draws
    family: FamilyFit

    def log_density(self, n_seen: int, scores: FloatArray) -> float | None:
        correlation = self.correlation_after(n_seen)
        if isinstance(self.family, ScoringFamily) and isinstance(correlation, Measurable):
            return self.family.log_density(scores, correlation)
        return None

    def latent(self, n_seen: int) -> SingleArray:
        latent = self.correlation_after(n_seen).correlate(self.normals)
        if self.scales is not None:
            latent *= self.scales
        return latent

    def path(
        self, n_seen: int, scores_of: Callable[[SingleArray], SingleArray]
    ) -> Iterator[SingleArray]:
        """Where correlation answers x as it does −x, the mirror image of a path is a path too."""
        correlation, latent = self.correlation_after(n_seen), self.latent(n_seen)
        scales = self.scales
        if isinstance(correlation, Lopsided) and correlation.answers_falls:
            latent = np.ascontiguousarray(np.hstack([latent, -latent])[:, : self.draws.n_scenarios])
            scales = None if scales is None else np.tile(scales, 2)
        for n_ahead in count(1):
            yield latent
            generator = self.draws.ahead(n_ahead).generator()
            correlation = correlation.after(scores_of(latent), generator)
            shape = (len(self.normals), latent.shape[1])
            latent = correlation.correlate(generator.standard_normal(shape, np.float32))
            if scales is not None:
                # They are spread evenly over their distribution, so a new order is a new draw.
                latent *= scales[..., generator.permutation(latent.shape[1])]


@dataclass(frozen=True)
class EllipticalFit:
    family: FamilyFit
    correlation: CorrelationFit
    n_window: int

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.correlation.parameters + self.family.parameters

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.correlation.notes + self.family.notes

    @property
    def at_bounds(self) -> tuple[str, ...] | None:
        return parameters_at_bounds(self.correlation, self.family)

    def latent_cdfs(self, latent: FloatArray) -> list[FloatArray]:
        return self.family.latent_cdfs(latent)

    def sampler(self, scores: FloatArray, draws: Draws) -> EllipticalSampler:
        # A day's log score needs the matrix that was factored for the day before, so it goes first.
        correlation_after = lru_cache(maxsize=1)(self.correlation.forecaster(scores))
        normals, uniforms = base_draws(draws, correlation_after(self.n_window).common_direction())
        scales = self.family.scales(uniforms)
        return EllipticalSampler(correlation_after, normals, scales, draws, self.family)


@dataclass(frozen=True)
class Elliptical:
    family: Family
    dynamics: Dynamics

    @property
    def needs_groups(self) -> bool:
        return self.family.needs_groups or isinstance(self.dynamics, GroupedDynamics)

    def fit(self, scores: FloatArray, groups: tuple[str, ...] | None) -> EllipticalFit:
        scores = np.asfortranarray(scores)  # the kernels walk along one asset's days
        correlation = fit_dynamics(self.dynamics, scores, groups)
        return EllipticalFit(self.family.fit(scores, correlation, groups), correlation, len(scores))
