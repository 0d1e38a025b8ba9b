"""Minimum expected shortfall, by the dual of the Rockafellar-Uryasev programme.

With L the losses and k = tail × n_scenarios, the dual picks the tail that is worst for the best
portfolio:

    maximise λ − cap Σ μ   subject to   λ − μᵢ ≤ Σₛ qₛ Lₛᵢ,   Σ q = k,   0 ≤ q ≤ 1,   μ ≥ 0.

The weights are the multipliers of the first rows, and VaR is that of the last. A scenario is a
column, so it can be added to a solved programme, and only those near the tail ever are.
"""

import math
from typing import Any

import numpy as np

from tailwatch.riskmodels.allocation.constraints import require_feasible, tidy_weights
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.allocation.solver import new_solver, scenario_means, solve, typical_size
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.scenarios import Scenarios

BATCH_IN_TAILS = 1.5


def minimum_es(
    scenarios: Scenarios,
    confidence: float,
    max_weight: float = 1.0,
    start: FloatArray | None = None,
) -> FloatArray:
    """Weights (n_assets,). `start`, such as yesterday's weights, only shortens the search."""
    returns = scenarios.returns
    n_scenarios, n_assets = returns.shape
    require_feasible(n_assets, max_weight)
    if not 0.0 < confidence < 1.0:
        raise AllocationError(f"The confidence must lie between 0 and 1, not {confidence}.")
    means = scenario_means(scenarios)
    n_tail = (1.0 - confidence) * n_scenarios
    batch = math.ceil(BATCH_IN_TAILS * n_tail) + 1

    weights = np.full(n_assets, 1.0 / n_assets) if start is None else start
    losses = means @ weights - returns @ weights
    entering = np.argsort(-losses)[:batch]
    unit = typical_size(np.abs(means - returns[entering]).mean(axis=0))
    solver = _empty_programme(n_assets, n_tail, max_weight)
    waiting = np.ones(n_scenarios, dtype=bool)
    while len(entering):
        _add_scenarios(solver, (means - returns[entering]) / unit)
        waiting[entering] = False
        multipliers = -np.array(solve(solver).row_dual)
        weights, value_at_risk = multipliers[:-1], multipliers[-1]
        losses = (means @ weights - returns @ weights) / unit
        beyond = np.flatnonzero(waiting & (losses > value_at_risk + 1e-10))
        entering = beyond[np.argsort(-losses[beyond])[:batch]]
    return tidy_weights(weights, max_weight)


def _empty_programme(n_assets: int, n_tail: float, max_weight: float) -> Any:
    """The rows, λ and μ, with the objective negated because HiGHS minimises."""
    solver = new_solver()
    solver.setOptionValue("simplex_scale_strategy", 0)  # the losses are scaled already
    lower, upper = np.full(n_assets + 1, -np.inf), np.zeros(n_assets + 1)
    lower[-1] = upper[-1] = n_tail
    no_indices = np.zeros(0, dtype=np.int32)
    solver.addRows(n_assets + 1, lower, upper, 0, no_indices, no_indices, np.zeros(0))
    assets, ones = np.arange(n_assets, dtype=np.int32), np.ones(n_assets)
    solver.addCol(-1.0, -np.inf, np.inf, n_assets, assets, ones)
    if max_weight < 1.0:
        costs = max(max_weight, 1.0 / n_assets) * ones
        solver.addCols(n_assets, costs, 0.0 * ones, np.inf * ones, n_assets, assets, assets, -ones)
    return solver


def _add_scenarios(solver: Any, losses: FloatArray) -> None:
    n_new, n_rows = losses.shape[0], losses.shape[1] + 1
    zeros, ones = np.zeros(n_new), np.ones(n_new)
    entries = np.column_stack([-losses, ones]).ravel()
    starts = np.arange(n_new, dtype=np.int32) * n_rows
    rows = np.tile(np.arange(n_rows, dtype=np.int32), n_new)
    solver.addCols(n_new, zeros, zeros, ones, len(entries), starts, rows, entries)
