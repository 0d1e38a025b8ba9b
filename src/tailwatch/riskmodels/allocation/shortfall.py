"""Minimum expected shortfall, by the dual of the Rockafellar-Uryasev programme.

With L the losses, k = tail × n_scenarios, and the constraints written A x ≥ b with costs c, the
dual picks the tail that is worst for the best portfolio:

    maximise b·y   subject to   A'y − L'q = k c,   Σ q = k,   0 ≤ q ≤ 1,   y ≥ 0.

The weights are the multipliers of the first rows, and VaR is that of the last. A scenario is a
column, so it can be added to a solved programme, and only those near the tail ever are. An asset
is a row, and likewise a large long-only problem needs only those that could lower the ES.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from tailwatch.riskmodels.allocation.constraints import Constraints, Linear
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.allocation.feasibility import require_feasible, require_room
from tailwatch.riskmodels.allocation.solver import new_solver, scenario_means, solve, typical_size
from tailwatch.riskmodels.arrays import BoolArray, FloatArray, IntArray

BATCH_IN_TAILS = 1.5
MANY_ASSETS, ASSET_BATCH = 1000, 100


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
    tail = shift - returns[entering]
    unit = typical_size(np.abs(tail).mean(axis=0))
    programme = _Dual(constraints, returns, shift, unit, n_tail)
    programme.begin(_first_assets(constraints, tail.mean(axis=0), start))
    waiting = np.ones(n_scenarios, dtype=bool)
    while True:
        programme.add_scenarios(entering)
        waiting[entering] = False
        try:
            weights, value_at_risk = programme.solve()
        except AllocationError:
            require_feasible(constraints)
            raise
        losses = programme.losses(weights)
        beyond = np.flatnonzero(waiting & (losses > value_at_risk + 1e-10))
        entering = beyond[_largest(losses[beyond], batch)]
        if not len(entering) and not programme.add_useful_assets():
            return constraints.tidy(weights)


def _first_assets(
    constraints: Constraints, tail_losses: FloatArray, start: FloatArray | None
) -> BoolArray:
    """Those that lose least, those that are or must be held, and the extremes of each row."""
    if len(tail_losses) <= MANY_ASSETS:
        return np.ones(len(tail_losses), bool)
    chosen: BoolArray = constraints.floors != 0.0
    for weights in (start, constraints.held):
        if weights is not None:
            chosen |= weights != 0.0
    chosen[_largest(-tail_losses, 2 * ASSET_BATCH)] = True
    for row in constraints.rows:
        for sign in (1.0, -1.0):
            chosen[_largest(sign * row.coefficients, ASSET_BATCH // 4)] = True
    return chosen


def _largest(values: FloatArray, how_many: int) -> np.ndarray:
    if len(values) <= how_many:
        return np.arange(len(values))
    return np.argpartition(-values, how_many)[:how_many]


class _Dual:
    """The objective is negated because HiGHS minimises. An asset left out has a weight of zero."""

    def __init__(
        self,
        constraints: Constraints,
        returns: FloatArray,
        shift: FloatArray,
        unit: float,
        n_tail: float,
    ) -> None:
        self._returns, self._shift, self._unit, self._n_tail = returns, shift, unit, n_tail
        self._linear, self._solver = constraints.linear, new_solver()
        self._solver.setOptionValue("simplex_scale_strategy", 0)  # the losses are scaled already
        self._multipliers = list(_multipliers(self._linear, constraints.budget))
        self._scenarios = np.zeros(0, np.int64)  # a column each, after those of y

    def begin(self, assets: BoolArray) -> None:
        """The rows, and y."""
        linear, n_tail, solver = self._linear, self._n_tail, self._solver
        self._assets, self._left_out = np.flatnonzero(assets), np.flatnonzero(~assets)
        kept = np.append(self._assets, np.arange(len(assets), len(linear.costs)))
        self._rows, self._sum_row = np.arange(len(self._assets)), len(kept)
        costs = n_tail * linear.costs[kept] / self._unit
        # A floor of zero needs no column of its own: its row's slack is one.
        lower = np.append(np.where(linear.floors[kept] == 0.0, -np.inf, costs), n_tail)
        none = np.zeros(0, dtype=np.int32)
        solver.addRows(len(lower), lower, np.append(costs, n_tail), 0, none, none, np.zeros(0))
        for gains, least, whole, sign in self._multipliers:
            rows = whole[:, kept] if len(self._left_out) else whole
            entries = (rows.nnz, rows.indptr[:-1], rows.indices, sign * rows.data)
            solver.addCols(len(gains), -gains, least, np.full(len(gains), np.inf), *entries)

    def add_scenarios(self, scenarios: IntArray) -> None:
        zeros, ones = np.zeros(len(scenarios)), np.ones(len(scenarios))
        entries = np.column_stack([-self._losses(scenarios, self._assets), ones]).ravel()
        starts = np.arange(len(scenarios), dtype=np.int32) * (len(self._assets) + 1)
        rows = np.tile(np.append(self._rows, self._sum_row).astype(np.int32), len(scenarios))
        self._solver.addCols(len(zeros), zeros, zeros, ones, len(entries), starts, rows, entries)
        self._scenarios = np.append(self._scenarios, scenarios)

    def solve(self) -> tuple[FloatArray, float]:
        """The weights, and their VaR."""
        try:
            self._solution = solve(self._solver)
        except AllocationError:
            if not len(self._left_out):
                raise
            self._add_assets(self._left_out)  # too few may have been chosen to meet the bounds
            return self.solve()
        duals, weights = -np.array(self._solution.row_dual), np.zeros(len(self._shift))
        weights[self._assets] = duals[self._rows]
        return weights, duals[self._sum_row]

    def losses(self, weights: FloatArray) -> FloatArray:
        held = np.flatnonzero(weights) if len(self._left_out) else slice(None)
        losses = self._shift @ weights - self._returns[:, held] @ weights[held]
        return np.asarray(losses / self._unit)

    def add_useful_assets(self) -> bool:
        """Those whose row the solution breaks most. False if it breaks none, and so is the best."""
        if not len(left := self._left_out):
            return False
        values, on_y = np.array(self._solution.col_value), self._on_y(left)
        y, q = values[: on_y.shape[1]], values[on_y.shape[1] :]
        gains = on_y @ y - q[q > 0] @ self._losses(self._scenarios[q > 0], left)
        useful = np.flatnonzero(gains > 1e-9)
        self._add_assets(left[useful[_largest(gains[useful], ASSET_BATCH)]])
        return len(useful) > 0

    def _add_assets(self, assets: IntArray) -> None:
        on_q = sparse.csr_array(-self._losses(self._scenarios, assets).T)
        rows, zeros = sparse.hstack([self._on_y(assets), on_q], format="csr"), np.zeros(len(assets))
        self._rows = np.append(self._rows, self._solver.getNumRow() + np.arange(len(assets)))
        entries = (rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        self._solver.addRows(len(assets), zeros - np.inf, zeros, *entries)
        self._assets = np.append(self._assets, assets)
        self._left_out = np.setdiff1d(self._left_out, assets)

    def _on_y(self, assets: IntArray) -> sparse.csr_array:
        parts = [sign * rows[:, assets].T for _, _, rows, sign in self._multipliers]
        return sparse.csr_array(sparse.hstack(parts))

    def _losses(self, scenarios: IntArray, assets: IntArray) -> FloatArray:
        chosen = self._returns.T[np.ix_(assets, scenarios)].T
        return np.asarray((self._shift[assets] - chosen) / self._unit)


def _multipliers(
    linear: Linear, budget: float
) -> Iterator[tuple[FloatArray, FloatArray, sparse.csr_array, float]]:
    """The groups of y: their terms in the objective, their floors, their rows of A and its sign."""
    matrix, is_equal = linear.matrix, linear.lower == linear.upper
    for sign, bounds in ((1.0, linear.lower), (-1.0, np.where(is_equal, np.inf, linear.upper))):
        if len(rows := np.flatnonzero(np.isfinite(bounds))):
            chosen = matrix if len(rows) == matrix.shape[0] else matrix[rows]
            yield sign * bounds[rows], np.where(is_equal[rows], -np.inf, 0.0), chosen, sign
    # With no shorts, a cap of the whole budget cannot bind.
    caps = np.where((linear.caps >= budget) & (linear.floors >= 0).all(), np.inf, linear.caps)
    for sign, bounds in ((1.0, np.where(linear.floors == 0, -np.inf, linear.floors)), (-1.0, caps)):
        if len(rows := np.flatnonzero(np.isfinite(bounds))):
            entries = (np.ones(len(rows)), rows, np.arange(len(rows) + 1))
            picked = sparse.csr_array(entries, (len(rows), len(bounds)))
            yield sign * bounds[rows], np.zeros(len(rows)), picked, sign
