"""The t's likelihood on all assets at once, as a curve in ν (Jin and Lehnert, 2.2.1 and 2.3).

A day's correlation is costly to factor and does not depend on ν. So one pass measures each day at
a few values of ν, and a polynomial in ln ν joins them.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.copulas.quantiles import student_table
from tailwatch.riskmodels.correlation.distances import Distances

MIN_DEGREES, MAX_DEGREES = 3.0, 50.0
_NODES = chebyshev.chebpts1(10)
_MIDDLE, _HALF = math.log(MAX_DEGREES * MIN_DEGREES) / 2, math.log(MAX_DEGREES / MIN_DEGREES) / 2
_DEGREES = np.exp(_MIDDLE + _HALF * _NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_CHUNK = 100  # days, which bounds the memory

# From ν and what was observed: t variables, and what each takes off the log density.
Latents = Callable[[float, FloatArray], tuple[FloatArray, FloatArray]]


def of_scores(degrees: float, scores: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For the t copula."""
    return student_table(degrees).at(scores)


def of_residuals(degrees: float, residuals: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For residuals that are jointly t, with unit variances."""
    stretch = math.sqrt(degrees / (degrees - 2.0))
    return stretch * residuals, 0.0 * residuals - math.log(stretch)


@dataclass(frozen=True)
class Curve:
    """Each day's log density as a function of ν."""

    coefficients: FloatArray  # (n_terms, n_days)
    n_shared: int  # days with two assets or more

    def daily(self, degrees: float | FloatArray) -> FloatArray:
        """At one ν, or at one for each day."""
        place = (np.log(degrees) - _MIDDLE) / _HALF
        return np.asarray(chebyshev.chebval(place, self.coefficients, tensor=False))

    def total(self, degrees: float) -> float:
        return float(self.daily(degrees).sum())


def likelihood_curves(
    observed: FloatArray,
    history: Iterable[FloatArray | float],
    membership: IntArray | None = None,
    latents: Latents = of_scores,
) -> list[Curve]:
    """One for each group's own assets, from (n_days, n_assets) and each day's correlation."""
    groups = np.zeros(observed.shape[1], np.int64) if membership is None else membership
    belongs = np.equal.outer(np.arange(groups.max() + 1), groups)
    present = ~np.isnan(observed)
    counts = present @ belongs.T.astype(np.float64)
    heights = np.empty((len(observed), len(belongs), len(_DEGREES)))
    correlations, measure = iter(history), Distances()
    for first in range(0, len(observed), _CHUNK):
        days = slice(first, first + _CHUNK)
        both = np.stack([latents(each, observed[days]) for each in _DEGREES.tolist()], axis=-1)
        vectors, separate = np.where(present[days, :, None], both, 0.0)
        measured = [
            measure(next(correlations), own, belongs & there)
            for own, there in zip(vectors, present[days], strict=True)
        ]
        log_determinants, distances = map(np.array, zip(*measured, strict=True))
        half, half_count = _DEGREES / 2, counts[days, :, None] / 2
        heights[days] = (
            special.gammaln(half + half_count)
            - special.gammaln(half)
            - half_count * np.log(np.pi * _DEGREES)
            - 0.5 * log_determinants[:, :, None]
            - (half + half_count) * np.log1p(distances / _DEGREES)
            - belongs.astype(np.float64) @ separate
        )
    return [
        Curve(_TO_COEFFICIENTS @ heights[:, group].T, int((counts[:, group] > 1).sum()))
        for group in range(len(belongs))
    ]
