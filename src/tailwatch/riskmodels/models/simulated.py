"""The outlook of any model that simulates every asset."""

import threading
from collections.abc import Iterator
from itertools import islice
from typing import Protocol

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.models.asset_paths import simple_returns
from tailwatch.riskmodels.models.days import require_horizon
from tailwatch.riskmodels.models.interface import Prediction
from tailwatch.riskmodels.risk.distribution import Sample
from tailwatch.riskmodels.risk.scenarios import Scenarios


class Simulator(Protocol):
    """What the days of a block share. Each method looks ahead from the first `n_seen` rows."""

    def next_day(self, n_seen: int) -> tuple[FloatArray, int]:
        """Simple returns (n_assets, n_scenarios), and how many are not mirror images."""

    def paths(self, n_seen: int) -> Iterator[FloatArray]:
        """Log returns (n_assets, n_scenarios) from now until each later day."""

    def strata(self, n_draws: int) -> IntArray: ...


class SimulatedOutlook:
    def __init__(self, simulator: Simulator, n_seen: int) -> None:
        self._simulator, self._n_seen = simulator, n_seen
        self._scenarios: dict[int, Scenarios] = {}
        self._n_draws = 0
        # The paths stay where they were left, so that a longer horizon goes on from a shorter.
        self._paths: Iterator[FloatArray] | None = None
        self._n_walked = 0
        # Not cached_property: in Python 3.11 its one lock would queue every outlook.
        self._lock = threading.Lock()

    def scenarios(self, horizon: int = 1) -> Scenarios:
        require_horizon(horizon)
        with self._lock:
            if not self._scenarios:
                returns, self._n_draws = self._simulator.next_day(self._n_seen)
                self._keep(1, returns)
            if horizon not in self._scenarios:
                self._keep(horizon, simple_returns(self._walk_to(horizon)))
            return self._scenarios[horizon]

    def predict(self, weights: FloatArray, horizon: int = 1) -> Prediction:
        scenarios = self.scenarios(horizon)
        return Prediction(Sample(scenarios.returns @ weights, scenarios.strata))

    def _walk_to(self, horizon: int) -> FloatArray:
        if self._paths is None or self._n_walked > horizon:
            self._paths, self._n_walked = self._simulator.paths(self._n_seen), 0
        n_skipped, self._n_walked = horizon - self._n_walked - 1, horizon
        return next(islice(self._paths, n_skipped, None))

    def _keep(self, horizon: int, returns: FloatArray) -> None:
        returns.flags.writeable = False
        self._scenarios[horizon] = Scenarios(returns.T, self._simulator.strata(self._n_draws))
