"""Minimum expected shortfall, by the dual of the Rockafellar-Uryasev programme.

With L the losses, k = tail × n_scenarios, and the constraints written A x ≥ b with costs c, the
dual picks the tail that is worst for the best portfolio:

    maximise b·y   subject to   A'y − L'q = k c,   Σ q = k,   0 ≤ q ≤ 1,   y ≥ 0.

The weights are the multipliers of the first rows, and VaR is that of the last. A scenario is a
column, so it can be added to a solved programme, and only those near the tail ever are.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from tailwatch.riskmodels.allocation.constraints import Constraints, Linear
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.allocation.feasibility import require_feasible, require_room
from tailwatch.riskmodels.allocation.solver import new_solver, scenario_means, solve, typical_size
from tailwatch.riskmodels.arrays import FloatArray

BATCH_IN_TAILS = 1.5


def minimum_es(
    scenarios: FloatArray,
    confidence: float,
    constraints: Constraints,
    expected: FloatArray | None = None,
    start: FloatArray | None = None,
) -> FloatArray:
    """Weights of least ES after costs, with the scenarios moved to the `expected` returns or zero.

    `start`, such as yesterday's weights, only shortens the search.
    """
    returns = scenarios
    n_scenarios, n_assets = returns.shape
    require_room(constraints)
    if not 0.0 < confidence < 1.0:
        raise AllocationError(f"The confidence must lie between 0 and 1, not {confidence}.")
    shift = scenario_means(scenarios) - (0.0 if expected is None else expected)
    n_tail = (1.0 - confidence) * n_scenarios
    batch = math.ceil(BATCH_IN_TAILS * n_tail) + 1

    weights = np.full(n_assets, 1.0 / n_assets) if start is None else start
    entering = _largest(shift @ weights - returns @ weights, batch)
    unit = typical_size(np.abs(shift - returns[entering]).mean(axis=0))
    linear = constraints.linear
    solver = _empty_programme(linear, n_tail * linear.costs / unit, n_tail, constraints.budget)
    waiting = np.ones(n_scenarios, dtype=bool)
    while len(entering):
        _add_scenarios(solver, (shift - returns[entering]) / unit, len(linear.costs))
        waiting[entering] = False
        try:
            multipliers = -np.array(solve(solver).row_dual)
        except AllocationError:
            require_feasible(constraints)
            raise
        weights, value_at_risk = multipliers[:n_assets], multipliers[-1]
        losses = (shift @ weights - returns @ weights) / unit
        beyond = np.flatnonzero(waiting & (losses > value_at_risk + 1e-10))
        entering = beyond[_largest(losses[beyond], batch)]
    return constraints.tidy(weights)


def _largest(values: FloatArray, how_many: int) -> np.ndarray:
    if len(values) <= how_many:
        return np.arange(len(values))
    return np.argpartition(-values, how_many)[:how_many]


def _empty_programme(linear: Linear, costs: FloatArray, n_tail: float, budget: float) -> Any:
    """The rows, and y. The objective is negated because HiGHS minimises."""
    solver = new_solver()
    solver.setOptionValue("simplex_scale_strategy", 0)  # the losses are scaled already
    # A floor of zero needs no column of its own: its row's slack is one.
    lower = np.append(np.where(linear.floors == 0.0, -np.inf, costs), n_tail)
    none = np.zeros(0, dtype=np.int32)
    solver.addRows(len(lower), lower, np.append(costs, n_tail), 0, none, none, np.zeros(0))
    matrix, is_equal = linear.matrix, linear.lower == linear.upper
    for sign, bounds in ((1.0, linear.lower), (-1.0, np.where(is_equal, np.inf, linear.upper))):
        if len(rows := np.flatnonzero(np.isfinite(bounds))):
            chosen = matrix if len(rows) == matrix.shape[0] else matrix[rows]
            least = np.where(is_equal[rows], -np.inf, 0.0)
            _add_columns(solver, -sign * bounds[rows], least, chosen, sign)
    # With no shorts, a cap of the whole budget cannot bind.
    caps = np.where((linear.caps >= budget) & (linear.floors >= 0).all(), np.inf, linear.caps)
    for sign, bounds in ((1.0, np.where(linear.floors == 0, -np.inf, linear.floors)), (-1.0, caps)):
        if len(rows := np.flatnonzero(np.isfinite(bounds))):
            picked = sparse.csr_array((np.ones(len(rows)), rows, np.arange(len(rows) + 1)))
            _add_columns(solver, -sign * bounds[rows], np.zeros(len(rows)), picked, sign)
    return solver


def _add_columns(solver: Any, costs: FloatArray, least: FloatArray, rows: Any, sign: float) -> None:
    entries = (rows.nnz, rows.indptr[:-1], rows.indices, sign * rows.data)
    solver.addCols(len(costs), costs, least, np.full(len(costs), np.inf), *entries)


def _add_scenarios(solver: Any, losses: FloatArray, last_row: int) -> None:
    n_new, n_assets = losses.shape
    zeros, ones = np.zeros(n_new), np.ones(n_new)
    entries = np.column_stack([-losses, ones]).ravel()
    starts = np.arange(n_new, dtype=np.int32) * (n_assets + 1)
    rows = np.tile(np.append(np.arange(n_assets), last_row).astype(np.int32), n_new)
    solver.addCols(n_new, zeros, zeros, ones, len(entries), starts, rows, entries)
