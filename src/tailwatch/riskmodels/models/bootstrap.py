"""The block bootstrap: each path replays runs of consecutive past days, for all assets at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.models.asset_paths import simple_returns
from tailwatch.riskmodels.models.complete_days import CompleteDays
from tailwatch.riskmodels.models.days import rows_seen
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.simulated import SimulatedOutlook
from tailwatch.riskmodels.risk.scenarios import Draws


@dataclass(frozen=True)
class BlockBootstrap:
    block_days: int = 20
    joint = True
    needs_groups = False

    def fit(self, window: Window) -> "BootstrapFit":
        n_window, n_assets = window.returns.shape
        return BootstrapFit(self.block_days, n_window, n_assets)


@dataclass(frozen=True)
class BootstrapFit:
    block_days: int
    n_window: int
    n_assets: int
    parameters = ()
    notes = ()

    def outlooks(
        self, returns: FloatArray, n_days: int, draws: Draws
    ) -> Iterator[SimulatedOutlook]:
        days = rows_seen(returns, n_days, (self.n_window, self.n_assets))
        simulator = _Simulator(self, CompleteDays.of(returns, self.n_window), draws)
        return (SimulatedOutlook(simulator, n_seen) for n_seen in days)


@dataclass(frozen=True)
class _Simulator:
    fit: BootstrapFit
    days: CompleteDays
    draws: Draws

    def strata(self, n_draws: int) -> IntArray:
        return np.arange(n_draws)

    def next_day(self, n_seen: int) -> tuple[FloatArray, int]:
        return simple_returns(next(self.paths(n_seen))), self.draws.n_scenarios

    def paths(self, n_seen: int) -> Iterator[FloatArray]:
        """From as many of the latest days as the window has, in a ring so that none is rarer."""
        end, size = self.days.counts[n_seen], self.days.counts[self.fit.n_window]
        n_paths = self.draws.n_scenarios
        total = np.zeros((self.fit.n_assets, n_paths))
        for n_ahead in count():
            if n_ahead % self.fit.block_days == 0:
                # Spread evenly over the days, so that the first day is nearly their own sample.
                generator = self.draws.ahead(n_ahead).generator()
                evenly = (generator.permutation(n_paths) + generator.random()) / n_paths
                starts = (evenly * size).astype(np.int64)
            # A day keeps its place in the ring until a new one takes it, and so keeps its paths.
            total += self.days.series[:, end - size + (starts + n_ahead - end) % size]
            yield total
