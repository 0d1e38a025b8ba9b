"""The small linear algebra of one scoring step."""

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel

# Keeps the system solvable where a parameter has no effect, as β has none while α is zero.
RIDGE = 1e-11


@kernel
def bounded_step(
    curvature: FloatArray, score: FloatArray, rows: FloatArray, slack: FloatArray
) -> FloatArray:
    """The step d that maximises score·d − ½ d'·curvature·d with rows·d ≤ slack.

    A primal active-set method started at d = 0. NaN if it cycles.
    """
    n_values, n_bounds = len(score), len(slack)
    size = n_values + n_bounds
    step = np.zeros(n_values)
    active = np.zeros(n_bounds)
    for _ in range(10 * size):
        # The optimality conditions with the active bounds as equalities; other multipliers are 0.
        system = np.zeros((size, size + 1))
        for i in range(n_values):
            for j in range(n_values):
                system[i, j] = curvature[i, j]
            system[i, i] += RIDGE * (1.0 + curvature[i, i])
            system[i, size] = score[i]
        for bound in range(n_bounds):
            at = n_values + bound
            system[at, at] = 1.0 - active[bound]
            system[at, size] = active[bound] * slack[bound]
            for j in range(n_values):
                system[at, j] = system[j, at] = active[bound] * rows[bound, j]
        solution = _solve(system)

        length, blocking = 1.0, -1
        for bound in range(n_bounds):
            rate, room = 0.0, slack[bound]
            for j in range(n_values):
                rate += rows[bound, j] * (solution[j] - step[j])
                room -= rows[bound, j] * step[j]
            room = max(room, 0.0)
            if active[bound] == 0.0 and rate > 1e-13 and room < length * rate:
                length, blocking = room / rate, bound
        for j in range(n_values):
            step[j] += length * (solution[j] - step[j])
        if blocking >= 0:
            active[blocking] = 1.0
            continue

        lowest, released = -1e-9, -1
        for bound in range(n_bounds):
            if solution[n_values + bound] < lowest:
                lowest, released = solution[n_values + bound], bound
        if released < 0:
            return step
        active[released] = 0.0
    for j in range(n_values):
        step[j] = np.nan
    return step


@kernel
def _solve(system: FloatArray) -> FloatArray:
    """Gaussian elimination with partial pivoting on an augmented matrix, which is overwritten."""
    size = system.shape[0]
    for column in range(size):
        pivot = column
        for row in range(column + 1, size):
            if abs(system[row, column]) > abs(system[pivot, column]):
                pivot = row
        for j in range(column, size + 1):
            system[column, j], system[pivot, j] = system[pivot, j], system[column, j]
        for row in range(column + 1, size):
            factor = system[row, column] / system[column, column]
            for j in range(column, size + 1):
                system[row, j] -= factor * system[column, j]
    solution = np.zeros(size)
    for row in range(size - 1, -1, -1):
        rest = system[row, size]
        for j in range(row + 1, size):
            rest -= system[row, j] * solution[j]
        solution[row] = rest / system[row, row]
    return solution


@kernel
def secant_update(curvature: FloatArray, step: FloatArray, score_drop: FloatArray) -> bool:
    """The BFGS update, in place. False, with nothing changed, if the step met no concavity."""
    n_values = len(step)
    predicted_drop = np.zeros(n_values)
    observed = predicted = 0.0
    for i in range(n_values):
        for j in range(n_values):
            predicted_drop[i] += curvature[i, j] * step[j]
        observed += score_drop[i] * step[i]
        predicted += predicted_drop[i] * step[i]
    if not (predicted > 0.0 and observed > 1e-3 * predicted):
        return False
    for i in range(n_values):
        for j in range(n_values):
            curvature[i, j] += (
                score_drop[i] * score_drop[j] / observed
                - predicted_drop[i] * predicted_drop[j] / predicted
            )
    return True
