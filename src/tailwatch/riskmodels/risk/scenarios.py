"""The one scenario type between any model and whatever consumes it."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray


@dataclass(frozen=True)
class Draws:
    """Which random numbers to use. They are drawn once and reused on every day of a block."""

    n_scenarios: int
    seed: tuple[int, ...]

    def generator(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng([*self.seed, *stream])


@dataclass(frozen=True)
class Scenarios:
    """Equally likely outcomes."""

    returns: FloatArray  # (n_scenarios, n_assets) simple returns

    def portfolio_returns(self, weights: FloatArray) -> FloatArray:
        return self.returns @ weights
