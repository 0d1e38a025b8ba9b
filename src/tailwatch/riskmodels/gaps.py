"""Stand-ins for missing returns, for models that need every held asset on every day."""

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray


def fill_gaps(returns: FloatArray, n_window: int) -> FloatArray:
    """Each gap as the asset's beta times the other assets' mean return, plus one of its residuals.

    Without the residual, a short history would look safer than it is. Betas come from the window,
    and a day's residual from the days before it or, ahead of the first return, from the window.
    """
    missing = np.isnan(returns)
    counts = returns.shape[1] - missing.sum(axis=1)
    totals = np.nansum(returns, axis=1)
    filled = returns.copy()
    rows = np.arange(len(returns))
    for column in np.flatnonzero(missing.any(axis=0) & ~missing[:n_window].all(axis=0)):
        own, gaps = returns[:, column], missing[:, column]
        n_others = counts - ~gaps
        market = (totals - np.nan_to_num(own)) / np.maximum(n_others, 1)
        known = rows[~gaps]
        window = known[known < n_window]
        spread = market[window] - market[window].mean()
        beta = spread @ own[window] / (spread @ spread) if spread.any() else 0.0
        residuals = own[known] - beta * market[known]
        wanted = rows[gaps & (n_others > 0)]
        n_before = np.searchsorted(known, wanted)
        mirrored = n_before - 1 - (wanted - known[n_before - 1] - 1) % np.maximum(n_before, 1)
        places = np.where(n_before > 0, mirrored, wanted % len(window))
        filled[wanted, column] = np.maximum(beta * market[wanted] + residuals[places], -1.0)
    return filled
