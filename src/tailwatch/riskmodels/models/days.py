"""Which days an outlook is asked for, and how far ahead."""

from tailwatch.riskmodels.arrays import FloatArray


def rows_seen(returns: FloatArray, n_days: int, window_shape: tuple[int, ...]) -> range:
    """For each outlook wanted, how many rows of `returns` it may use."""
    n_window, n_assets = window_shape
    if returns.shape[1] != n_assets:
        raise ValueError(f"The fit is for {n_assets} assets, not {returns.shape[1]}.")
    first = len(returns) - n_days + 1
    if first < n_window:
        raise ValueError("An outlook before the refit date would rest on later returns.")
    return range(first, len(returns) + 1)


def require_horizon(horizon: int) -> None:
    if horizon < 1:
        raise ValueError(f"A horizon is at least one day, not {horizon}.")
