"""Scenario sets: the one way in which a model, history or a user says how markets move."""

from dataclasses import dataclass, replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.stand_in import StandIn
from tailwatch.tasks.market.factors import Factors


@dataclass(frozen=True)
class ScenarioSet:
    """Equally likely moves of the risk factors over `horizon` trading days.

    A model draws thousands of them. History has one for each past day. A stress shock, and what
    really happened, are sets of one.
    """

    factors: Factors
    moves: FloatArray  # (n_scenarios, n_factors)
    horizon: int = 1
    stand_in: StandIn | None = None  # for a factor that is not in the set; with none, it stays flat
    strata: IntArray | None = None  # of simulated draws, from which their error is measured

    def __post_init__(self) -> None:
        if self.moves.shape[1:] != (len(self.factors),):
            raise ValueError(f"{self.moves.shape} moves do not fit {len(self.factors)} factors.")

    def in_sequence(self, rows: slice = slice(None)) -> "ScenarioSet":
        """The one scenario in which these follow each other."""
        steps = self.moves[rows]
        moves = steps if len(steps) == 1 else np.prod(1.0 + steps, axis=0, keepdims=True) - 1.0
        return replace(self, moves=moves, horizon=self.horizon * len(steps), strata=None)
