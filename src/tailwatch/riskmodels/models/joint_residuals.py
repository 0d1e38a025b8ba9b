"""Models without a copula: the standardised residuals are jointly normal, or jointly t.

They are simulated as the copula models that they equal, but the residuals themselves move the
correlation, and the t has one ν for the margins and the dependence alike.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.elliptical import EllipticalFit, FamilyFit
from tailwatch.riskmodels.copulas.full_likelihood import likelihood_curves, of_residuals
from tailwatch.riskmodels.copulas.gaussian import GaussianFit
from tailwatch.riskmodels.copulas.student import (
    DEFAULT_DEGREES,
    MAX_PAIRS,
    StudentFit,
    likeliest_constant_degrees,
    peak_degrees,
)
from tailwatch.riskmodels.correlation.interface import (
    CorrelationFit,
    Dynamics,
    GroupedDynamics,
    fit_dynamics,
)
from tailwatch.riskmodels.correlation.pairs import neighbouring_pairs
from tailwatch.riskmodels.findings import Note
from tailwatch.riskmodels.margins.margin import MIN_RESIDUALS, Margin
from tailwatch.riskmodels.margins.skew_student import SkewStudentFit
from tailwatch.riskmodels.models.copula_model import CopulaModelFit, fit_margins
from tailwatch.riskmodels.models.interface import Window


@dataclass(frozen=True)
class ShockModel:
    margin: Margin  # with normal innovations
    dynamics: Dynamics
    student: bool = False
    full: bool = False  # whether ν is fitted on all assets at once, and not on pairs
    joint = True

    @property
    def needs_groups(self) -> bool:
        return isinstance(self.dynamics, GroupedDynamics)

    def fit(self, window: Window) -> CopulaModelFit:
        margins, residuals = fit_margins(self.margin, window.returns)
        correlation = fit_dynamics(self.dynamics, residuals, window.groups)
        family: FamilyFit = GaussianFit(len(margins))
        if self.student:
            family = _fit_student(residuals, correlation, self.full)
            innovations = SkewStudentFit(family.degrees, None)
            margins = tuple(replace(margin, innovations=innovations) for margin in margins)
        copula = EllipticalFit(family, correlation, len(residuals))
        return CopulaModelFit(margins, copula, len(residuals), on_residuals=True)


def pair_log_likelihood(degrees: float, distances: FloatArray) -> float:
    """Of a t of unit variances in two dimensions, less ½ Σ ln(1 − ρ²). `distances` are z′R⁻¹z."""
    constant = math.log(degrees / (2.0 * math.pi * (degrees - 2.0)))
    return float(np.sum(constant - (degrees / 2 + 1.0) * np.log1p(distances / (degrees - 2.0))))


def _fit_student(residuals: FloatArray, correlation: CorrelationFit, full: bool) -> StudentFit:
    """On all assets or on neighbouring pairs. With no pair, on the residuals one by one."""
    pairs, _ = neighbouring_pairs(residuals)
    single, degrees = residuals[~np.isnan(residuals)], None
    if len(pairs) and full:
        curves = likelihood_curves(residuals, correlation.history(residuals), None, of_residuals)
        degrees = peak_degrees(curves[0])
    elif len(pairs):
        pairs = np.ascontiguousarray(pairs[:: math.ceil(len(pairs) / MAX_PAIRS)])
        rho = correlation.pair_correlations(residuals, pairs)
        x, y = residuals.T[pairs[:, 0]], residuals.T[pairs[:, 1]]
        distances = ((x * x + y * y - 2.0 * rho * x * y) / (1.0 - rho * rho))[~np.isnan(x + y)]
        degrees = likeliest_constant_degrees(lambda nu: pair_log_likelihood(nu, distances))
    elif len(single) >= MIN_RESIDUALS:
        degrees = likeliest_constant_degrees(
            lambda nu: float(SkewStudentFit(nu, None).log_density(single).sum())
        )
    if degrees is not None:
        return StudentFit(degrees, residuals.shape[1])
    message = f"The t shocks cannot be fitted, so they have {DEFAULT_DEGREES:g} degrees of freedom."
    return StudentFit(DEFAULT_DEGREES, residuals.shape[1], (Note("fit-fallback", message),))
