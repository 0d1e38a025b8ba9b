"""Calls and puts under Black, Scholes and Merton, European or American.

Rates and yields are continuous. A future is an asset whose yield is the rate, and a currency one
whose yield is its own rate. An American option is worth the European one and a premium for early
exercise, which is smooth, so that a few solutions of the pricing equation serve many scenarios.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel

LEAST_VOLATILITY, MOST_VOLATILITY = 0.005, 10.0
# The grid of the pricing equation, in standard deviations of the log price at expiry.
REACH, NODES_A_DEVIATION, N_STEPS = 4.5, 14, 32
VOLATILITY_STEP = 0.12  # in logs, between the solutions that scenarios are interpolated from
SOLVED_SINGLY = 16  # so few scenarios each get a solution of their own


@dataclass(frozen=True)
class Vanilla:
    """The market's numbers may be arrays of scenarios."""

    is_call: bool
    is_american: bool
    strike: float
    time: float  # years to expiry
    spot: Any
    volatility: Any
    rate: Any
    carry: Any  # the underlying's yield

    def values(self) -> FloatArray:
        given = np.broadcast_arrays(self.spot, self.volatility, self.rate, self.carry)
        spots, volatilities, rates, carries = (np.array(each, float, ndmin=1) for each in given)
        spots, strikes = np.maximum(spots, 1e-12 * self.strike), np.full(len(spots), self.strike)
        if self.is_call:  # a call is a put on the strike (McDonald and Schroder, 1998)
            spots, strikes, rates, carries = strikes, spots, carries, rates
        if self.time <= 0:
            return np.asarray(np.maximum(strikes - spots, 0.0))
        market = (
            np.log(spots / strikes),
            np.maximum(volatilities, LEAST_VOLATILITY),
            rates,
            carries,
        )
        puts: FloatArray = strikes * _european_puts(*market, self.time)
        if not self.is_american or (rates <= np.minimum(carries, 0.0)).all():
            return puts
        premiums = _solved if len(spots) <= SOLVED_SINGLY else _interpolated
        return np.asarray(
            np.maximum(puts + strikes * premiums(*market, self.time), strikes - spots)
        )

    def value(self) -> float:
        return float(self.values()[0])

    def implied_volatility(self, price: float) -> float:
        """NaN if the price is no more than exercise is worth, or more than any volatility gives."""
        from scipy.optimize import brentq  # slow to import

        def gap(volatility: float) -> float:
            return replace(self, volatility=volatility).value() - price

        if not (
            self.time > 0 and gap(LEAST_VOLATILITY) < -1e-9 * self.strike < 0 < gap(MOST_VOLATILITY)
        ):
            return math.nan
        return float(brentq(gap, LEAST_VOLATILITY, MOST_VOLATILITY, xtol=1e-9))

    def greeks(self) -> tuple[float, float, float, float, float]:
        """The value; its delta and gamma; and its change for one of volatility, and in a year."""
        step = 0.02 * self.spot * self.volatility * math.sqrt(self.time)
        low, value, high = replace(self, spot=self.spot + step * np.arange(-1, 2)).values()
        calm, wild = replace(self, volatility=self.volatility * np.array([0.99, 1.01])).values()
        sooner, later = (replace(self, time=self.time * each).value() for each in (0.99, 1.01))
        delta, gamma = (high - low) / (2 * step), (high - 2 * value + low) / step**2
        vega, theta = (
            (wild - calm) / (0.02 * self.volatility),
            (sooner - later) / (0.02 * self.time),
        )
        return value, delta, gamma, vega, theta


@kernel
def _european_puts(
    logs: FloatArray, volatilities: FloatArray, rates: FloatArray, carries: FloatArray, time: float
) -> FloatArray:
    """For a strike of 1, from the logarithms of the spots."""
    values, root = np.empty(len(logs)), math.sqrt(time)
    for at in range(len(logs)):
        deviation, forward = volatilities[at] * root, logs[at] + (rates[at] - carries[at]) * time
        upper = (forward / deviation + deviation / 2) / math.sqrt(2.0)
        lower = upper - deviation / math.sqrt(2.0)
        undiscounted = math.erfc(lower) - math.exp(forward) * math.erfc(upper)
        values[at] = 0.5 * math.exp(-rates[at] * time) * max(undiscounted, 0.0)
    return values


@kernel
def _premium_curve(
    volatility: float, rate: float, carry: float, time: float
) -> tuple[FloatArray, float]:
    """The premium on an even grid of log spots about the strike, and the grid's step.

    Crank-Nicolson, with Brennan and Schwartz's sweep for the right to exercise. Solving the
    European put beside it cancels most of the grid's error.
    """
    deviation, drift = volatility * math.sqrt(time), rate - carry - volatility**2 / 2
    # Where drift rules, the value bends within a thin layer, which needs a finer grid.
    finer = min(max(3.0 * abs(drift) * time / deviation, 1.0), 12.0)
    step = deviation / (NODES_A_DEVIATION * finer)
    half = min(int((REACH * deviation + abs(drift) * time) / step) + 2, 2000)
    n_nodes, n_steps = 2 * half + 1, int(N_STEPS * math.sqrt(finer))
    spots = np.exp(step * (np.arange(n_nodes) - half))
    payoff = np.maximum(1.0 - spots, 0.0)
    american, european = payoff.copy(), payoff.copy()
    ratios, own, plain = np.zeros(n_nodes), np.zeros(n_nodes), np.zeros(n_nodes)
    spread, slope = 0.5 * (volatility / step) ** 2, 0.5 * drift / step
    down, middle, up = spread - slope, -2.0 * spread - rate, spread + slope
    for number in range(n_steps):
        left = time * ((number + 1) / n_steps) ** 2  # short steps first, where the kink is
        length = left - time * (number / n_steps) ** 2
        weight = 0.5 * length
        for at in range(n_nodes - 2, 0, -1):
            pivot = 1.0 / (1.0 - weight * (middle + up * ratios[at + 1]))
            ratios[at] = weight * down * pivot
            moved = down * american[at - 1] + up * (american[at + 1] + own[at + 1])
            own[at] = (american[at] + weight * (moved + middle * american[at])) * pivot
            moved = down * european[at - 1] + up * (european[at + 1] + plain[at + 1])
            plain[at] = (european[at] + weight * (moved + middle * european[at])) * pivot
        european[0] = math.exp(-rate * left) - spots[0] * math.exp(-carry * left)
        american[0] = max(european[0], payoff[0])
        for at in range(1, n_nodes - 1):
            european[at] = plain[at] + ratios[at] * european[at - 1]
            american[at] = max(own[at] + ratios[at] * american[at - 1], payoff[at])
    return american - european, step


@kernel
def _parabola(before: float, middle: float, after: float, offset: float) -> float:
    return middle + 0.5 * offset * (after - before + offset * (after - 2.0 * middle + before))


@kernel
def _read(premiums: FloatArray, step: float, log: float) -> float:
    """Zero beyond the grid, where the option is worthless or sure to be exercised or held."""
    place = log / step + len(premiums) // 2
    if not 1.0 <= place <= len(premiums) - 2.0:
        return 0.0
    at = int(place + 0.5)
    return _parabola(premiums[at - 1], premiums[at], premiums[at + 1], place - at)


@kernel
def _solved(
    logs: FloatArray, volatilities: FloatArray, rates: FloatArray, carries: FloatArray, time: float
) -> FloatArray:
    found, curve, step, last = np.empty(len(logs)), np.zeros(1), 1.0, (-1.0, 0.0, 0.0)
    for at in range(len(logs)):
        if (volatilities[at], rates[at], carries[at]) != last:
            last = (volatilities[at], rates[at], carries[at])
            curve, step = _premium_curve(volatilities[at], rates[at], carries[at], time)
        found[at] = max(_read(curve, step, logs[at]), 0.0)
    return found


def _interpolated(
    logs: FloatArray, volatilities: FloatArray, rates: FloatArray, carries: FloatArray, time: float
) -> FloatArray:
    """Quadratic in log spot and log volatility, and linear in the rate and the yield."""
    rate, carry = float(np.median(rates)), float(np.median(carries))
    usual = _at_rates(logs, volatilities, rate, carry, time)
    found = usual.copy()
    shifts = np.column_stack([rates - rate, carries - carry])
    # A future's yield moves with the rate, and then one direction serves both.
    sizes, directions = np.linalg.eigh(shifts.T @ shifts / len(shifts))
    for size, direction in zip(np.sqrt(np.abs(sizes)), directions.T, strict=True):
        if size > 1e-7:
            step = 2 * size * direction
            moved = _at_rates(logs, volatilities, rate + step[0], carry + step[1], time)
            found += (moved - usual) * (shifts @ direction) / (2 * size)
    return np.maximum(found, 0.0)


@kernel
def _at_rates(
    logs: FloatArray, volatilities: FloatArray, rate: float, carry: float, time: float
) -> FloatArray:
    places = np.log(volatilities) / VOLATILITY_STEP
    middle = places.mean()
    places -= middle
    first = math.floor(places.min() + 0.5) - 1
    curves = [
        _premium_curve(math.exp(VOLATILITY_STEP * (middle + node)), rate, carry, time)
        for node in range(first, math.floor(places.max() + 0.5) + 2)
    ]
    rows = np.zeros((len(curves), max([len(curve) for curve, _ in curves])))
    steps, sizes = np.empty(len(curves)), np.empty(len(curves), np.int64)
    for row, (curve, step) in enumerate(curves):
        rows[row, : len(curve)], steps[row], sizes[row] = curve, step, len(curve)
    found, near = np.empty(len(logs)), np.empty(3)
    interest, dividends = -math.expm1(-rate * time), -math.expm1(-carry * time)
    for at in range(len(logs)):
        node = math.floor(places[at] + 0.5)
        for side in range(3):
            row = node - first - 1 + side
            place, near[side] = logs[at] / steps[row] + sizes[row] // 2, 0.0
            if place < 1.0:  # so deep in the money that volatility no longer counts
                near[side] = max(interest - math.exp(logs[at]) * dividends, 0.0)
            elif place <= sizes[row] - 2.0:
                cell = int(place + 0.5)
                before, after = rows[row, cell - 1], rows[row, cell + 1]
                near[side] = _parabola(before, rows[row, cell], after, place - cell)
        found[at] = _parabola(near[0], near[1], near[2], places[at] - node)
    return found
