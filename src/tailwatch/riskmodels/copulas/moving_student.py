"""The DECO t copula with moving degrees of freedom: ν′ = ω + α d + β ν (Jin and Lehnert, 2.2.2).

d is the ν under which a day's cross-section was likeliest. Draws come out as normal scores, since
the distribution of the t variable itself changes from day to day.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray, SingleArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.copulas.draws import base_draws
from tailwatch.riskmodels.copulas.full_likelihood import MAX_DEGREES, MIN_DEGREES
from tailwatch.riskmodels.copulas.gaussian import GaussianFit
from tailwatch.riskmodels.copulas.student import (
    DEFAULT_DEGREES,
    StudentFit,
    student_scales,
)
from tailwatch.riskmodels.correlation.deco import Deco, DecoFit, Equicorrelation
from tailwatch.riskmodels.estimation.scoring import Evaluation, Region, maximise
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.risk.scenarios import Draws

MAX_BETA = 0.999
INVERSES = np.linspace(1.0 / MAX_DEGREES, 1.0 / MIN_DEGREES, 24)  # the values of 1/ν that are tried
_SCORES = np.linspace(0.0, 6.0, 601)
# The last two hold ν in its range even if d stays at one end for ever.
DEGREES_REGION = Region.of(
    ([0, -1, 0], 0),
    ([0, 0, -1], 0),
    ([0, 0, 1], MAX_BETA),
    ([1, MAX_DEGREES, MAX_DEGREES], MAX_DEGREES),
    ([-1, -MIN_DEGREES, -MIN_DEGREES], -MIN_DEGREES),
)


@dataclass(frozen=True)
class MovingStudentFit:
    correlation: DecoFit
    values: FloatArray  # ω, α and β
    initial: float
    n_assets: int
    own_notes: tuple[Note, ...] = ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        names = ("nu_omega", "nu_alpha", "nu_beta", "nu")
        own = map(Parameter, names, [*self.values.tolist(), self.initial])
        return (*self.correlation.parameters, *own)

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.correlation.notes + self.own_notes

    @property
    def at_bounds(self) -> tuple[str, ...]:
        return self.correlation.at_bounds + ("nu_beta",) * bool(self.values[2] > MAX_BETA - 1e-9)

    def latent_cdfs(self, latent: FloatArray) -> list[FloatArray]:
        return GaussianFit(self.n_assets).latent_cdfs(latent)

    def updates(self, scores: FloatArray) -> FloatArray:
        """Each day's d."""
        return likeliest_degrees(daily_likelihoods(scores.T, self.correlation.path(scores)[:-1]))

    def degrees(self, updates: FloatArray) -> FloatArray:
        """ν for each day and for the next."""
        return np.asarray(degrees_path(self.values, updates, self.initial)[0])

    def sampler(self, scores: FloatArray, draws: Draws) -> "_Sampler":
        rho, degrees = self.correlation.path(scores), self.degrees(self.updates(scores))
        return _Sampler(self, rho, degrees, draws, *base_draws(draws, np.ones(self.n_assets)))


@dataclass(frozen=True)
class _Sampler:
    fit: MovingStudentFit
    rho: FloatArray
    degrees: FloatArray
    draws: Draws
    normals: SingleArray
    uniforms: FloatArray

    def log_density(self, n_seen: int, scores: FloatArray) -> float:
        family = StudentFit(float(self.degrees[n_seen]), len(scores))
        return family.log_density(scores, self._correlation(n_seen))

    def latent(self, n_seen: int) -> SingleArray:
        degrees = float(self.degrees[n_seen])
        latent = self._correlation(n_seen).correlate(self.normals)
        return _as_scores(latent * student_scales(degrees, self.uniforms), _quantiles(degrees))

    def path(
        self, n_seen: int, scores_of: Callable[[SingleArray], SingleArray]
    ) -> Iterator[SingleArray]:
        """Beyond the first day, a path draws from the nearest of the values of ν that are tried."""
        correlation, scores = self._correlation(n_seen), self.latent(n_seen)
        degrees, (omega, alpha, beta) = self.degrees[n_seen], self.fit.values
        for n_ahead in count(1):
            yield scores
            generator = self.draws.ahead(n_ahead).generator()
            updates = likeliest_degrees(daily_likelihoods(scores, correlation.rho))
            degrees = np.where(np.isnan(updates), degrees, omega + alpha * updates + beta * degrees)
            correlation = correlation.after(scores, generator)
            nearest = np.abs(INVERSES[:, None] - 1.0 / degrees).argmin(axis=0)
            scores = correlation.correlate(generator.standard_normal(scores.shape, np.float32))
            scores /= np.sqrt(generator.chisquare(1.0 / INVERSES[nearest]) * INVERSES[nearest])
            for place in np.unique(nearest):
                paths = nearest == place
                scores[:, paths] = _as_scores(scores[:, paths], _tables()[0][place])

    def _correlation(self, n_seen: int) -> Equicorrelation:
        return Equicorrelation(float(self.rho[n_seen]), self.fit.n_assets, self.fit.correlation)


@dataclass(frozen=True)
class MovingStudent:
    needs_groups = False

    def fit(self, scores: FloatArray, groups: tuple[str, ...] | None) -> MovingStudentFit:
        correlation, n_assets = Deco().fit(scores), scores.shape[1]
        heights = daily_likelihoods(scores.T, correlation.path(scores)[:-1])
        heights = heights[:, ~np.isnan(heights[0])]
        updates = likeliest_degrees(heights)
        level = float(1.0 / INVERSES[heights.sum(axis=1).argmax()])
        if len(updates) == 0:  # no two assets share a day, so ν has no effect
            level = DEFAULT_DEGREES
            return MovingStudentFit(correlation, np.array([level, 0.0, 0.0]), level, n_assets)
        # Each day's log-likelihood as a polynomial in 1/ν, which has a slope and a curvature.
        half_width = (INVERSES[-1] - INVERSES[0]) / 2
        curves = chebyshev.chebfit(np.linspace(-1.0, 1.0, len(INVERSES)), heights, 9)
        slope_curves = chebyshev.chebder(curves) / half_width

        def likelihood(values: FloatArray) -> Evaluation:
            path = degrees_path(values, updates, level)[:, :-1]
            places = (1.0 / path[0] - INVERSES.mean()) / half_width
            slopes = chebyshev.chebval(places, slope_curves, tensor=False)
            gradients = -path[1:] / path[0] ** 2
            height = float(chebyshev.chebval(places, curves, tensor=False).sum())
            return height, gradients @ slopes, np.mean(slopes**2) * gradients @ gradients.T

        # A share s of ν follows d, and the rest is a constant within the range.
        share = 0.5 * min(
            (level - MIN_DEGREES) / max(updates.mean() - MIN_DEGREES, 1e-9),
            (MAX_DEGREES - level) / max(MAX_DEGREES - updates.mean(), 1e-9),
        )
        rest = level - share * updates.mean()
        starts = [np.array([(1 - b) * rest, (1 - b) * share, b]) for b in (0.98, 0.9, 0.5)]
        estimate = maximise(likelihood, starts, DEGREES_REGION)
        if estimate is None:
            message = "The fit of moving degrees of freedom did not converge, so they are constant."
            values, notes = np.array([level, 0.0, 0.0]), (Note("fit-fallback", message),)
            return MovingStudentFit(correlation, values, level, n_assets, notes)
        found = estimate.notes("degrees of freedom")
        return MovingStudentFit(correlation, estimate.values, level, n_assets, found)


def daily_likelihoods(series: FloatArray | SingleArray, rho: FloatArray | float) -> FloatArray:
    """Log densities (n_values, n_days) of scores (n_assets, n_days); NaN with fewer than two."""
    series = np.ascontiguousarray(series, dtype=np.float64)
    sums, squares, separate = _sums(*_tables(), _SCORES[1], series)
    n_present, degrees = (~np.isnan(series)).sum(axis=0), 1.0 / INVERSES[:, None]
    common, own = 1.0 + (n_present - 1) * rho, 1.0 - rho
    distance = (squares - rho / common * sums**2) / own
    counts = np.arange(len(series) + 1) / 2
    constants = special.gammaln(degrees / 2 + counts) - special.gammaln(degrees / 2)
    heights = (constants - counts * np.log(np.pi * degrees))[:, n_present] - separate
    heights -= 0.5 * (np.log(common) + (n_present - 1) * np.log(own))
    heights -= 0.5 * (degrees + n_present) * np.log1p(distance / degrees)
    return np.asarray(np.where(n_present < 2, np.nan, heights))


def likeliest_degrees(heights: FloatArray) -> FloatArray:
    return np.asarray(np.where(np.isnan(heights[0]), np.nan, 1 / INVERSES[heights.argmax(axis=0)]))


def _quantiles(degrees: float) -> FloatArray:
    return np.asarray(-special.stdtrit(degrees, special.ndtr(-_SCORES)))


def _as_scores(latent: SingleArray, quantiles: FloatArray) -> SingleArray:
    sizes = np.interp(np.abs(latent), quantiles, _SCORES)
    return np.ascontiguousarray(np.copysign(sizes, latent), dtype=np.float32)


@cache
def _tables() -> tuple[FloatArray, FloatArray]:
    """For each ν, the t quantiles of `_SCORES`, and their log densities."""
    degrees = 1.0 / INVERSES[:, None]
    quantiles = np.array([_quantiles(1.0 / inverse) for inverse in INVERSES])
    constants = -special.betaln(degrees / 2, 0.5) - 0.5 * np.log(degrees)
    return quantiles, constants - (degrees + 1) / 2 * np.log1p(quantiles**2 / degrees)


@kernel
def _sums(quantiles: FloatArray, logs: FloatArray, step: float, series: FloatArray) -> FloatArray:
    """Over the assets, of the t quantiles, their squares and their log densities."""
    sums = np.zeros((3, len(quantiles), series.shape[1]))
    for value in range(len(quantiles)):
        sizes, heights = quantiles[value], logs[value]
        for asset in range(series.shape[0]):
            for day in range(series.shape[1]):
                score = series[asset, day]
                if not np.isnan(score):
                    position = min(abs(score) / step, len(sizes) - 1.0)
                    cell = min(int(position), len(sizes) - 2)
                    far, near = position - cell, 1.0 - position + cell
                    size = near * sizes[cell] + far * sizes[cell + 1]
                    sums[0, value, day] += size if score > 0.0 else -size
                    sums[1, value, day] += size * size
                    sums[2, value, day] += near * heights[cell] + far * heights[cell + 1]
    return sums


@kernel
def degrees_path(values: FloatArray, updates: FloatArray, initial: float) -> FloatArray:
    """Rows of ν and its slopes in ω, α and β: (4, n_days + 1). With no update, ν stays."""
    path = np.zeros((4, len(updates) + 1))
    path[0, 0] = initial
    for day in range(len(updates)):
        update = updates[day]
        news = (values[0] + values[1] * update, 1.0, update, path[0, day])
        for row in range(4):
            moved = news[row] + values[2] * path[row, day]
            path[row, day + 1] = path[row, day] if np.isnan(update) else moved
    return path
