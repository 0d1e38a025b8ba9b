"""Busetti and Harvey's tests that a copula is constant, as Jin and Lehnert apply them.

Each asks whether the chance of a quadrant about the two τ-quantiles wanders over time.
"""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import BoolArray, FloatArray

# Cramér-von Mises, by significance. The paper has no 10% value for three degrees of freedom.
SINGLE_CRITICAL = {0.01: 0.743, 0.05: 0.461, 0.10: 0.347}
COMBINED_CRITICAL = {0.01: 1.359, 0.05: 1.000}
FEWEST_DAYS = 10  # in a quadrant, and out of it


@dataclass(frozen=True)
class Constancy:
    statistic: float
    rejected_at: float | None  # the smallest significance whose critical value it exceeds

    def rejects(self, significance: float) -> bool:
        return self.rejected_at is not None and self.rejected_at <= significance


@dataclass(frozen=True)
class QuadrantTests:
    """None where a quadrant has too few days."""

    quantile: float
    quadrants: tuple[Constancy | None, ...]  # BB, AA, BA, AB: below or above, first series first
    combined: Constancy | None
    association: Constancy | None


def busetti_harvey(uniforms: FloatArray, quantile: float) -> QuadrantTests:
    first, second = (uniforms <= quantile).T
    quadrants = np.array([first & second, ~first & ~second, first & ~second, ~first & second])
    singles = tuple(_test(each[None, :], SINGLE_CRITICAL) for each in quadrants)
    # The four add up to one, so any three give the same statistic.
    combined = None if None in singles else _test(quadrants[:3], COMBINED_CRITICAL)
    association = _test((first == second)[None, :], SINGLE_CRITICAL)
    return QuadrantTests(quantile, singles, combined, association)


def _test(indicators: BoolArray, critical: dict[float, float]) -> Constancy | None:
    """Σ S′Ω⁻¹S / T², for the partial sums S of the centred indicators (n_series, n_days)."""
    n_days, counts = indicators.shape[1], indicators.sum(axis=1)
    if min(counts.min(), n_days - counts.max()) < FEWEST_DAYS:
        return None
    centred = indicators - counts[:, None] / n_days
    sums = centred.cumsum(axis=1)
    statistic = float(np.trace(np.linalg.solve(centred @ centred.T, sums @ sums.T))) / n_days
    exceeded = [level for level, value in critical.items() if statistic > value]
    return Constancy(statistic, min(exceeded, default=None))
