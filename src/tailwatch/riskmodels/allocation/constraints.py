"""What weights must satisfy, as the rows of a linear programme that have names."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.arrays import FloatArray

NOT_HELD = 1e-9  # a smaller weight or trade is the solver's rounding
TOLERANCE = 1e-7


@dataclass(frozen=True)
class Row:
    """Bounds on a sum of weights, such as a sector's, or on the expected return."""

    name: str
    coefficients: FloatArray
    lower: float = -np.inf
    upper: float = np.inf


@dataclass(frozen=True)
class Linear:
    """lower ≤ matrix · x ≤ upper and floors ≤ x ≤ caps, with costs · x added to the objective.

    x is the weights, then each trade's size if trades matter, then each weight's size if gross
    exposure does.
    """

    matrix: sparse.csr_array
    lower: FloatArray
    upper: FloatArray
    floors: FloatArray
    caps: FloatArray
    costs: FloatArray


@dataclass(frozen=True)
class Constraints:
    floors: FloatArray  # (n_assets,)
    caps: FloatArray
    budget: float = 1.0  # the sum of the weights
    rows: tuple[Row, ...] = ()
    max_gross: float = np.inf
    held: FloatArray | None = None  # what is traded from; None for a first purchase
    max_turnover: float = np.inf  # purchases and sales together
    cost: float = 0.0  # for each unit of weight bought or sold

    def with_row(self, row: Row) -> "Constraints":
        return replace(self, rows=(*self.rows, row))

    def turnover(self, weights: FloatArray) -> FloatArray:
        """Of weights (..., n_assets)."""
        traded: FloatArray = np.abs(weights - (weights if self.held is None else self.held))
        return traded.sum(axis=-1)  # type: ignore[no-any-return]

    def excesses(self, weights: FloatArray) -> dict[str, FloatArray]:
        """By name, how far weights (..., n_assets) break each constraint but the budget."""
        outside = np.maximum(self.floors - weights, weights - self.caps)
        found = {
            "the bounds on single weights": np.maximum(outside, 0.0).sum(axis=-1),
            "max_gross": np.abs(weights).sum(axis=-1) - self.max_gross,
            "max_turnover": self.turnover(weights) - self.max_turnover,
        }
        for row in self.rows:
            total, unit = weights @ row.coefficients, np.abs(row.coefficients).max() or 1.0
            found[row.name] = np.maximum(row.lower - total, total - row.upper) / unit
        return {name: np.maximum(excess, 0.0) for name, excess in found.items()}

    def broken(self, weights: FloatArray) -> list[str]:
        return [name for name, excess in self.excesses(weights).items() if excess > TOLERANCE]

    def tidy(self, solution: FloatArray) -> FloatArray:
        """A solver's weights without its rounding: exact zeros and bounds, and no tiny trades."""
        weights = np.clip(solution, self.floors, self.caps)
        free = np.ones(len(weights), bool)
        for edge in (self.held, self.floors, self.caps, np.zeros(len(weights))):
            if edge is not None:
                near = np.abs(weights - edge) < NOT_HELD
                weights, free = np.where(near, edge, weights), free & ~near
        gap = self.budget - weights.sum()
        if not (np.abs(weights - solution).max() < 1e-6 and abs(gap) < 1e-6) or self.broken(
            weights
        ):
            raise AllocationError("The solver's weights break the constraints.")
        if free.any():
            weights[free] += gap * np.abs(weights[free]) / np.abs(weights[free]).sum()
        return weights

    @cached_property
    def linear(self) -> Linear:
        n_assets = len(self.floors)
        sized = []  # sizes |w − centre|: the centre, the cap on their sum, and the cost of each
        if self.held is not None and (self.cost or self.max_turnover < np.inf):
            sized.append((self.held, self.max_turnover, self.cost))
        if self.max_gross < np.inf:
            sized.append((np.zeros(n_assets), self.max_gross, 0.0))
        units = np.array([1.0, *(np.abs(row.coefficients).max() or 1.0 for row in self.rows)])
        sums = np.array([np.ones(n_assets), *(row.coefficients for row in self.rows)])
        blocks = [[_sparse(sums / units[:, None]), *[None] * len(sized)]]
        lower = [np.array([self.budget, *(row.lower for row in self.rows)]) / units]
        upper = [np.array([self.budget, *(row.upper for row in self.rows)]) / units]
        unbounded = np.full(n_assets, np.inf)
        for place, (centre, cap, _) in enumerate(sized):
            identity = sparse.eye_array(n_assets)
            before, after = [None] * place, [None] * (len(sized) - place - 1)
            blocks += [[sign * identity, *before, identity, *after] for sign in (1, -1)]
            blocks.append([None, *before, sparse.csr_array(np.ones((1, n_assets))), *after])
            lower += [centre, -centre, np.array([-np.inf])]
            upper += [unbounded, unbounded, np.array([cap])]
        return Linear(
            sparse.block_array(blocks, format="csr") if sized else blocks[0][0],
            np.concatenate(lower),
            np.concatenate(upper),
            np.concatenate([self.floors, np.zeros(len(sized) * n_assets)]),
            np.concatenate([self.caps, *[unbounded] * len(sized)]),
            np.repeat([0.0, *(cost for *_, cost in sized)], n_assets),
        )


def _sparse(dense: FloatArray) -> sparse.csr_array:
    """Several times as fast as scipy's own way, which shows in a daily backtest."""
    rows, columns = np.nonzero(dense)
    starts = np.searchsorted(rows, np.arange(len(dense) + 1))
    return sparse.csr_array((dense[rows, columns], columns, starts), dense.shape)
