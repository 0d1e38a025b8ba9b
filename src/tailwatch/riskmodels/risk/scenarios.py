"""Random numbers, and the scenarios that a model makes of them."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray

_AHEAD, _STRATA = 101, 102  # streams of random numbers


@dataclass(frozen=True)
class Draws:
    """Which random numbers to use. They are drawn once and reused on every day of a block."""

    n_scenarios: int
    seed: tuple[int, ...]

    def generator(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng([*self.seed, *stream])

    def ahead(self, n_days: int) -> "Draws":
        """Independent draws for the day that lies `n_days` after the first of a path."""
        return Draws(self.n_scenarios, (*self.seed, _AHEAD, n_days))

    def strata(self, n_draws: int) -> IntArray:
        """Each draw's place on a lattice, if one is used. Shuffled, so any slice is a fair one."""
        return self.generator(_STRATA).permutation(n_draws)


@dataclass(frozen=True)
class Scenarios:
    """Equally likely outcomes."""

    returns: FloatArray  # (n_scenarios, n_assets) simple returns
    strata: IntArray | None = None  # of the draws behind them
