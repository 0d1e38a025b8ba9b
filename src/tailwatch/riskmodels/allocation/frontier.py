"""The least expected shortfall for each expected return."""

import numpy as np

from tailwatch.riskmodels.allocation.constraints import Constraints, Row
from tailwatch.riskmodels.allocation.shortfall import minimum_es
from tailwatch.riskmodels.allocation.solver import primal_solver, solve, typical_size
from tailwatch.riskmodels.arrays import FloatArray


def efficient_frontier(
    scenarios: FloatArray,
    confidence: float,
    constraints: Constraints,
    expected: FloatArray,
    n_points: int,
) -> list[FloatArray]:
    """Weights from the least ES to the highest expected return, closer together at the safe end."""
    boldest = highest_return(constraints, expected)
    points = [minimum_es(scenarios, confidence, constraints, expected)]
    least, most = expected @ points[0], expected @ boldest
    if most - least < 1e-12:
        return points
    for share in np.linspace(0.0, 1.0, n_points)[1:-1] ** 1.3:
        target = Row("the frontier's return", expected, least + share * (most - least))
        points.append(
            minimum_es(scenarios, confidence, constraints.with_row(target), expected, points[-1])
        )
    return [*points, boldest]


def highest_return(constraints: Constraints, expected: FloatArray) -> FloatArray:
    """The weights that expect most, whatever their risk."""
    solver, n_assets = primal_solver(constraints.linear), len(expected)
    costs = -expected / typical_size(np.abs(expected))
    solver.changeColsCost(n_assets, np.arange(n_assets, dtype=np.int32), costs)
    return constraints.tidy(np.array(solve(solver).col_value[:n_assets]))
