"""Dynamic equicorrelation: ρ' = ω + α u + β ρ for every pair (Jin and Lehnert, 2.1.2).

A day enters only through the count, sum and sum of squares of its scores: no matrix is formed.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tailwatch.riskmodels.arrays import BoolArray, FloatArray, IntArray, SingleArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.correlation.interface import Correlation
from tailwatch.riskmodels.estimation.scoring import Evaluation, Region, maximise
from tailwatch.riskmodels.findings import Note, Parameter

REACH = 0.99999  # how much of the valid range, −1/(n − 1) to 1, ρ may use
MAX_BETA = 0.999
AT_BOUND = 1e-9
FREE_RANGE = (0.0, 0.99)  # a free ρ may go this far, or as far as it did in the window
_SIGNS = (([0, -1, 0], 0), ([0, 0, -1], 0), ([0, 0, 1], MAX_BETA))


@dataclass(frozen=True)
class Equicorrelation:
    """Its symmetric root stretches the assets' mean by one factor and the rest by another."""

    rho: float | FloatArray  # for all paths, or for each
    n_assets: int
    fit: "DecoFit"

    def correlate(self, normals: SingleArray) -> SingleArray:
        own = np.sqrt(1.0 - self.rho)
        common = np.sqrt(1.0 + (self.n_assets - 1) * self.rho)
        result: SingleArray = normals * own.astype(np.float32)
        result += normals.mean(axis=0) * (common - own).astype(np.float32)
        return result

    def common_direction(self) -> FloatArray:
        return np.full(self.n_assets, math.sqrt(1.0 + (self.n_assets - 1) * np.mean(self.rho)))

    def after(self, scores: SingleArray, generator: np.random.Generator) -> "Equicorrelation":
        updates = daily_summaries(scores.astype(np.float64))[3]
        moved = self.fit.omega + self.fit.alpha * updates + self.fit.beta * self.rho
        return replace(self, rho=np.where(np.isnan(updates), self.rho, self.fit.held(moved)))

    def measure(self, vectors: FloatArray, present: BoolArray) -> tuple[float, FloatArray]:
        rho, vectors = float(self.rho), vectors[present]
        others, sums = len(vectors) - 1, vectors.sum(axis=0)
        common, own = 1.0 + others * rho, 1.0 - rho
        gram = (vectors.T @ vectors - rho / common * np.outer(sums, sums)) / own
        return math.log(common) + others * math.log(own), gram


@dataclass(frozen=True)
class DecoFit:
    omega: float
    alpha: float
    beta: float
    initial: float
    notes: tuple[Note, ...] = ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (
            Parameter("deco_omega", self.omega),
            Parameter("deco_alpha", self.alpha),
            Parameter("deco_beta", self.beta),
            Parameter("mean_correlation", self.initial),
        )

    @property
    def at_bounds(self) -> tuple[str, ...]:
        is_capped = self.omega + self.alpha + REACH * self.beta > REACH - AT_BOUND
        return self._beta_at_bound + ("deco_omega + deco_alpha + deco_beta",) * is_capped

    @property
    def _beta_at_bound(self) -> tuple[str, ...]:
        return ("deco_beta",) * (self.beta > MAX_BETA - AT_BOUND)

    def held(self, rho: FloatArray) -> FloatArray:
        """Within its range, where these parameters' bounds already keep it."""
        return rho

    def path(self, scores: FloatArray) -> FloatArray:
        """ρ for each day and for the next: (n_days + 1,)."""
        values = np.array([self.omega, self.alpha, self.beta])
        summaries = daily_summaries(np.ascontiguousarray(scores.T))
        return self.held(deco_path(values, summaries, self.initial))

    def forecaster(self, scores: FloatArray) -> Callable[[int], Correlation]:
        path, n_assets = self.path(scores), scores.shape[1]
        return lambda n_seen: Equicorrelation(float(path[n_seen]), n_assets, self)

    def pair_correlations(self, scores: FloatArray, pairs: IntArray) -> FloatArray:
        return np.tile(self.path(scores)[:-1], (len(pairs), 1))

    def history(self, scores: FloatArray) -> Iterator[float]:
        return map(float, self.path(scores)[:-1])


@dataclass(frozen=True)
class FlooredDecoFit(DecoFit):
    """One at the lower bound, which depends on the number of assets."""

    @property
    def at_bounds(self) -> tuple[str, ...]:
        return (*super().at_bounds, "deco_omega")


@dataclass(frozen=True)
class FreeDecoFit(DecoFit):
    lowest: float = FREE_RANGE[0]
    highest: float = FREE_RANGE[1]

    @property
    def at_bounds(self) -> tuple[str, ...]:
        return self._beta_at_bound

    def held(self, rho: FloatArray) -> FloatArray:
        return np.clip(rho, self.lowest, self.highest)


@dataclass(frozen=True)
class Deco:
    def fit(self, scores: FloatArray) -> DecoFit:
        n_assets = scores.shape[1]
        if n_assets == 1:
            return DecoFit(0.0, 0.0, 0.0, 0.0)
        summaries = daily_summaries(np.ascontiguousarray(scores.T))
        updates = summaries[3, ~np.isnan(summaries[3])]
        if len(updates) == 0:
            message = "No two assets moved on the same day, so they are taken to be uncorrelated."
            return DecoFit(0.0, 0.0, 0.0, 0.0, (Note("correlation-assumed", message),))

        floor = -1.0 / (n_assets - 1)
        low, high = REACH * floor, REACH
        level = average_level(summaries, n_assets)
        typical = float(updates.mean())
        # The largest α / (1 − β) with which ρ averages `level` and cannot leave its range.
        room = min(
            (high - level) / max(1.0 - typical, 1e-9), (level - low) / max(typical - floor, 1e-9)
        )
        share = 0.6 * min(room, 1.0)
        starts = [
            np.array([(1 - beta) * (level - share * typical), (1 - beta) * share, beta])
            for beta in (0.99, 0.95, 0.8)
        ]
        region = bounded_region(n_assets)
        estimate = maximise(
            lambda values: deco_likelihood(values, summaries, level), starts, region
        )
        if estimate is None:
            message = "The DECO fit did not converge, so the correlation is held at its average."
            return DecoFit(level, 0.0, 0.0, level, (Note("fit-fallback", message),))
        omega, alpha, beta = estimate.values.tolist()
        kind = FlooredDecoFit if region.slack(estimate.values)[-1] < AT_BOUND else DecoFit
        return kind(omega, alpha, beta, level, estimate.notes("correlation"))


@dataclass(frozen=True)
class FreeDeco:
    """ρ need stay in range only on the window's own days, so α + β may exceed 1.

    u understates ρ on average, which the bounded form cannot make up for.
    """

    def fit(self, scores: FloatArray) -> DecoFit:
        bounded = Deco().fit(scores)
        if bounded.alpha == 0.0:
            return bounded
        summaries = daily_summaries(np.ascontiguousarray(scores.T))
        low, level = -REACH / (scores.shape[1] - 1), bounded.initial

        def likelihood(values: FloatArray) -> Evaluation:
            path = deco_path(values, summaries, level)
            if not low <= path.min() <= path.max() <= REACH:
                return -np.inf, np.zeros(3), np.eye(3)
            return deco_likelihood(values, summaries, level)

        start = np.array([bounded.omega, bounded.alpha, bounded.beta])
        estimate = maximise(likelihood, [start], Region.of(*_SIGNS))
        if estimate is None:
            message = "The free DECO fit did not converge, so the bounded one is used."
            return replace(bounded, notes=(*bounded.notes, Note("fit-fallback", message)))
        reach = np.append(deco_path(estimate.values, summaries, level), FREE_RANGE)
        omega, alpha, beta = estimate.values.tolist()
        notes = estimate.notes("correlation")
        return FreeDecoFit(omega, alpha, beta, level, notes, float(reach.min()), float(reach.max()))


def bounded_region(n_assets: int) -> Region:
    """The last two bounds hold ρ in range even if u stays at one end of its own for ever."""
    floor = -1.0 / (n_assets - 1)
    low, high = REACH * floor, REACH
    return Region.of(*_SIGNS, ([1, 1, high], high), ([-1, -floor, -low], -low))


def average_level(summaries: FloatArray, n_assets: int) -> float:
    """The mean product of two assets' scores over their mean square, within ρ's range."""
    _, _, squares, updates = summaries[:, ~np.isnan(summaries[3])]
    low, high = REACH * (-1.0 / (n_assets - 1)), REACH
    return float(np.clip(np.average(updates, weights=squares), REACH * low, REACH * high))


@kernel
def daily_summaries(series: FloatArray) -> FloatArray:
    """Rows of count, sum, sum of squares and update u, from scores (n_assets, n_days).

    The update is NaN on a day with fewer than two scores.
    """
    n_assets, n_days = series.shape
    summaries = np.zeros((4, n_days))
    for asset in range(n_assets):
        for day in range(n_days):
            score = series[asset, day]
            if not np.isnan(score):
                summaries[0, day] += 1.0
                summaries[1, day] += score
                summaries[2, day] += score * score
    for day in range(n_days):
        count, total, squares = summaries[0, day], summaries[1, day], summaries[2, day]
        if count < 2.0 or squares == 0.0:
            summaries[3, day] = np.nan
        else:
            update = (total * total - squares) / ((count - 1.0) * squares)
            # A few assets can be more opposed than all of them can.
            summaries[3, day] = max(update, -1.0 / (n_assets - 1))
    return summaries


@kernel
def deco_path(values: FloatArray, summaries: FloatArray, initial: float) -> FloatArray:
    """A day with no update leaves ρ as it is."""
    path = np.empty(summaries.shape[1] + 1)
    rho = path[0] = initial
    for day in range(summaries.shape[1]):
        if not np.isnan(summaries[3, day]):
            rho = values[0] + values[1] * summaries[3, day] + values[2] * rho
        path[day + 1] = rho
    return path


@kernel
def deco_likelihood(values: FloatArray, summaries: FloatArray, initial: float) -> Evaluation:
    """The full Gaussian copula log-likelihood in ω, α and β."""
    path = deco_path(values, summaries, initial)
    height = 0.0
    score, information, gradient = np.zeros(3), np.zeros((3, 3)), np.zeros(3)
    for day in range(summaries.shape[1]):
        update, rho = summaries[3, day], path[day]
        if np.isnan(update):
            continue
        # R has the eigenvalue `common` once, along the mean, and `own` on the other directions.
        others, squares = summaries[0, day] - 1.0, summaries[2, day]
        common, own = 1.0 + others * rho, 1.0 - rho
        along_mean = summaries[1, day] * summaries[1, day] / summaries[0, day]
        along, across = along_mean / common, (squares - along_mean) / own
        height -= 0.5 * (math.log(common) + others * math.log(own) + along + across - squares)
        slope = 0.5 * (others * (along - 1.0) / common + (others - across) / own)
        weight = 0.5 * others * (others / (common * common) + 1.0 / (own * own))
        for i in range(3):
            score[i] += slope * gradient[i]
            for j in range(3):
                information[i, j] += weight * gradient[i] * gradient[j]
        gradient[0] = 1.0 + values[2] * gradient[0]
        gradient[1] = update + values[2] * gradient[1]
        gradient[2] = rho + values[2] * gradient[2]
    return height, score, information
