"""A margin: a mean, a variance and innovations, put together."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.margins.fitter import Filter, fit_filter
from tailwatch.riskmodels.margins.innovations import Innovations, InnovationsFit, NormalInnovations
from tailwatch.riskmodels.margins.likelihoods import Density, NormalDensity
from tailwatch.riskmodels.margins.means import Mean
from tailwatch.riskmodels.margins.variances import Variance

MIN_RESIDUALS = 50


@dataclass(frozen=True)
class MarginFit:
    """A day's return is its mean plus its volatility times an innovation."""

    filter: Filter
    innovations: InnovationsFit

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.filter.parameters + self.innovations.parameters

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.filter.notes + self.innovations.notes


@dataclass(frozen=True)
class Margin:
    mean: Mean
    variance: Variance
    innovations: Innovations
    density: Density = NormalDensity()  # noqa: RUF009 (frozen)

    def fit(self, returns: FloatArray) -> MarginFit:
        """On one series (n_days,) in any unit, with NaN for a missing day."""
        fitted = fit_filter(returns, self.mean, self.variance, self.density)
        residuals = fitted.run(returns).standardise(returns)
        residuals = residuals[~np.isnan(residuals)]
        if len(residuals) < MIN_RESIDUALS:
            message = "Too few price moves to show the shape of the tails; normal ones are used."
            return MarginFit(fitted, NormalInnovations((Note("tail-fallback", message),)))
        return MarginFit(fitted, self.innovations.fit(residuals))
