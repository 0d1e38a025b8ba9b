"""Today's weights in other markets: past ones, and those that a user imagines."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.risk.contributions import stand_alone_es

RIDGE = 1e-6
WORST_RETURN = -0.9999


def with_proxies(returns: FloatArray, others: FloatArray) -> FloatArray:
    """Each missing return as the column's beta times `others`, the market's return that day."""
    known = ~np.isnan(returns)
    spreads = others**2 @ known
    betas = np.where(
        spreads > 0, others @ np.nan_to_num(returns) / np.maximum(spreads, 1e-300), 1.0
    )
    # A beta from a handful of days says less than the market's own.
    betas = np.where(known.sum(axis=0) >= 20, betas, 1.0)
    return np.where(known, returns, np.maximum(np.outer(others, betas), WORST_RETURN))


def worst_period(returns: FloatArray, length: int, confidence: float) -> tuple[int, float]:
    """The first row and the ES of the stretch of a portfolio's returns whose ES is highest."""
    windows = sliding_window_view(returns, length).T
    shortfalls = stand_alone_es(windows, np.ones(windows.shape[1]), np.array([confidence]))[0]
    # Many stretches share the worst days. The middle one shows them with their build-up.
    worst = np.flatnonzero(shortfalls >= shortfalls.max() - 1e-12)
    first = int(worst[len(worst) // 2])
    return first, float(shortfalls[first])


def passed_on(scenarios: FloatArray, columns: IntArray, shocks: FloatArray) -> FloatArray:
    """Every asset's return, given these columns' returns.

    It is the regression in the scenarios. Unlike picking the scenarios near the shock, that also
    serves one that is larger than any of them. In logs, one default would wipe out all the others.
    """
    shocked = scenarios[:, columns] - scenarios[:, columns].mean(axis=0)
    gram = shocked.T @ shocked
    gram += np.diag(RIDGE * np.diagonal(gram) + 1e-300)
    returns: FloatArray = np.maximum((shocked @ np.linalg.solve(gram, shocks)) @ scenarios, -1.0)
    returns[columns] = shocks
    return returns
