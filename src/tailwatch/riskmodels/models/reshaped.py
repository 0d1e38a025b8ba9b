"""A joint model, with another distribution fitted to each portfolio's simulated return."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.margins.innovations import Innovations, InnovationsFit
from tailwatch.riskmodels.margins.skew_student import SkewStudentFit
from tailwatch.riskmodels.models.interface import (
    Fit,
    JointOutlook,
    Model,
    Outlook,
    Prediction,
    Revaluation,
    Window,
    with_ranges,
)
from tailwatch.riskmodels.models.past_student import PastStudent
from tailwatch.riskmodels.risk.distribution import Sample
from tailwatch.riskmodels.risk.fitted_tails import Refitted
from tailwatch.riskmodels.risk.scenarios import Draws

_NUDGE = 1e-4  # a move that shows a book's weight in one asset
# From a book's standardised scenarios and a way to its weights.
_ShapeOf = Callable[[FloatArray, Callable[[], FloatArray]], InnovationsFit]


@dataclass(frozen=True)
class GivenStudent:
    """A t of unit variance, whatever the sample."""

    degrees: float

    def fit(self, residuals: FloatArray) -> SkewStudentFit:
        return SkewStudentFit(self.degrees, None)


@dataclass(frozen=True)
class Reshaped:
    model: Model
    shape: Innovations | PastStudent
    joint = False  # its VaR and ES are no longer those of any scenarios

    @property
    def needs_groups(self) -> bool:
        return self.model.needs_groups

    def fit(self, window: Window) -> "ReshapedFit":
        return ReshapedFit(self.model.fit(window), self.shape)


@dataclass(frozen=True)
class ReshapedFit:
    fit: Fit
    shape: Innovations | PastStudent

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.fit.parameters

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.fit.notes

    def given(self, ranges: FloatArray | None) -> "ReshapedFit":
        return ReshapedFit(with_ranges(self.fit, ranges), self.shape)

    def outlooks(self, returns: FloatArray, n_days: int, draws: Draws) -> Iterator[Outlook]:
        shape_of = self._shape_of(returns)
        return (_Outlook(each, shape_of) for each in self.fit.outlooks(returns, n_days, draws))

    def _shape_of(self, returns: FloatArray) -> _ShapeOf:
        if not isinstance(shape := self.shape, PastStudent):
            return lambda standardised, _: shape.fit(standardised)
        past = shape.shapes(self.fit, returns)
        return lambda _, weights: past(weights())


@dataclass(frozen=True)
class _Outlook:
    simulated: Outlook
    shape_of: _ShapeOf

    def predict(self, weights: FloatArray, horizon: int = 1) -> Prediction:
        return self._predict(lambda moves, _: moves @ weights, horizon, weights)

    def predict_by(self, revalue: Revaluation, horizon: int) -> Prediction:
        return self._predict(revalue, horizon, None)

    def _predict(
        self, revalue: Revaluation, horizon: int, weights: FloatArray | None
    ) -> Prediction:
        assert isinstance(self.simulated, JointOutlook)
        scenarios = self.simulated.scenarios(horizon)
        sample = Sample(revalue(scenarios.returns, horizon), scenarios.strata)
        if sample.volatility == 0.0:
            return Prediction(sample)

        def slopes() -> FloatArray:
            nudges = _NUDGE * np.eye(scenarios.returns.shape[1])
            return (revalue(nudges, horizon) - revalue(-nudges, horizon)) / (2 * _NUDGE)

        standardised = (sample.returns - sample.returns.mean()) / sample.volatility
        shape = self.shape_of(standardised, lambda: slopes() if weights is None else weights)
        return Prediction(Refitted(sample, shape), notes=shape.notes)
