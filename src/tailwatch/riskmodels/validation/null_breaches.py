"""The breaches of a right model, simulated once for all the series of one length and level."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray

N_SIMULATIONS = 1999
# Of the generalised Pareto tail beyond VaR: that of a t with 5 degrees of freedom, as is usual for
# daily returns. Its mean is set by each day's own ES, so the shape matters little.
TAIL_SHAPE = 0.2


@dataclass(frozen=True)
class NullBreaches:
    """Each array has an entry for each breach in any simulated record."""

    records: IntArray
    days: IntArray
    excesses: FloatArray  # loss beyond VaR, in units of ES less VaR

    def totals(self, values: FloatArray) -> FloatArray:
        """From a value for each breach, each record's sum."""
        return np.asarray(np.bincount(self.records, values, N_SIMULATIONS), dtype=np.float64)


@lru_cache(maxsize=32)
def null_breaches(n_days: int, tail: float, seed: int) -> NullBreaches:
    generator = np.random.default_rng([seed, n_days])
    # Drawing the gaps between breaches costs a number a breach, and not one a day.
    n_cells = N_SIMULATIONS * n_days
    n_gaps = int(n_cells * tail + 10 * np.sqrt(n_cells * tail)) + 10
    cells = np.cumsum(generator.geometric(tail, n_gaps)) - 1
    records, days = np.divmod(cells[cells < n_cells], n_days)
    excesses = (1 - TAIL_SHAPE) / TAIL_SHAPE * generator.pareto(1 / TAIL_SHAPE, len(days))
    return NullBreaches(records, days, excesses)


def share_at_most(under_null: FloatArray, statistic: float) -> float:
    """A Monte Carlo p-value. Ties, to within rounding, count against rejecting."""
    n_as_low = int((under_null <= statistic + 1e-9 * (1 + abs(statistic))).sum())
    return (1 + n_as_low) / (1 + len(under_null))
