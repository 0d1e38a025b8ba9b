"""Tables from a normal score to a fat-tailed variable, since each exact quantile costs 1 µs."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel

STEP, N_STEPS = 0.05, 130  # on each side of zero, which reaches probabilities of 10⁻¹⁰
KNOTS = STEP * np.arange(-N_STEPS, N_STEPS + 1)
LOG_ROOT_TWO_PI = 0.5 * math.log(2.0 * math.pi)


@dataclass(frozen=True)
class QuantileTable:
    """Cubic between the knots, with the exact slope at each."""

    values: FloatArray
    slopes: FloatArray

    @classmethod
    def of(cls, values: FloatArray, log_densities: FloatArray) -> "QuantileTable":
        return cls(values, np.exp(-0.5 * KNOTS**2 - LOG_ROOT_TWO_PI - log_densities))

    def at(self, scores: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The quantiles, and their log densities. NaN stays NaN."""
        flat = np.array(scores, dtype=np.float64).ravel()
        quantiles, log_densities = _interpolate(self.values, self.slopes, flat)
        return quantiles.reshape(scores.shape), log_densities.reshape(scores.shape)


@lru_cache(maxsize=64)
def student_table(degrees: float) -> QuantileTable:
    lower = special.stdtrit(degrees, special.ndtr(KNOTS[:N_STEPS]))
    values = np.concatenate([lower, [0.0], -lower[::-1]])
    constant = -special.betaln(degrees / 2, 0.5) - 0.5 * math.log(degrees)
    return QuantileTable.of(values, constant - (degrees + 1) / 2 * np.log1p(values**2 / degrees))


@kernel
def _interpolate(
    values: FloatArray, slopes: FloatArray, scores: FloatArray
) -> tuple[FloatArray, FloatArray]:
    quantiles, log_densities = np.empty(len(scores)), np.empty(len(scores))
    for index, score in enumerate(scores):
        if np.isnan(score):
            quantiles[index] = log_densities[index] = np.nan
            continue
        position = min(max(score / STEP + N_STEPS, 0.0), 2.0 * N_STEPS)
        cell = min(int(position), 2 * N_STEPS - 1)
        share, rise = position - cell, values[cell + 1] - values[cell]
        near, far = STEP * slopes[cell], STEP * slopes[cell + 1]
        square, cube = 3.0 * rise - 2.0 * near - far, near + far - 2.0 * rise
        quantiles[index] = values[cell] + share * (near + share * (square + share * cube))
        slope = (near + share * (2.0 * square + 3.0 * share * cube)) / STEP
        log_densities[index] = -0.5 * score * score - LOG_ROOT_TWO_PI - math.log(slope)
    return quantiles, log_densities
