"""The t and GH skew-t copulas with a score-driven correlation (Cerrato and others, 2.5 and 2.6).

Correlation, degrees of freedom and skew are fitted together, by the full likelihood.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.full_likelihood import MAX_DEGREES, MIN_DEGREES
from tailwatch.riskmodels.copulas.gas_sampler import GasSampler, latents
from tailwatch.riskmodels.copulas.search import Range, Values, binding, maximise, search_notes
from tailwatch.riskmodels.copulas.skew_student import skew_cdf
from tailwatch.riskmodels.copulas.static import require_at_most, shared_correlations
from tailwatch.riskmodels.copulas.student import DEFAULT_DEGREES
from tailwatch.riskmodels.correlation.gas import MAX_STATE, Recursion, summarise
from tailwatch.riskmodels.correlation.pairs import MIN_OVERLAP
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.risk.scenarios import Draws

ETA = Range("gas_eta", 0.0, 0.5, stretch=5.0)
PHI = Range("gas_phi", 0.0, 0.999, pole=1.02, stretch=0.01)
MIN_SKEW_DEGREES = 4.0  # below this the skewed latent has no variance
MAX_GAMMA = 1.0
HEDGE = -0.15  # a correlation below which one asset offsets another
# η and φ, from which the search may start.
MOVES = ((0.02, 0.99), (0.05, 0.97), (0.1, 0.9), (0.1, 0.5))


@dataclass(frozen=True)
class GasFit:
    recursion: Recursion
    n_window: int
    parameters: tuple[Parameter, ...] = ()
    notes: tuple[Note, ...] = ()
    at_bounds: tuple[str, ...] = ()

    def latent_cdfs(self, latent: FloatArray) -> list[FloatArray]:
        degrees, gammas = self.recursion.degrees, self.recursion.gammas.tolist()
        cdfs = {gamma: skew_cdf(latent, degrees, gamma) for gamma in set(gammas)}
        return [cdfs[gammas[group]] for group in self.recursion.membership]

    def sampler(self, scores: FloatArray, draws: Draws) -> GasSampler:
        return GasSampler(self.recursion, scores, self.n_window, draws)


@dataclass(frozen=True)
class Gas:
    skewed: bool = False
    by_sector: bool = False  # a loading for each sector, and not one correlation for all pairs
    moving: bool = True

    @property
    def needs_groups(self) -> bool:
        return self.by_sector

    @property
    def most_assets(self) -> int | None:
        """A constant copula is expected to give each pair its own correlation."""
        return None if self.moving else 2

    def fit(self, scores: FloatArray, groups: tuple[str, ...] | None) -> GasFit:
        require_at_most(self.most_assets, scores)
        n_days, n_assets = scores.shape
        first, level_names = self._first_guess(scores, groups)
        if n_assets == 1:
            return GasFit(first, n_days)
        if ((~np.isnan(scores)).sum(axis=1) > 1).sum() < MIN_OVERLAP:
            message = (
                f"The assets have under {MIN_OVERLAP} days of price moves in common, so they are "
                f"given no correlation, and {DEFAULT_DEGREES:g} degrees of freedom."
            )
            return GasFit(first, n_days, notes=(Note("fit-fallback", message),))

        n_levels = len(level_names)
        # The paper gives each of a pair its own skew. More assets share one.
        gamma_names = ["gamma[1]", "gamma[2]"] if n_assets == len(first.gammas) == 2 else ["gamma"]
        ranges = (
            *(Range(name, -MAX_STATE, MAX_STATE, stretch=0.5) for name in level_names),
            Range("nu", MIN_SKEW_DEGREES if self.skewed else MIN_DEGREES, MAX_DEGREES, pole=0.0),
            *(
                Range(name, -MAX_GAMMA, MAX_GAMMA, stretch=0.3)
                for name in gamma_names * self.skewed
            ),
            *((ETA, PHI) if self.moving else ()),
        )
        n_fixed = len(ranges) - 2 * self.moving

        def recursion_at(values: Values) -> Recursion:
            eta, phi = values[n_fixed:] or (0.0, 0.0)
            gammas = first.gammas + (values[n_levels + 1 : n_fixed] or 0.0)
            levels, degrees = np.array(values[:n_levels]), values[n_levels]
            return replace(first, levels=levels, degrees=degrees, gammas=gammas, eta=eta, phi=phi)

        @lru_cache(maxsize=4)  # most steps of the search leave the margins as they are
        def margins(degrees: float, gammas: Values) -> tuple[FloatArray, float]:
            latent, own = latents(scores, degrees, np.array(gammas), first.membership)
            return summarise(latent, first.membership, len(gammas)), float(np.nansum(own))

        def likelihood(values: Values) -> float:
            recursion = recursion_at(values)
            summaries, own = margins(recursion.degrees, tuple(recursion.gammas))
            return float(recursion.run(summaries)[1].sum()) - own

        fixed = (*first.levels, first.degrees, *[-0.05] * (n_fixed - n_levels - 1))
        starts = [(*fixed, *move) for move in MOVES] if self.moving else [fixed]
        values, converged = maximise(likelihood, ranges, starts, n_days * n_assets // 2)
        recursion, at_bounds = recursion_at(values), binding(ranges, values)
        parameters = (
            *(Parameter(each.name, value) for each, value in zip(ranges, values, strict=True)),
            Parameter("mean_correlation", _mean_correlation(recursion)),
            Parameter("log_likelihood", likelihood(values)),
        )
        notes = search_notes(converged, at_bounds) + _structure_notes(recursion, scores)
        return GasFit(recursion, n_days, parameters, notes, at_bounds)

    def _first_guess(
        self, scores: FloatArray, groups: tuple[str, ...] | None
    ) -> tuple[Recursion, list[str]]:
        """A constant t copula with the scores' mean correlations, and the names of its levels."""
        n_assets = scores.shape[1]
        correlations, others = shared_correlations(scores)[0], max(n_assets - 1, 1)
        if self.by_sector:
            if groups is None or len(groups) != n_assets:
                raise ValueError("A loading for each sector needs a sector for every asset.")
            sectors, membership = np.unique([str(group) for group in groups], return_inverse=True)
            names = [f"gas_level[{sector}]" for sector in sectors]
            # The first principal component, whose signs let a sector move against the rest.
            sizes, vectors = np.linalg.eigh(correlations - np.eye(n_assets))
            loadings = vectors[:, -1] * np.sqrt(max(sizes[-1], 0.0) * n_assets / others)
            means = np.bincount(membership, loadings) / np.bincount(membership)
            levels = 2.0 * np.arctanh(np.clip(np.copysign(1.0, means.sum()) * means, -0.99, 0.99))
        else:
            names = ["gas_level"]
            membership = np.arange(2) if n_assets == 2 else np.zeros(n_assets, np.int64)
            mean = (correlations.sum() - n_assets) / (n_assets * others)
            levels = special.logit(np.clip([(mean * others + 1.0) / (others + 1.0)], 1e-3, 0.999))
        gammas, membership = np.zeros(membership.max() + 1), membership.astype(np.int64)
        guess = Recursion(levels, 0.0, 0.0, DEFAULT_DEGREES, gammas, membership, self.by_sector)
        return guess, names


def _long_run_matrix(recursion: Recursion) -> FloatArray:
    sigma, loadings = recursion.factor(recursion.levels[None, :])
    each = loadings[recursion.membership, 0]
    matrix: FloatArray = sigma[0] * np.outer(each, each)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def _mean_correlation(recursion: Recursion) -> float:
    n_assets = len(recursion.membership)
    return float((_long_run_matrix(recursion).sum() - n_assets) / (n_assets * (n_assets - 1)))


def _structure_notes(recursion: Recursion, scores: FloatArray) -> tuple[Note, ...]:
    """One correlation for all, or for a sector, turns a hedge among its assets into a risk."""
    correlations, overlap = shared_correlations(scores)
    # Among thousands of pairs, a few are slightly negative by chance.
    negative = (correlations * np.sqrt(overlap) < -3.0) & (correlations < HEDGE)
    contrary = negative & (_long_run_matrix(recursion) > 0.0)
    if len(correlations) == 2 or not contrary.any():
        return ()
    message = (
        f"Pairs of assets that moved against each other ({contrary.sum() // 2} of them) are given "
        'the positive correlation of the rest. "dcc-t" gives each pair its own.'
    )
    return (Note("copula-wrong-sign", message),)
