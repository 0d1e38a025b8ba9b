"""Where a portfolio's risk comes from, and what would reduce it."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.risk.measures import boundary_rank, expected_shortfall

COLUMNS_AT_A_TIME = 256
HEDGE_MULTIPLES = (0.5, 0.75, 0.9, 1.0, 1.1, 1.25, 1.5)


@dataclass(frozen=True)
class Tail:
    """Scenario probabilities under which a mean loss is the portfolio's VaR, or its ES."""

    rows: IntArray
    at_var: FloatArray
    beyond_var: FloatArray
    var: float
    es: float

    def marginal_es(self, returns: FloatArray) -> FloatArray:
        """The derivative of ES in each column's weight."""
        return -self.beyond_var @ returns[self.rows]

    def var_parts(self, returns: FloatArray, weights: FloatArray) -> FloatArray:
        """Euler contributions. The smoothing's small bias is shared out by their size."""
        parts = -(self.at_var @ returns[self.rows]) * weights
        size = np.abs(parts).sum()
        return parts + (self.var - parts.sum()) * np.abs(parts) / size if size else parts


def tail_of(losses: FloatArray, confidence: float) -> Tail:
    """The one scenario at VaR is noise, so a triangle of its neighbours stands for it."""
    n_losses, rank = len(losses), int(boundary_rank(len(losses), confidence))
    reach = min((n_losses - 1 - rank) * 3 // 4, rank)
    rows = np.argsort(losses, kind="stable")[rank - reach :]
    distance = np.arange(len(rows)) - reach
    at_var = np.maximum(reach + 1.0 - np.abs(distance), 0.0)
    beyond = (distance > 0) / (n_losses * (1.0 - confidence))
    beyond[reach] = 1.0 - beyond.sum()
    var, es = float(losses[rows[reach]]), float(beyond @ losses[rows])
    return Tail(rows, at_var / at_var.sum(), beyond, var, es)


def stand_alone_es(returns: FloatArray, weights: FloatArray, levels: FloatArray) -> FloatArray:
    """(n_levels, n_columns): the ES of each position if it were all that is held."""
    n_losses, found = len(returns), np.empty((len(levels), len(weights)))
    ranks = boundary_rank(n_losses, levels)
    for first in range(0, len(weights), COLUMNS_AT_A_TIME):
        columns = slice(first, first + COLUMNS_AT_A_TIME)
        losses = np.multiply(returns[:, columns].T, -weights[columns, None], order="C")
        losses.partition(ranks.min(), axis=1)
        worst = np.sort(losses[:, ranks.min() :], axis=1)
        for place, (level, rank) in enumerate(zip(levels, ranks - ranks.min(), strict=True)):
            excess = (worst[:, rank:] - worst[:, rank, None]).sum(axis=1)
            found[place, columns] = worst[:, rank] + excess / (n_losses * (1.0 - level))
    return found


@dataclass(frozen=True)
class Hedge:
    column: int
    trade: float  # the weight to add
    es: float  # after it


def best_hedges(
    returns: FloatArray,
    losses: FloatArray,
    tradable: IntArray,
    confidence: float,
    largest: float | FloatArray,
) -> list[Hedge]:
    """Single trades of up to `largest`, best first. Sizes are tried near that of least variance."""
    centred, most = losses - losses.mean(), np.broadcast_to(largest, len(tradable))
    covariances = (centred @ returns)[tradable] / len(losses)
    squares = np.einsum("ij,ij->j", returns, returns)[tradable] / len(losses)
    sizes = np.clip(covariances / np.where(squares > 0, squares, np.inf), -most, most)
    gains = 2 * sizes * covariances - sizes**2 * squares
    hedges = []
    for place in np.argsort(-gains)[:12]:
        column = int(tradable[place])
        trades = np.clip(sizes[place] * np.array(HEDGE_MULTIPLES), -most[place], most[place])
        after = [expected_shortfall(losses - t * returns[:, column], confidence) for t in trades]
        hedges.append(Hedge(column, float(trades[np.argmin(after)]), min(after)))
    before = expected_shortfall(losses, confidence)
    return sorted((each for each in hedges if each.es < before), key=lambda each: each.es)


def scenario_order(scenarios: FloatArray) -> np.ndarray:
    """(n_columns, n_scenarios): each column's rows from the lowest up, which is its copula.

    A sort is twice as fast as an argsort, so each value carries its row in its last bits.
    """
    rows = np.arange(len(scenarios))
    mask = (1 << len(rows).bit_length()) - 1
    order = np.empty(scenarios.shape[::-1], np.min_scalar_type(len(rows)))
    for column, values in enumerate(scenarios.T):
        keys = values.view(np.int64) & ~mask | rows
        keys.view(np.float64).sort()
        order[column] = keys & mask
    return order


def with_margins_of(order: np.ndarray, margins: FloatArray, overwrite: bool = False) -> FloatArray:
    """Scenarios with that copula, and each column's distribution in `margins`.

    Drawn scenarios are read-only, since they are shared. Their last user may `overwrite` them.
    """
    mixed = margins.T if overwrite else np.empty(order.shape)
    for each in (mixed.base, mixed):
        if isinstance(each, np.ndarray):
            each.flags.writeable = True
    for column, row in enumerate(mixed):
        row[order[column].astype(np.intp)] = np.sort(margins[:, column])
    return mixed.T
