"""Fixed cash flows: the rate that gives them a price, and their value when a curve moves."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.pricing.curves import Curve, node_weights

STEP = 1 / 12  # of the grid, in years. Its error is under 0.00002 of a price for a move of 3 points


def present_values(amounts: FloatArray, times: FloatArray, rates: FloatArray) -> FloatArray:
    """Of each flow. One whose time is not positive has been paid, and is worth nothing."""
    return np.where(times > 0, amounts * np.exp(-rates * np.maximum(times, 0.0)), 0.0)


def rate_for(prices: FloatArray, values: FloatArray, times: FloatArray) -> FloatArray:
    """The further continuous rate at which flows (n, n_flows) of these values add up to `prices`.

    The logarithm of a price is nearly linear in the rate, so Newton's method needs few steps.
    """
    rates = np.zeros(len(prices))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for _ in range(8):
            parts = present_values(values, times, rates[:, None])
            total = parts.sum(axis=1)
            rates += np.log(total / prices) * total / (parts * times).sum(axis=1)
    return rates


def yield_and_duration(
    prices: FloatArray, amounts: FloatArray, periods: FloatArray, frequency: int
) -> tuple[FloatArray, FloatArray]:
    """From full prices: the yield, compounded at the coupon's frequency, and modified duration."""
    a_period = rate_for(prices, amounts, periods)
    parts = present_values(amounts, periods, a_period[:, None])
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        macaulay = (parts * periods).sum(axis=1) / (prices * frequency)
        return frequency * np.expm1(a_period), macaulay * np.exp(-a_period)


@dataclass(frozen=True)
class Flows:
    """The payments of many holdings on one curve, each discounted at a spread of its own."""

    owners: IntArray
    times: FloatArray  # in years from today
    amounts: FloatArray
    spreads: FloatArray  # for each flow
    n_owners: int

    def values(self, curve: Curve, elapsed: float = 0.0) -> FloatArray:
        """Of each flow after that long on an unchanged curve. What has been paid is cash."""
        left = np.maximum(self.times - elapsed, 0.0)
        return np.asarray(self.amounts * np.exp(-(curve.at(left) + self.spreads) * left))

    def totals(self, of_flows: FloatArray) -> FloatArray:
        return np.bincount(self.owners, of_flows, self.n_owners).astype(np.float64)

    def gathered(self, curve: Curve, elapsed: float) -> FloatArray:
        """(n_owners, n_times): the values, shared between the two nearest times of the grid.

        All holdings then share their discount factors, and repricing is one matrix product.
        """
        places, values = np.maximum(self.times - elapsed, 0.0) / STEP, self.values(curve, elapsed)
        below = places.astype(np.int64)
        width, later = int(below.max(initial=0)) + 2, values * (places - below)
        cells, size = self.owners * width + below, self.n_owners * width
        table = np.bincount(cells, values - later, size) + np.bincount(cells + 1, later, size)
        return table.reshape(self.n_owners, width).astype(np.float64)


def discount_changes(maturities: FloatArray, moves: FloatArray, columns: IntArray) -> FloatArray:
    """(n_columns, n_scenarios): the factor on a value at these places of the grid."""
    times = STEP * columns.astype(np.float64)
    loadings = -times[:, None] * node_weights(maturities, times)
    return _exponentials(
        loadings, np.ascontiguousarray(moves.T), np.zeros((len(times), len(moves)))
    )


@kernel
def _exponentials(loadings: FloatArray, moves: FloatArray, out: FloatArray) -> FloatArray:
    """exp(loadings @ moves). A series vectorises where `exp` does not, and is ten times as fast.

    It is right to 1e-13 for exponents within ±3, and to 1e-9 within ±10.
    """
    for column in range(len(loadings)):
        row = out[column]
        for node in np.flatnonzero(loadings[column]):
            loading, move = loadings[column, node] / 64, moves[node]
            for i in range(len(row)):
                row[i] += loading * move[i]
        for i in range(len(row)):
            x = row[i]
            late = 1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040)))
            power = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * late)))
            for _ in range(6):
                power *= power
            row[i] = power
    return out
