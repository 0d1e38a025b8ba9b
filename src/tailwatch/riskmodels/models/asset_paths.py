"""Each asset's mean and volatility, carried forward along the paths of a copula."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.margins.arma import mean_of_others
from tailwatch.riskmodels.margins.walk import Walk
from tailwatch.riskmodels.models.tables import LOG_RETURN_BOUND


def cumulative_log_returns(
    walks: Sequence[Walk], innovations: Iterable[FloatArray], n_paths: int, is_layered: bool = False
) -> Iterator[FloatArray]:
    """The total after each day's innovations (n_assets, n_paths). Both arrays are overwritten.

    Layered innovations have a volatility of their own, which is high after a crash. Fed to a
    margin day after day it would compound, and the paths would explode.
    """
    total = np.zeros((len(walks), n_paths))
    for day in innovations:
        for asset, walk in enumerate(walks):
            widened = max(float(day[asset].std()), 1.0) if is_layered else 1.0
            day[asset] = walk.step(day[asset], widened)
        if any(walk.hears_others for walk in walks):
            for walk, others in zip(walks, mean_of_others(day), strict=True):
                walk.hear(others)
        total += day
        yield total


def simple_returns(log_returns: FloatArray, out: FloatArray | None = None) -> FloatArray:
    bounded = np.clip(log_returns, -LOG_RETURN_BOUND, LOG_RETURN_BOUND, out=out)
    return np.asarray(np.expm1(bounded, out=bounded))
