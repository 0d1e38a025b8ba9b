"""A joint model, with another distribution fitted to each portfolio's simulated return."""

from collections.abc import Iterator
from dataclasses import dataclass

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.margins.innovations import Innovations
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
from tailwatch.riskmodels.risk.distribution import Sample
from tailwatch.riskmodels.risk.fitted_tails import Refitted
from tailwatch.riskmodels.risk.scenarios import Draws


@dataclass(frozen=True)
class GivenStudent:
    """A t of unit variance, whatever the sample."""

    degrees: float

    def fit(self, residuals: FloatArray) -> SkewStudentFit:
        return SkewStudentFit(self.degrees, None)


@dataclass(frozen=True)
class Reshaped:
    model: Model
    shape: Innovations
    joint = False  # its VaR and ES are no longer those of any scenarios

    @property
    def needs_groups(self) -> bool:
        return self.model.needs_groups

    def fit(self, window: Window) -> "ReshapedFit":
        return ReshapedFit(self.model.fit(window), self.shape)


@dataclass(frozen=True)
class ReshapedFit:
    fit: Fit
    shape: Innovations

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.fit.parameters

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.fit.notes

    def given(self, ranges: FloatArray | None) -> "ReshapedFit":
        return ReshapedFit(with_ranges(self.fit, ranges), self.shape)

    def outlooks(self, returns: FloatArray, n_days: int, draws: Draws) -> Iterator[Outlook]:
        return (_Outlook(each, self.shape) for each in self.fit.outlooks(returns, n_days, draws))


@dataclass(frozen=True)
class _Outlook:
    simulated: Outlook
    shape: Innovations

    def predict(self, weights: FloatArray, horizon: int = 1) -> Prediction:
        return self.predict_by(lambda moves, _: moves @ weights, horizon)

    def predict_by(self, revalue: Revaluation, horizon: int) -> Prediction:
        assert isinstance(self.simulated, JointOutlook)
        scenarios = self.simulated.scenarios(horizon)
        sample = Sample(revalue(scenarios.returns, horizon), scenarios.strata)
        if sample.volatility == 0.0:
            return Prediction(sample)
        shape = self.shape.fit((sample.returns - sample.returns.mean()) / sample.volatility)
        return Prediction(Refitted(sample, shape), notes=shape.notes)
