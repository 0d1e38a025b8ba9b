"""How far a simulated VaR and ES would move under another seed."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel, summing_kernel
from tailwatch.riskmodels.risk.measures import boundary_rank

# Points of a golden-ratio lattice that lie close together are a Fibonacci number of strata apart.
NEIGHBOURS = np.array([1, 2, 3, 5, 8, 13, 21, 34, 55])
# A difference leaves out its lag at each end, and on a lattice the worst losses lie at one of them.
STRATA_PER_LAG = 80


@dataclass(frozen=True)
class SimulationError:
    """Standard errors, in the unit of the figures."""

    var: float
    es: float


def simulation_error(
    losses: FloatArray, ordered: FloatArray, strata: IntArray, confidence: float
) -> SimulationError:
    """`ordered` is `losses` sorted. Losses beyond the number of `strata` are mirror images.

    To first order, VaR errs by the error in the share of losses beyond it over their density, and
    ES by the error in the mean excess over the tail's probability. Both are means over the draws.
    """
    n_losses, tail = len(losses), 1.0 - confidence
    rank = int(boundary_rank(n_losses, confidence))
    longest = max(len(strata) // STRATA_PER_LAG, 1)
    neighbours = NEIGHBOURS[longest >= NEIGHBOURS]
    of_share, of_excess = _errors_of_means(losses, ordered[rank], strata, neighbours)
    reach = max(round(0.3 * tail * n_losses), 2)
    low, high = max(rank - reach, 0), min(rank + reach, n_losses - 1)
    sparsity = float(ordered[high] - ordered[low]) * n_losses / max(high - low, 1)
    # With no loss beyond VaR there is no spread to measure, and one rank is the least it can err.
    var_error = max(of_share, 0.5 / n_losses) * sparsity
    return SimulationError(var_error, of_excess / tail if of_excess > 0.0 else var_error)


@kernel
def _errors_of_means(
    losses: FloatArray, var: float, strata: IntArray, neighbours: IntArray
) -> tuple[float, float]:
    n_draws = len(strata)
    beyond, excess = np.zeros(n_draws), np.zeros(n_draws)
    for scenario in range(len(losses)):
        if losses[scenario] > var:
            stratum = strata[scenario % n_draws]  # a draw and its mirror image count as one
            beyond[stratum] += 1.0
            excess[stratum] += losses[scenario] - var
    return (
        _error_of_sum(beyond, neighbours) / len(losses),
        _error_of_sum(excess, neighbours) / len(losses),
    )


@summing_kernel
def _error_of_sum(values: FloatArray, neighbours: IntArray) -> float:
    """From second differences between neighbouring draws, at the lag where they are least.

    What varies smoothly between neighbours is spread evenly by the lattice, and adds no error.
    Independent draws have nothing in common, and this is then the usual standard error.
    """
    least = np.inf
    for lag in neighbours:
        before, middle, after = values[: -2 * lag], values[lag:-lag], values[2 * lag :]
        squares = 0.0
        for draw in range(len(middle)):
            squares += (before[draw] - 2.0 * middle[draw] + after[draw]) ** 2
        least = min(least, squares / 6.0)
    return float(np.sqrt(least))
