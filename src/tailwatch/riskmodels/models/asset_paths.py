"""Each asset's mean and volatility, carried forward along the paths of a copula."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.margins.fitter import Filter
from tailwatch.riskmodels.models.tables import LOG_RETURN_BOUND


def cumulative_log_returns(
    filters: Sequence[Filter],
    first_means: FloatArray,
    first_volatilities: FloatArray,
    innovations: Iterable[FloatArray],
    n_paths: int,
) -> Iterator[FloatArray]:
    """The total after each day's innovations (n_assets, n_paths). The next day overwrites it."""
    means: list[FloatArray | float] = first_means.tolist()
    variances = [np.full(n_paths, volatility**2) for volatility in first_volatilities]
    total = np.zeros((len(filters), n_paths))
    for day in innovations:
        for asset, fitted in enumerate(filters):
            returns, means[asset], variances[asset] = fitted.step(
                means[asset], variances[asset], day[asset]
            )
            total[asset] += returns
        yield total


def simple_returns(log_returns: FloatArray) -> FloatArray:
    bounded = np.clip(log_returns, -LOG_RETURN_BOUND, LOG_RETURN_BOUND)
    return np.asarray(np.expm1(bounded, out=bounded))
