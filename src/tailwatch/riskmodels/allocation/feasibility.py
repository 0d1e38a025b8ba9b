"""Naming the constraints that cannot hold together."""

from dataclasses import replace

import highspy
import numpy as np

from tailwatch.riskmodels.allocation.constraints import Constraints
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.allocation.solver import primal_solver


def require_feasible(constraints: Constraints) -> None:
    """The message names a set in conflict from which none can be left out."""
    require_room(constraints)
    if _is_feasible(constraints):
        return
    names = [row.name for row in constraints.rows]
    names += [name for name in ("max_gross", "max_turnover") if getattr(constraints, name) < np.inf]
    needed = []
    for name in (*names, _SINGLE):
        if _is_feasible(relaxed := _without(constraints, name)):
            needed.append(name)
        else:
            constraints = relaxed
    invested = f"being {100 * constraints.budget:.4g}% invested"
    raise AllocationError(f"These cannot hold together: {', '.join(needed)} and {invested}.")


def require_room(constraints: Constraints) -> None:
    """The commonest conflicts, which need no solver."""
    floors, caps, budget = constraints.floors, constraints.caps, constraints.budget
    if len(caps) == 0:
        raise AllocationError("There are no assets to choose from.")
    if not caps.sum() >= budget - 1e-12:
        message = f"The caps add up to {100 * caps.sum():.10g}%"
        advice = "Raise max_weight or the bounds."
        if np.ptp(caps) == 0:
            message += f" ({len(caps)} × {100 * caps[0]:.10g}%)"
            advice = f"Raise max_weight to at least {np.ceil(1e4 * budget / len(caps)) / 1e4:g}."
        raise AllocationError(f"{message}, so the portfolio cannot be fully invested. {advice}")
    if floors.sum() > budget + 1e-12:
        raise AllocationError(
            f"The least weights add up to {100 * floors.sum():.10g}%, which is more than there is "
            "to invest. Lower min_weight or the bounds."
        )


_SINGLE = "the bounds on single weights"


def _without(constraints: Constraints, name: str) -> Constraints:
    if name == _SINGLE:
        wide = np.full(len(constraints.caps), np.inf)
        return replace(constraints, floors=-wide, caps=wide)
    return replace(
        constraints,
        rows=tuple(row for row in constraints.rows if row.name != name),
        max_gross=np.inf if name == "max_gross" else constraints.max_gross,
        max_turnover=np.inf if name == "max_turnover" else constraints.max_turnover,
    )


def _is_feasible(constraints: Constraints) -> bool:
    solver = primal_solver(constraints.linear)
    solver.run()
    return bool(solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)
