"""A margin: a mean, a variance and innovations, put together."""

from dataclasses import dataclass, field, replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.margins.fitter import Filter
from tailwatch.riskmodels.margins.innovations import Innovations, InnovationsFit, NormalInnovations
from tailwatch.riskmodels.margins.likelihoods import Density, NormalDensity
from tailwatch.riskmodels.margins.selection import MeanChoice, VarianceChoice, choose_filter
from tailwatch.riskmodels.margins.skew_student import SkewStudent, SkewStudentDensity
from tailwatch.riskmodels.margins.standard_errors import with_standard_errors

MIN_RESIDUALS = 50


@dataclass(frozen=True)
class MarginFit:
    """A day's return is its mean plus its volatility times an innovation."""

    filter: Filter
    innovations: InnovationsFit
    measured: tuple[Parameter, ...] = ()  # those with a standard error

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(map(self._with_error, self.filter.parameters + self.innovations.parameters))

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.filter.notes + self.innovations.notes

    def _with_error(self, parameter: Parameter) -> Parameter:
        """Innovations unlike the likelihood may have the same names, and other values."""
        for each in self.measured:
            if (each.name, each.value) == (parameter.name, parameter.value):
                return each
        return parameter


@dataclass(frozen=True)
class Margin:
    mean: MeanChoice
    variance: VarianceChoice
    innovations: Innovations
    density: Density = NormalDensity()  # noqa: RUF009 (frozen)
    # They change no forecast, so they are no part of the definition.
    standard_errors: bool = field(default=False, repr=False)

    def fit(self, returns: FloatArray, others: FloatArray | None = None) -> MarginFit:
        """On one series (n_days,) in any unit, with NaN for a missing day."""
        fitted = choose_filter(returns, self.mean, self.variance, self.density, others)
        residuals = fitted.run(returns, others).standardise(returns)
        fit = self.with_innovations(
            MarginFit(fitted, NormalInnovations()), residuals, self._shape_of(fitted)
        )
        if not self.standard_errors or np.count_nonzero(~np.isnan(residuals)) < MIN_RESIDUALS:
            return fit
        return replace(fit, measured=with_standard_errors(fitted, self.density, returns, others))

    def with_innovations(
        self, fit: MarginFit, residuals: FloatArray, known: InnovationsFit | None = None
    ) -> MarginFit:
        residuals = residuals[~np.isnan(residuals)]
        if len(residuals) < MIN_RESIDUALS:
            message = "Too few price moves to show the shape of the tails; normal ones are used."
            return replace(fit, innovations=NormalInnovations((Note("tail-fallback", message),)))
        return replace(fit, innovations=known or self.innovations.fit(residuals))

    def _shape_of(self, fitted: Filter) -> InnovationsFit | None:
        """The innovations, if the likelihood has already fitted them."""
        density = self.density
        if not (isinstance(density, SkewStudentDensity) and len(fitted.shape)):
            return None
        is_same = self.innovations == SkewStudent(density.skewed)
        return density.distribution(fitted.shape) if is_same else None
