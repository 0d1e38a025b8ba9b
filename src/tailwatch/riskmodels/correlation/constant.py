"""A correlation matrix that stays as it was fitted."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.correlation.interface import Correlation
from tailwatch.riskmodels.correlation.matrices import FullCorrelation
from tailwatch.riskmodels.correlation.target import long_run_correlation
from tailwatch.riskmodels.findings import Note, Parameter


@dataclass(frozen=True)
class ConstantFit:
    matrix: FloatArray
    notes: tuple[Note, ...] = ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        n_assets = len(self.matrix)
        if n_assets < 2:
            return ()
        average = (self.matrix.sum() - n_assets) / (n_assets * (n_assets - 1))
        return (Parameter("mean_correlation", float(average)),)

    def forecaster(self, scores: FloatArray) -> Callable[[int], Correlation]:
        correlation = FullCorrelation.of(self.matrix)
        return lambda n_seen: correlation

    def pair_correlations(self, scores: FloatArray, pairs: IntArray) -> FloatArray:
        return np.repeat(self.matrix[pairs[:, 0], pairs[:, 1]][:, None], len(scores), axis=1)

    def history(self, scores: FloatArray) -> Iterator[FloatArray]:
        return repeat(self.matrix, len(scores))


@dataclass(frozen=True)
class Constant:
    def fit(self, scores: FloatArray) -> ConstantFit:
        return ConstantFit(*long_run_correlation(scores))
