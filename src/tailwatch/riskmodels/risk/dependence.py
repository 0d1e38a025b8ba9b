"""How closely a day's scenarios tie the assets together."""

import numpy as np

from tailwatch.riskmodels.arrays import BoolArray, FloatArray

TAIL = 0.05
# A sample is enough for a chart, and keeps a backfill fast.
MOST_ASSETS, MOST_SCENARIOS = 32, 2000


def average_dependence(
    returns: FloatArray, counted: BoolArray | None = None
) -> tuple[float, float] | None:
    """Over pairs: the correlation, and the chance that one is in its tail if the other is."""
    columns = np.arange(returns.shape[1]) if counted is None else np.flatnonzero(counted)
    if len(columns) < 2:
        return None
    columns = columns[np.unique(np.linspace(0, len(columns) - 1, MOST_ASSETS).round().astype(int))]
    series = returns[:MOST_SCENARIOS].T[columns]
    series = series - series.mean(axis=1, keepdims=True)
    norms = np.sqrt(np.einsum("ij,ij->i", series, series))
    series = series[norms > 1e-12] / norms[norms > 1e-12, None]
    n_assets, n_scenarios = series.shape
    if n_assets < 2:
        return None
    n_pairs, n_tail = n_assets * (n_assets - 1), max(round(TAIL * n_scenarios), 1)
    total = series.sum(axis=0)
    edges = np.partition(series, n_tail - 1, axis=1)[:, n_tail - 1, None]
    together = (series <= edges).sum(axis=0)
    return (
        float((total @ total - n_assets) / n_pairs),
        min(float(together @ (together - 1) / (n_pairs * n_tail)), 1.0),
    )
