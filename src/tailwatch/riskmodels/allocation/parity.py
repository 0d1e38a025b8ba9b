"""Equal contributions to expected shortfall.

They are the minimum of ES(y) − mean(ln y), scaled to the budget. A sample's ES has corners, so
its max(·, 0) is rounded off a little.
"""

import numpy as np
from scipy import special

from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.allocation.solver import scenario_means
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.measures import expected_shortfall, value_at_risk

ROUNDING = 0.003  # of ES, which is one at the minimum
UNEVEN = 1e-3


def equal_contributions(scenarios: FloatArray, confidence: float) -> FloatArray:
    """Long-only weights that add up to one, with zero expected returns."""
    from scipy import optimize  # slow to import, and seldom needed

    losses = scenario_means(scenarios) - scenarios
    spreads, n_assets = losses.std(axis=0), losses.shape[1]
    if not n_assets or not spreads.all():
        raise AllocationError("Equal contributions need assets that all have some risk.")
    start = 1.0 / spreads
    start /= expected_shortfall(losses @ start, confidence)
    n_tail = (1.0 - confidence) * len(losses)

    def objective(values: FloatArray) -> tuple[float, FloatArray]:
        sizes, var = start * np.exp(values[:-1]), values[-1]
        excess = (losses @ sizes - var) / ROUNDING
        in_tail = special.expit(excess) / n_tail
        es = var + ROUNDING * np.logaddexp(0.0, excess).sum() / n_tail
        slopes = np.append(sizes * (in_tail @ losses) - 1.0 / n_assets, 1.0 - in_tail.sum())
        return es - values[:-1].mean(), slopes

    first = np.append(np.zeros(n_assets), value_at_risk(losses @ start, confidence))
    options = {"ftol": 0.0, "gtol": 1e-6 / n_assets, "maxiter": 2000}
    bounds = [(-20.0, 20.0)] * (n_assets + 1)
    found = optimize.minimize(
        objective, first, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    if np.abs(found.jac[:-1]).max() * n_assets > UNEVEN:
        raise AllocationError("No weights with equal contributions were found.")
    weights: FloatArray = start * np.exp(found.x[:-1])
    weights /= weights.sum()
    return weights
