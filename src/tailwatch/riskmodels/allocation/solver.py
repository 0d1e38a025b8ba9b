"""HiGHS, and what every programme needs before and after it."""

from typing import Any

import highspy
import numpy as np

from tailwatch.riskmodels.allocation.constraints import Linear
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.arrays import FloatArray


def new_solver() -> Any:
    """Silent and on one thread, since the callers bring their own threads."""
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("presolve", "off")  # it finds nothing in a dense programme
    solver.setOptionValue("primal_feasibility_tolerance", 1e-9)
    solver.setOptionValue("dual_feasibility_tolerance", 1e-9)
    return solver


def primal_solver(linear: Linear) -> Any:
    """With the constraints, and as yet no objective."""
    solver, matrix = new_solver(), linear.matrix
    solver.addVars(len(linear.floors), linear.floors, linear.caps)
    entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    solver.addRows(len(linear.lower), linear.lower, linear.upper, *entries)
    return solver


def solve(solver: Any) -> Any:
    solver.run()
    status = solver.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        raise AllocationError(
            f"The solver found no optimal weights: {solver.modelStatusToString(status)}."
        )
    return solver.getSolution()


def scenario_means(scenarios: FloatArray) -> FloatArray:
    if len(scenarios) == 0:
        raise AllocationError("There are no scenarios to optimise on.")
    means: FloatArray = scenarios.mean(axis=0)
    if not np.isfinite(means).all():
        raise AllocationError("Some scenarios are missing or infinite.")
    return means


def typical_size(sizes: FloatArray) -> float:
    """What to divide by, so that the solver's absolute tolerances suit any unit."""
    positive = sizes[sizes > 1e-20 * sizes.max()]
    return float(np.median(positive)) if len(positive) else 1.0
