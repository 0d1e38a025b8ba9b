"""What an elliptical density needs of a day's correlation R: ln |R| and x′R⁻¹x."""

import numpy as np
from scipy.linalg import lapack

from tailwatch.riskmodels.arrays import BoolArray, FloatArray


class Distances:
    """Within each group of assets, as if there were no others. Called day after day."""

    def __init__(self) -> None:
        self._factored: tuple[FloatArray, BoolArray, FloatArray] | None = None

    def __call__(
        self, correlation: FloatArray | float, vectors: FloatArray, members: BoolArray
    ) -> tuple[FloatArray, FloatArray]:
        """(n_groups,) and (n_groups, n_vectors), from vectors (n_assets, n_vectors).

        `members` is (n_groups, n_assets). An absent asset is in no group, and its entries are 0.
        """
        if isinstance(correlation, float):
            others = members.sum(axis=1) - 1.0
            common, own = 1.0 + others * correlation, 1.0 - correlation
            along = (correlation / common)[:, None] * (members @ vectors) ** 2
            distances = (members @ vectors**2 - along) / own
            return np.log(common) + others * np.log(own), distances
        root, spreads = self._root(correlation, members), np.sqrt(correlation.diagonal())
        white = lapack.dtrtrs(root, vectors * spreads[:, None], lower=1)[0]
        logs: FloatArray = np.log(root.diagonal() / spreads)
        return np.asarray(2.0 * (members @ logs)), members @ white**2

    def _root(self, matrix: FloatArray, members: BoolArray) -> FloatArray:
        """With zeros between groups, one factorisation serves them all."""
        last = self._factored
        if last and last[0] is matrix and np.array_equal(last[1], members):
            return last[2]
        within = matrix
        if not members.all():
            ones = members.astype(np.float64)
            within = matrix * (ones.T @ ones)
            np.fill_diagonal(within, matrix.diagonal())
        root, fault = lapack.dpotrf(within, lower=1)
        if fault:
            raise np.linalg.LinAlgError("A day's correlation matrix is not positive definite.")
        self._factored = matrix, members, root
        return np.asarray(root)
