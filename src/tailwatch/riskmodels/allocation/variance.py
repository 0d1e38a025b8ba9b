"""Minimum variance, as a quadratic programme on the scenarios' covariance."""

import highspy
import numpy as np

from tailwatch.riskmodels.allocation.constraints import require_feasible, tidy_weights
from tailwatch.riskmodels.allocation.solver import new_solver, scenario_means, solve, typical_size
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.scenarios import Scenarios


def minimum_variance(scenarios: Scenarios, max_weight: float = 1.0) -> FloatArray:
    """Weights (n_assets,)."""
    n_assets = scenarios.returns.shape[1]
    require_feasible(n_assets, max_weight)
    centred = scenarios.returns - scenario_means(scenarios)
    covariance = centred.T @ centred
    covariance /= typical_size(np.diagonal(covariance))

    solver = new_solver()
    solver.setOptionValue("qp_iteration_limit", 1000 + 100 * n_assets)  # fail rather than cycle
    solver.setOptionValue("qp_regularization_value", 1e-12)  # the default moves weights by 1e-6
    ones = np.ones(n_assets)
    solver.addVars(n_assets, 0.0 * ones, min(max_weight, 1.0) * ones)
    solver.addRow(1.0, 1.0, n_assets, np.arange(n_assets, dtype=np.int32), ones)
    columns, rows = np.triu_indices(n_assets)  # the lower triangle, column by column
    solver.passHessian(
        n_assets,
        len(rows),
        highspy.HessianFormat.kTriangular,
        np.searchsorted(columns, np.arange(n_assets)).astype(np.int32),
        rows.astype(np.int32),
        covariance[rows, columns],
    )
    return tidy_weights(np.array(solve(solver).col_value), max_weight)
