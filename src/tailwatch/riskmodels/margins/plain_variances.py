"""Variances with no dynamics to estimate: a constant, and an EWMA."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.estimation.scoring import Region
from tailwatch.riskmodels.margins.means import OnPaths
from tailwatch.riskmodels.margins.variances import MIN_OMEGA, Garch, VarianceRun


class _FixedGarch:
    """GARCH with α and β held fixed. Its values are ω, or nothing."""

    depth = 1

    def far_starts(self) -> list[FloatArray]:
        return []

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        return values * scale**2

    def variances(self, values: FloatArray, residuals: FloatArray, initial: float) -> FloatArray:
        return Garch().variances(self._as_garch(values), residuals, initial)

    def step(
        self, values: FloatArray, variances: Sequence[OnPaths], residuals: Sequence[OnPaths]
    ) -> FloatArray:
        return Garch().step(self._as_garch(values), variances, residuals)

    def gradients(self, values: FloatArray, run: VarianceRun) -> FloatArray:
        return Garch().gradients(self._as_garch(values), run)[: len(run.regressors) + len(values)]

    def _as_garch(self, values: FloatArray) -> FloatArray:
        raise NotImplementedError


@dataclass(frozen=True)
class ConstantVariance(_FixedGarch):
    """With a constant mean, it makes a margin unconditional."""

    names = ("variance",)

    def starts(self) -> list[FloatArray]:
        return [np.ones(1)]

    def region(self) -> Region:
        return Region.of(([-1], -MIN_OMEGA))

    def _as_garch(self, values: FloatArray) -> FloatArray:
        return np.array([values[0], 0.0, 0.0])


@dataclass(frozen=True)
class EwmaVariance(_FixedGarch):
    """h′ = λ h + (1 − λ) e²."""

    decay: float = 0.94
    names = ()

    def starts(self) -> list[FloatArray]:
        return [np.empty(0)]

    def region(self) -> Region:
        return Region(np.empty((0, 0)), np.empty(0))

    def _as_garch(self, values: FloatArray) -> FloatArray:
        return np.array([0.0, 1.0 - self.decay, self.decay])
