"""Scenario sets: the one way in which a model, history or a user says how markets move."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.stand_in import StandIn
from tailwatch.tasks.market.currencies import cash_name
from tailwatch.tasks.market.factors import Factors, Kind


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
    elapsed: int = 0  # calendar days by which instruments age; none in a stress test
    quotes: Mapping[str, float] = field(default_factory=dict)  # of instruments, at the end
    moves_volatility: bool = True  # also that of options with no series

    def __post_init__(self) -> None:
        if self.moves.shape[1:] != (len(self.factors),):
            raise ValueError(f"{self.moves.shape} moves do not fit {len(self.factors)} factors.")

    @property
    def is_forecast(self) -> bool:
        """Then an instrument also moves for reasons of its own, which no factor has."""
        return self.elapsed > 0 and len(self.moves) > 1

    def move(self, name: str) -> FloatArray:
        """Of one factor, which stays flat if it is not in the set."""
        column = self.factors.columns.get(name)
        return np.zeros(len(self.moves)) if column is None else self.moves[:, column]

    def only(self, *kinds: Kind) -> "ScenarioSet":
        """With the factors of other kinds flat. A foreign price still moves with its currency."""
        moves, own = np.where(self.factors.of_kinds(*kinds), self.moves, 0.0), self.factors
        if ("fx" in kinds) != ("price" in kinds):
            for column in np.flatnonzero(own.is_price).tolist():
                fx = self.move(cash_name(own[column].currency or ""))
                moves[:, column] = fx if "fx" in kinds else (moves[:, column] - fx) / (1.0 + fx)
        return replace(self, moves=moves, quotes={}, moves_volatility="volatility" in kinds)

    def beside(self, factors: Factors, moves: FloatArray) -> "ScenarioSet":
        both = Factors((*self.factors, *factors))
        return replace(self, factors=both, moves=np.hstack([self.moves, moves]))

    def in_sequence(self, rows: slice = slice(None)) -> "ScenarioSet":
        """The one scenario in which these follow each other."""
        steps = self.moves[rows]
        moves = steps if len(steps) == 1 else np.prod(1.0 + steps, axis=0, keepdims=True) - 1.0
        return replace(self, moves=moves, horizon=self.horizon * len(steps), strata=None)
