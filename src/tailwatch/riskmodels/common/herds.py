"""Herds: sets of assets that move together, found from their returns alone.

News about volatility is shared only inside a herd, so shares do not frighten bonds and gold.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import eigh

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.margins.fitter import MIN_DAYS

# Of the common move's variance, the share that is not its members' own noise (Cronbach's alpha).
LEAST_RELIABILITY = 2 / 3
# An inverse fund is mostly the herd's move, and must stay its hedge. A bond fund is not.
MIRROR_CORRELATION = -(0.5**0.5)
MOST_HERDS = 12


def find_herds(residuals: FloatArray) -> Iterator[tuple[IntArray, FloatArray]]:
    """From (n_assets, n_days), each herd's members and their loadings, a unit vector.

    The largest common move is taken first, and the next from the assets that are left.
    """
    present = ~np.isnan(residuals)
    units = np.where(present, residuals, 0.0)
    norms = np.linalg.norm(units, axis=1)
    left = np.flatnonzero((present.sum(axis=1) >= MIN_DAYS) & (norms > 0))
    units[left] /= norms[left, None]
    coverage = present.mean(axis=1)
    for _ in range(MOST_HERDS):
        if len(left) < 2:
            return
        members, variance, loadings = _herd_among(left, units, coverage)
        left = np.setdiff1d(left, members)
        if (1.0 - 1.0 / variance) * len(members) > LEAST_RELIABILITY * (len(members) - 1) > 0:
            yield members, loadings


def _herd_among(
    members: IntArray, units: FloatArray, coverage: FloatArray
) -> tuple[IntArray, float, FloatArray]:
    """Drop those that blur the common move more than they add to it, until none is left to drop.

    That is so of a member whose correlation with it is under half the usual one.
    """
    while True:
        variance, loadings = _first_component(units[members])
        # With the component less the asset's own term, over the days that the asset has.
        others = np.maximum(variance + loadings**2 * (1.0 - 2.0 * variance), 1e-12)
        correlations = loadings * (variance - 1.0) / np.sqrt(others * coverage[members])
        usual = loadings**2 @ np.abs(correlations)
        stays = (correlations > usual / 2) | (correlations < MIRROR_CORRELATION)
        if stays.all() or not stays.any():
            return members, variance if stays.all() else 1.0, loadings
        members = members[stays]


def _first_component(units: FloatArray) -> tuple[float, FloatArray]:
    is_wide = len(units) > units.shape[1]
    gram = units.T @ units if is_wide else units @ units.T
    values, vectors = eigh(gram, subset_by_index=[len(gram) - 1] * 2)
    loadings = units @ vectors[:, 0] if is_wide else vectors[:, 0]
    return float(values[0]), loadings / np.copysign(np.linalg.norm(loadings), loadings.sum())
