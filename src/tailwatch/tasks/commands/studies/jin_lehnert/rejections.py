"""Table 1: for how many pairs Busetti and Harvey's tests reject a constant copula."""

import math
from itertools import combinations

import numpy as np
import pandas as pd

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.dependence.constancy import busetti_harvey
from tailwatch.riskmodels.dependence.ranks import uniforms_of

QUANTILES = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
COMBINED = "Combined"
TESTS = ("BB", "AA", "BA", "AB", COMBINED, "Quadrant association")
MOST_PAIRS = 4000  # more would only sharpen the third decimal


def rejection_shares(residuals: FloatArray) -> tuple[pd.DataFrame, int]:
    """At 5%, by test and quantile, among the pairs that can be tested; and the pairs tried."""
    pairs = list(combinations(range(residuals.shape[1]), 2))
    pairs = pairs[:: math.ceil(len(pairs) / MOST_PAIRS)]
    uniforms, is_whole = uniforms_of(residuals), np.isnan(residuals).sum(axis=0) == 0
    tested, rejected = np.zeros((2, len(TESTS), len(QUANTILES)))
    for pair in map(list, pairs):
        own = uniforms[:, pair]
        if not is_whole[pair].all():
            own = uniforms_of(residuals[~np.isnan(residuals[:, pair]).any(axis=1)][:, pair])
        for column, quantile in enumerate(QUANTILES):
            found = busetti_harvey(own, quantile)
            for row, test in enumerate((*found.quadrants, found.combined, found.association)):
                if test is not None:
                    tested[row, column] += 1
                    rejected[row, column] += test.rejects(0.05)
    shares = rejected / np.where(tested > 0, tested, np.nan)
    return pd.DataFrame(shares, list(TESTS), list(QUANTILES)), len(pairs)
