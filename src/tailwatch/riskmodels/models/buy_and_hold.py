"""Buying and holding, under a model that knows only the portfolio's daily return.

Compounding that return would restore the weights every day. A held book drifts, which matters most
when it is leveraged or short. So each simulated day is spread over the assets: they take the
returns of a past day, moved along their betas to the portfolio until they add up to the simulated
return. The assets are then compounded one by one.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.models.tables import LOG_RETURN_BOUND


@dataclass(frozen=True)
class SimulatedDay:
    returns: FloatArray  # (n_paths,) of the portfolio at today's weights
    past_days: IntArray  # (n_paths,) the day that lends each path its differences between assets


def held_returns(
    series: FloatArray, weights: FloatArray, days: Iterable[SimulatedDay], n_paths: int
) -> FloatArray:
    """The return (n_paths,) over all days, from past returns (n_assets, n_days) without gaps."""
    history = weights @ series
    centred = history - history.mean()
    # Either way weights·betas is 1. A perfect hedge has no betas, and takes the smallest move.
    if centred @ centred > 1e-18 * np.sum(weights**2 @ series**2):
        betas = series @ centred / (centred @ centred)
    else:
        betas = weights / (weights @ weights)
    own_parts = series - betas[:, None] * history
    growth = np.ones((len(weights), n_paths))
    bound = float(np.exp(LOG_RETURN_BOUND))
    for day in days:
        _compound(growth, own_parts, betas, day.returns, day.past_days, bound)
    growth -= 1.0
    return weights @ growth


@kernel
def _compound(
    growth: FloatArray,
    own_parts: FloatArray,
    betas: FloatArray,
    returns: FloatArray,
    past_days: IntArray,
    bound: float,
) -> None:
    for asset in range(len(growth)):
        beta, own, held = betas[asset], own_parts[asset], growth[asset]
        for path in range(len(returns)):
            grown = held[path] * (1.0 + beta * returns[path] + own[past_days[path]])
            held[path] = min(max(grown, 1.0 / bound), bound)
