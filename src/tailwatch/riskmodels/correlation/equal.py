"""One correlation for every pair, which stays as it was fitted."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.correlation.deco import Deco, DecoFit, average_level, daily_summaries
from tailwatch.riskmodels.findings import Parameter


@dataclass(frozen=True)
class EqualFit(DecoFit):
    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (Parameter("mean_correlation", self.initial),)


@dataclass(frozen=True)
class Equal:
    def fit(self, scores: FloatArray) -> DecoFit:
        summaries = daily_summaries(np.ascontiguousarray(scores.T))
        if np.isnan(summaries[3]).all():
            return Deco().fit(scores)  # which takes the assets to be uncorrelated, and says so
        level = average_level(summaries, scores.shape[1])
        return EqualFit(level, 0.0, 0.0, level)
