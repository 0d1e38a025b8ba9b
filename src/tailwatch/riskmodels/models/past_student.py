"""A t for a portfolio, whose ν comes from its own past (Jin and Lehnert, 3.4.1)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.elliptical import EllipticalFit
from tailwatch.riskmodels.margins.innovations import InnovationsFit
from tailwatch.riskmodels.margins.skew_student import SkewStudent
from tailwatch.riskmodels.models.copula_model import (
    CopulaModelFit,
    filtered_paths,
    log_series,
    standardised,
)
from tailwatch.riskmodels.models.interface import Fit


@dataclass(frozen=True)
class PastStudent:
    """For a model without a copula, whose covariance H is known on every day of its window."""

    def shapes(self, fit: Fit, returns: FloatArray) -> Callable[[FloatArray], InnovationsFit]:
        """From weights w to the likeliest t of unit variance for the window's w′e / √(w′Hw)."""
        assert isinstance(fit, CopulaModelFit)
        assert isinstance(fit.copula, EllipticalFit)
        series, correlation = log_series(returns[: fit.n_window]), fit.copula.correlation
        paths = filtered_paths(fit.margins, series)
        residuals = standardised(series, paths)
        volatilities = np.array([path.volatilities[:-1] for path in paths]).T
        volatilities[np.isnan(residuals)] = 0.0

        @lru_cache(maxsize=256)  # most books have the same weights as the day before
        def shape(weights: bytes) -> InnovationsFit:
            exposures = volatilities * np.frombuffer(weights)
            variances = np.array(list(map(_variance, correlation.history(residuals), exposures)))
            surprises, known = np.nansum(exposures * residuals, axis=1), variances > 0.0
            return SkewStudent(skewed=False).fit(surprises[known] / np.sqrt(variances[known]))

        return lambda weights: shape(np.asarray(weights, dtype=np.float64).tobytes())


def _variance(correlation: FloatArray | float, exposures: FloatArray) -> float:
    if isinstance(correlation, float):
        return float(correlation * exposures.sum() ** 2 + (1 - correlation) * exposures @ exposures)
    scaled = exposures / np.sqrt(correlation.diagonal())
    return float(scaled @ correlation @ scaled)
