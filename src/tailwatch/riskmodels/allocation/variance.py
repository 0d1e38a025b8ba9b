"""Minimum variance, as a quadratic programme on the scenarios' covariance.

Clarabel solves it: with a turnover cap or costs, the active-set method of HiGHS often fails.
"""

from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from tailwatch.riskmodels.allocation.constraints import Constraints
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.allocation.feasibility import require_feasible, require_room
from tailwatch.riskmodels.allocation.solver import scenario_means, typical_size
from tailwatch.riskmodels.arrays import FloatArray

NORMAL_ES = 2.337803  # at 97.5%, in standard deviations


def minimum_variance(scenarios: FloatArray, constraints: Constraints) -> FloatArray:
    """Costs are set against the normal ES that a trade saves, to first order at what is held."""
    require_room(constraints)
    centred = scenarios - scenario_means(scenarios)
    covariance = centred.T @ centred / len(centred)
    unit, linear, held = typical_size(np.diagonal(covariance)), constraints.linear, constraints.held
    n_assets, n_variables = len(covariance), len(linear.costs)
    costs = linear.costs * (0.0 if held is None else np.sqrt(held @ covariance @ held)) / NORMAL_ES
    hessian = sparse.csc_matrix(np.triu(covariance / unit))
    hessian.resize(n_variables, n_variables)

    matrix = sparse.vstack([linear.matrix, sparse.eye_array(n_variables)], format="csr")
    lower, upper = np.append(linear.lower, linear.floors), np.append(linear.upper, linear.caps)
    equal = lower == upper
    above, below = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
    solution = clarabel.DefaultSolver(
        hessian,
        costs / unit,
        sparse.csc_matrix(sparse.vstack([matrix[equal], matrix[below], -matrix[above]])),
        np.concatenate([upper[equal], upper[below], -lower[above]]),
        [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(above.sum() + below.sum())],
        _settings(),
    ).solve()
    if solution.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        require_feasible(constraints)
        raise AllocationError(f"The solver found no optimal weights: {solution.status}.")
    return constraints.tidy(np.array(solution.x[:n_assets]))


def _settings() -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-13
    settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = settings.reduced_tol_feas = 1e-8
    return settings
