"""What a model asks of a copula.

Uniforms go in as normal scores Φ⁻¹(u), of shape (n_days, n_assets), with NaN for missing. Draws
come out on the copula's own latent scale, from which a table leads straight to each return.
"""

from collections.abc import Callable, Iterator
from typing import Protocol, runtime_checkable

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray, SingleArray
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.risk.scenarios import Draws

# An observed uniform is kept this far from 0 and 1, so that one day cannot rule the correlations.
UNIFORM_CLAMP = 1e-6


def normal_scores(uniforms: FloatArray) -> FloatArray:
    clamped = np.asarray(np.clip(uniforms, UNIFORM_CLAMP, 1.0 - UNIFORM_CLAMP))
    return np.asarray(special.ndtri(clamped, out=clamped))


class Sampler(Protocol):
    def latent(self, n_seen: int) -> SingleArray:
        """Draws (n_assets, n_draws) for the day after the first `n_seen` rows.

        A copula that is symmetric about zero may give only the first half of the scenarios,
        rounded up. The rest are then their mirror images.
        """


@runtime_checkable
class MovingSampler(Sampler, Protocol):
    """Of a copula that learns from each day. Any other has its paths drawn day by day afresh."""

    def path(
        self, n_seen: int, scores_of: Callable[[SingleArray], SingleArray]
    ) -> Iterator[SingleArray]:
        """`latent`, then each later day's draws. `scores_of` turns draws into normal scores."""


class CopulaFit(Protocol):
    @property
    def parameters(self) -> tuple[Parameter, ...]: ...

    @property
    def notes(self) -> tuple[Note, ...]: ...

    def latent_cdfs(self, latent: FloatArray) -> list[FloatArray]:
        """For each asset, the cdf of its latent variable at these points."""

    def sampler(self, scores: FloatArray, draws: Draws) -> Sampler:
        """For scores that start with the window's."""


class Copula(Protocol):
    @property
    def needs_groups(self) -> bool: ...

    def fit(self, scores: FloatArray, groups: tuple[str, ...] | None) -> CopulaFit: ...
