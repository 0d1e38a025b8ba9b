"""Today's weights in other markets: past ones, and those that a user imagines."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.risk.contributions import stand_alone_es

RIDGE = 1e-6
WORST_RETURN = -0.9999


@kernel
def fill_by_proxy(returns: FloatArray, is_missing: NDArray[np.bool_], market: FloatArray) -> None:
    """Make each missing return the column's beta times the market's return that day."""
    n_days, n_columns = returns.shape
    products, spreads, counts = np.zeros(n_columns), np.zeros(n_columns), np.zeros(n_columns)
    for day in range(n_days):
        for column in range(n_columns):
            if not is_missing[day, column]:
                products[column] += market[day] * returns[day, column]
                spreads[column] += market[day] ** 2
                counts[column] += 1
    # A beta from a handful of days says less than the market's own.
    betas = np.where((counts >= 20) & (spreads > 0), products / spreads, 1.0)
    for day in range(n_days):
        for column in range(n_columns):
            if is_missing[day, column]:
                returns[day, column] = max(betas[column] * market[day], WORST_RETURN)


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
