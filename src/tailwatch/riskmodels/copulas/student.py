"""The t copula: one chi-square scales every asset, so extremes come together."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray, IntArray, SingleArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.copulas.densities import student_latents
from tailwatch.riskmodels.copulas.full_likelihood import (
    MAX_DEGREES,
    MIN_DEGREES,
    Curve,
    likelihood_curves,
)
from tailwatch.riskmodels.correlation.interface import CorrelationFit, Measurable
from tailwatch.riskmodels.correlation.pairs import MIN_OVERLAP, neighbouring_pairs
from tailwatch.riskmodels.findings import Note, Parameter

DEFAULT_DEGREES = 8.0  # for when no pair can tell
MAX_PAIRS = 400  # more would cost time, and sharpen one number that is already sharp
# t quantiles are interpolated on this grid of normal scores, since each exact one costs 1 µs.
SCORE_STEP, N_SCORE_STEPS = 0.01, 600


@dataclass(frozen=True)
class StudentFit:
    degrees: float
    n_assets: int
    notes: tuple[Note, ...] = ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (Parameter("nu", self.degrees),) if self.n_assets > 1 else ()

    def latent_cdfs(self, latent: FloatArray) -> list[FloatArray]:
        return [np.asarray(special.stdtr(self.degrees, latent))] * self.n_assets

    def scales(self, uniforms: FloatArray) -> SingleArray:
        return student_scales(self.degrees, uniforms)

    @property
    def at_bounds(self) -> tuple[str, ...]:
        return degrees_at_bounds(self.parameters)

    def log_density(self, scores: FloatArray, correlation: Measurable) -> float:
        present = ~np.isnan(scores)
        latent, separate = student_latents(self.degrees, scores)
        log_determinant, gram = correlation.measure(latent[:, None], present)
        half, half_count = self.degrees / 2, int(present.sum()) / 2
        constant = math.lgamma(half + half_count) - math.lgamma(half)
        constant -= half_count * math.log(self.degrees * math.pi) + 0.5 * log_determinant
        return constant - (half + half_count) * math.log1p(gram[0, 0] / self.degrees) - separate


@dataclass(frozen=True)
class Student:
    full: bool = False  # whether ν is fitted on all assets at once, and not on pairs
    needs_groups = False

    def fit(
        self, scores: FloatArray, correlation: CorrelationFit, groups: tuple[str, ...] | None
    ) -> StudentFit:
        n_assets = scores.shape[1]
        if n_assets == 1:  # any value gives the same, uniform, margin
            return StudentFit(MAX_DEGREES, n_assets)
        if self.full:
            degrees = peak_degrees(likelihood_curves(scores, correlation.history(scores))[0])
        else:
            degrees = fit_degrees(scores, correlation)
        if degrees is None:
            message = (
                "No pair of assets shows how extremes coincide, "
                f"so the t copula is given {DEFAULT_DEGREES:g} degrees of freedom."
            )
            return StudentFit(DEFAULT_DEGREES, n_assets, (Note("fit-fallback", message),))
        return StudentFit(degrees, n_assets)


def degrees_at_bounds(degrees: tuple[Parameter, ...]) -> tuple[str, ...]:
    """The search stops just short of a bound."""
    low, high = 1.002 * MIN_DEGREES, 0.998 * MAX_DEGREES
    return tuple(each.name for each in degrees if not low < each.value < high)


def student_scales(degrees: float, uniforms: FloatArray) -> SingleArray:
    """√(ν / χ²), with the chi-square taken at these quantiles."""
    half = degrees / 2
    return np.asarray(np.sqrt(half / special.gammaincinv(half, uniforms)), dtype=np.float32)


def fit_degrees(
    scores: FloatArray, correlation: CorrelationFit, members: IntArray | None = None
) -> float | None:
    """By composite likelihood on the members' neighbouring pairs. None if they cannot tell."""
    pairs, _ = neighbouring_pairs(scores, members)
    if len(pairs) == 0:
        return None
    pairs = np.ascontiguousarray(pairs[:: math.ceil(len(pairs) / MAX_PAIRS)])
    series, paths = np.ascontiguousarray(scores.T), correlation.pair_correlations(scores, pairs)
    return likeliest_constant_degrees(lambda nu: pair_likelihood(nu, series, pairs, paths))


def peak_degrees(curve: Curve) -> float | None:
    """By the full likelihood. None if the assets cannot tell."""
    return likeliest_constant_degrees(curve.total) if curve.n_shared >= MIN_OVERLAP else None


def likeliest_constant_degrees(likelihood: Callable[[float], float]) -> float | None:
    from scipy import optimize  # slow to import, and needed only at a refit

    found = optimize.minimize_scalar(
        lambda inverse: -likelihood(1.0 / inverse),  # near a parabola
        bounds=(1.0 / MAX_DEGREES, 1.0 / MIN_DEGREES),
        method="bounded",
        options={"xatol": 1e-5},
    )
    return float(1.0 / found.x) if found.success and np.isfinite(found.fun) else None


def pair_likelihood(
    degrees: float, series: FloatArray, pairs: IntArray, paths: FloatArray
) -> float:
    """The t copula's log-likelihood summed over pairs, from normal scores (n_assets, n_days)."""
    tails = special.ndtr(-SCORE_STEP * np.arange(N_SCORE_STEPS + 1))
    quantiles = -special.stdtrit(degrees, tails)
    constant = (
        math.lgamma(degrees / 2 + 1) + math.lgamma(degrees / 2) - 2 * math.lgamma(degrees / 2 + 0.5)
    )
    return _pair_likelihood(degrees, constant, quantiles, series, pairs, paths)


@kernel
def _quantile(quantiles: FloatArray, score: float) -> float:
    position = min(abs(score) / SCORE_STEP, N_SCORE_STEPS)
    cell = min(int(position), N_SCORE_STEPS - 1)
    size = quantiles[cell] + (position - cell) * (quantiles[cell + 1] - quantiles[cell])
    return math.copysign(size, score)


@kernel
def _pair_likelihood(
    degrees: float,
    constant: float,
    quantiles: FloatArray,
    series: FloatArray,
    pairs: IntArray,
    paths: FloatArray,
) -> float:
    total, inverse, n_days = 0.0, 1.0 / degrees, series.shape[1]
    for pair in range(len(pairs)):
        for first in range(0, n_days, 8):  # one logarithm serves eight days
            determinant = joint = separate = 1.0
            for day in range(first, min(first + 8, n_days)):
                left, right = series[pairs[pair, 0], day], series[pairs[pair, 1], day]
                if np.isnan(left + right):
                    continue
                x, y, rho = (
                    _quantile(quantiles, left),
                    _quantile(quantiles, right),
                    paths[pair, day],
                )
                rest = 1.0 - rho * rho
                determinant *= rest
                joint *= 1.0 + (x * x + y * y - 2.0 * rho * x * y) * inverse / rest
                separate *= (1.0 + x * x * inverse) * (1.0 + y * y * inverse)
                total += constant
            total += 0.5 * (
                (degrees + 1.0) * math.log(separate)
                - (degrees + 2.0) * math.log(joint)
                - math.log(determinant)
            )
    return total
