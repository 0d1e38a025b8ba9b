"""What all copulas that never move share: one set of draws a block, and checks of the fit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Protocol

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray, SingleArray
from tailwatch.riskmodels.correlation.pairs import MIN_OVERLAP
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.risk.scenarios import Draws

N_TRIAL_DRAWS = 4000
LEAST_SPREAD = 0.9  # of the window's, below which a fit is said to understate


class Dependence(Protocol):
    """A copula with its parameters set."""

    @property
    def n_assets(self) -> int: ...

    @property
    def parameters(self) -> tuple[Parameter, ...]: ...

    def draw(self, n_draws: int, generator: np.random.Generator) -> FloatArray:
        """Independent draws of uniforms (n_assets, n_draws)."""

    def log_densities(self, uniforms: FloatArray) -> FloatArray:
        """Of each column of (n_assets, n_days). NaN where missing values leave none."""


@dataclass(frozen=True)
class StaticSampler:
    dependence: Dependence
    scores: SingleArray
    draws: Draws

    def latent(self, n_seen: int) -> SingleArray:
        return self.scores

    def path(
        self, n_seen: int, scores_of: Callable[[SingleArray], SingleArray]
    ) -> Iterator[SingleArray]:
        """Days are independent, so each takes the same draws in a new order."""
        yield self.scores
        for n_ahead in count(1):
            order = self.draws.ahead(n_ahead).generator().permutation(self.draws.n_scenarios)
            yield self.scores.take(order, axis=1)

    def log_density(self, n_seen: int, scores: FloatArray) -> float | None:
        value = float(self.dependence.log_densities(special.ndtr(scores)[:, None])[0])
        return None if np.isnan(value) else value


@dataclass(frozen=True)
class StaticFit:
    dependence: Dependence
    statistics: tuple[Parameter, ...] = ()  # of the fit to the window
    notes: tuple[Note, ...] = ()
    at_bounds: tuple[str, ...] = ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.dependence.parameters + self.statistics

    def latent_cdfs(self, latent: FloatArray) -> list[FloatArray]:
        return [np.asarray(special.ndtr(latent))] * self.dependence.n_assets

    def sampler(self, scores: FloatArray, draws: Draws) -> StaticSampler:
        even = even_scores(self.dependence, draws.n_scenarios, draws.generator())
        return StaticSampler(self.dependence, even.astype(np.float32), draws)


def even_scores(dependence: Dependence, n_draws: int, generator: np.random.Generator) -> FloatArray:
    """Normal scores with the ranks of independent draws, and one in each stratum of each margin.

    Otherwise the error in a margin's mean would add up along a path, whose days share the draws.
    """
    uniforms = dependence.draw(n_draws, generator)
    if not np.isfinite(uniforms).all():
        raise ValueError("The copula gave a draw that is not a number.")
    even = (np.arange(n_draws) + generator.uniform(1e-9, 1.0 - 1e-9, uniforms.shape)) / n_draws
    scores = np.empty(uniforms.shape)
    np.put_along_axis(scores, uniforms.argsort(axis=1, kind="stable"), special.ndtri(even), axis=1)
    return scores


def require_at_most(most_assets: int | None, scores: FloatArray) -> None:
    if most_assets is not None and scores.shape[1] > most_assets:
        raise ValueError(
            f"This copula takes at most {most_assets} assets, and was given {scores.shape[1]}. "
            'Use it on fewer, or choose one for any number, such as "dcc-t".'
        )


def shared_correlations(scores: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each pair's correlation on the days that both have, or 0 if too few; and those days."""
    present = (~np.isnan(scores)).astype(np.float64)
    filled = np.ascontiguousarray(np.nan_to_num(scores))
    overlap, squares = present.T @ present, (filled**2).T @ present
    correlations = filled.T @ filled / np.maximum(np.sqrt(squares * squares.T), 1e-300)
    correlations[overlap < MIN_OVERLAP] = 0.0
    np.fill_diagonal(correlations, 1.0)
    return np.clip(correlations, -1.0, 1.0), overlap


def sign_notes(n_contrary: int, sign: int) -> tuple[Note, ...]:
    """For pairs of assets whose dependence has the sign that the family lacks."""
    if not n_contrary:
        return ()
    way = "against each other" if sign > 0 else "together"
    pairs = "1 pair" if n_contrary == 1 else f"{n_contrary} pairs"
    message = (
        f"This copula cannot describe assets that move {way}, as {pairs} did. "
        "Its risk figures can be far too high or too low: choose another, such as a t copula."
    )
    return (Note("copula-wrong-sign", message),)


def spread_notes(dependence: Dependence, scores: FloatArray) -> tuple[Note, ...]:
    """A family that is too stiff, or a vine cut short, loses correlation and with it risk."""
    observed, _ = shared_correlations(scores)
    trial = even_scores(dependence, N_TRIAL_DRAWS, np.random.default_rng(0))
    ratio = trial.sum(axis=0).std() / np.sqrt(max(observed.sum(), 1e-12))
    if ratio >= LEAST_SPREAD:
        return ()
    message = (
        "The copula has less correlation than the window: it gives a long book spread evenly "
        f"over the assets {1 - ratio:.0%} less volatility than they showed."
    )
    return (Note("copula-understates", message),)
