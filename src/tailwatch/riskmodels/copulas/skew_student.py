"""One margin of the GH skew-t, X = γW + √W Z. Its cdf has no closed form, so it is tabulated."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.quantiles import (
    KNOTS,
    LOG_ROOT_TWO_PI,
    QuantileTable,
    student_table,
)
from tailwatch.riskmodels.correlation.gas import skew_log_densities

# The density is integrated over asinh x. The heavy tail falls only as x^(−ν/2), hence the reach.
_STEP = 0.02
_GRID = _STEP * np.arange(-900, 901)
_LEAST_TAIL = 1e-14


@lru_cache(maxsize=64)
def skew_table(degrees: float, gamma: float) -> QuantileTable:
    if gamma == 0.0:
        return student_table(degrees)
    points, scores, slopes = _nodes(degrees, gamma)
    values = np.sinh(_spline(scores, points, 1.0 / slopes)(KNOTS))
    return QuantileTable.of(values, skew_log_densities(values, degrees, gamma))


def skew_cdf(latent: FloatArray, degrees: float, gamma: float) -> FloatArray:
    if gamma == 0.0:
        return np.asarray(special.stdtr(degrees, latent))
    points, scores, slopes = _nodes(degrees, gamma)
    within = np.clip(np.arcsinh(latent), points[0], points[-1])
    return np.asarray(special.ndtr(_spline(points, scores, slopes)(within)))


def _nodes(degrees: float, gamma: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """asinh x, its normal score, and the slope of that score."""
    density = np.exp(skew_log_densities(np.sinh(_GRID), degrees, gamma)) * np.cosh(_GRID)
    masses = _STEP / 3 * (density[:-2:2] + 4.0 * density[1::2] + density[2::2])
    # Each tail is summed from its own end, where it keeps its digits.
    below, above = masses.cumsum()[:-1], masses[::-1].cumsum()[::-1][1:]
    tails = np.minimum(below, above)
    kept = tails > _LEAST_TAIL
    scores = np.copysign(special.ndtri(tails[kept] / masses.sum()), (below - above)[kept])
    slopes = density[2:-1:2][kept] * np.exp(0.5 * scores**2 + LOG_ROOT_TWO_PI)
    return _GRID[2:-1:2][kept], scores, slopes


def _spline(x: FloatArray, y: FloatArray, slopes: FloatArray) -> Any:
    from scipy.interpolate import CubicHermiteSpline  # slow to import

    return CubicHermiteSpline(x, y, slopes)
