"""Draws and densities of a score-driven copula, on a day and along paths."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray, IntArray, SingleArray
from tailwatch.riskmodels.copulas.draws import base_draws
from tailwatch.riskmodels.copulas.interface import UNIFORM_CLAMP
from tailwatch.riskmodels.copulas.skew_student import skew_table
from tailwatch.riskmodels.copulas.student import student_scales
from tailwatch.riskmodels.correlation.gas import Recursion, summarise
from tailwatch.riskmodels.risk.scenarios import Draws


def latents(
    scores: FloatArray, degrees: float, gammas: FloatArray, membership: IntArray
) -> tuple[FloatArray, FloatArray]:
    """From scores (n_days, n_assets), the latents and their own log densities, transposed."""
    latent, own = np.empty(scores.T.shape), np.empty(scores.T.shape)
    for gamma in np.unique(gammas):
        members = gammas[membership] == gamma
        latent[members], own[members] = skew_table(degrees, float(gamma)).at(scores.T[members])
    return latent, own


class GasSampler:
    def __init__(
        self, recursion: Recursion, scores: FloatArray, n_window: int, draws: Draws
    ) -> None:
        self._recursion, self._draws = recursion, draws
        self._skews = recursion.gammas[recursion.membership, None].astype(np.float32)
        self.states, _ = recursion.run(self._summaries(self._latents(scores)[0]))
        _, loadings = recursion.factor(self.states[[n_window]])
        direction = (loadings / np.sqrt(1.001 - loadings**2))[recursion.membership, 0]
        normals, uniforms = base_draws(draws, direction + 1e-6)
        scales = student_scales(recursion.degrees, uniforms)
        if self._skews.any():  # −Z is as likely as Z, but −X is not as likely as X
            normals = np.hstack([normals, -normals])[:, : draws.n_scenarios]
            scales = np.tile(scales, 2)[: draws.n_scenarios]
        self._normals, self._scales = normals, scales

    def latent(self, n_seen: int) -> SingleArray:
        return self._combine(self.states[[n_seen]], self._normals, self._scales)

    def path(
        self, n_seen: int, scores_of: Callable[[SingleArray], SingleArray]
    ) -> Iterator[SingleArray]:
        """The score is of the latents themselves, clamped as an observed day's are."""
        latent = self.latent(n_seen)
        n_assets, n_paths = latent.shape
        ends = special.ndtri(UNIFORM_CLAMP) * np.outer([1.0, -1.0], np.ones(n_assets))
        limits, states = self._latents(ends)[0], np.repeat(self.states[[n_seen]], n_paths, axis=0)
        for n_ahead in count(1):
            yield latent
            seen = np.clip(latent.astype(np.float64), limits[:, :1], limits[:, 1:])
            states, _ = self._recursion.step(states, self._summaries(seen))
            generator = self._draws.ahead(n_ahead).generator()
            normals = generator.standard_normal(latent.shape, np.float32)
            # They are spread evenly over their distribution, so a new order is a new draw.
            latent = self._combine(states, normals, generator.permutation(self._scales))

    def log_density(self, n_seen: int, scores: FloatArray) -> float:
        latent, own = self._latents(scores[None, :])
        _, joint = self._recursion.step(self.states[[n_seen]], self._summaries(latent))
        return float(joint[0] - np.nansum(own))

    def _latents(self, scores: FloatArray) -> tuple[FloatArray, FloatArray]:
        recursion = self._recursion
        return latents(scores, recursion.degrees, recursion.gammas, recursion.membership)

    def _summaries(self, latent: FloatArray) -> FloatArray:
        recursion = self._recursion
        return summarise(np.ascontiguousarray(latent), recursion.membership, len(recursion.gammas))

    def _combine(
        self, states: FloatArray, normals: SingleArray, scales: SingleArray
    ) -> SingleArray:
        """γW + √W Aε, where A = √D (1 + β uu′) with u = λ / √D is a root of R."""
        sigma, loadings = self._recursion.factor(states)
        membership = self._recursion.membership
        own = np.sqrt(1.0 - sigma * loadings**2)
        unit = (loadings / own).astype(np.float32)[membership]
        size = (unit.astype(np.float64) ** 2).sum(axis=0)
        beta = sigma / (1.0 + np.sqrt(np.maximum(1.0 + sigma * size, 0.0)))
        common = (unit * normals).sum(axis=0) * beta.astype(np.float32)
        latent: SingleArray = own.astype(np.float32)[membership] * normals
        latent += loadings.astype(np.float32)[membership] * common
        if self._skews.any():
            latent += self._skews * scales
        latent *= scales
        return latent
