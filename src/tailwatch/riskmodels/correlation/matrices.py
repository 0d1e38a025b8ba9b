"""Full correlation matrices: their root, and their repair."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from tailwatch.riskmodels.arrays import BoolArray, FloatArray, SingleArray
from tailwatch.riskmodels.findings import Note

MIN_EIGENVALUE = 1e-8
USUAL_REPAIR = 0.1  # where histories differ in length, a large desk needs one at every refit


@dataclass(frozen=True)
class FullCorrelation:
    root: SingleArray  # the Cholesky factor

    @classmethod
    def of(cls, matrix: FloatArray) -> "FullCorrelation":
        """From a positive definite matrix with any diagonal."""
        root = np.linalg.cholesky(matrix)
        root /= np.sqrt(np.diagonal(matrix))[:, None]
        return cls(root.astype(np.float32))

    def correlate(self, normals: SingleArray) -> SingleArray:
        return self.root @ normals

    def common_direction(self) -> FloatArray:
        return np.asarray(self.root.sum(axis=0, dtype=np.float64))

    def after(self, scores: SingleArray, generator: np.random.Generator) -> "FullCorrelation":
        return self

    def measure(self, vectors: FloatArray, present: BoolArray) -> tuple[float, FloatArray]:
        """Absent assets are projected out, which spares a second factorisation."""
        root, absent = self.root.astype(np.float64), np.flatnonzero(~present)
        filled = np.where(present[:, None], vectors, 0.0)
        white = solve_triangular(root, filled, lower=True, check_finite=False)
        log_determinant = 2.0 * np.log(np.diagonal(root)).sum()
        if len(absent):
            units = np.equal.outer(np.arange(len(root)), absent).astype(np.float64)
            basis, sizes = np.linalg.qr(solve_triangular(root, units, lower=True))
            white -= basis @ (basis.T @ white)
            log_determinant += 2.0 * np.log(np.abs(np.diagonal(sizes))).sum()
        return float(log_determinant), white.T @ white


def unit_diagonal(matrix: FloatArray) -> FloatArray:
    spread = np.sqrt(np.diagonal(matrix))
    result: FloatArray = matrix / np.outer(spread, spread)
    np.fill_diagonal(result, 1.0)
    return result


def repair(matrix: FloatArray) -> tuple[FloatArray, tuple[Note, ...]]:
    """The matrix itself if positive definite; else with low eigenvalues raised, and a note."""
    shifted = matrix.copy()
    np.fill_diagonal(shifted, np.diagonal(matrix) - MIN_EIGENVALUE / 2)
    try:
        np.linalg.cholesky(shifted)
    except np.linalg.LinAlgError:
        eigenvalues, vectors = np.linalg.eigh(matrix)
    else:
        return matrix, ()
    root = vectors * np.sqrt(np.maximum(eigenvalues, MIN_EIGENVALUE))
    repaired = unit_diagonal(root @ root.T)
    cause = (
        "The correlations contradicted each other"
        if eigenvalues[0] < -MIN_EIGENVALUE
        else "Some assets move as exact copies or blends of others"
    )
    moved = max(float(np.abs(repaired - matrix).max()), 1e-4)
    message = (
        f"{cause}, so the correlation matrix was repaired. "
        f"No correlation moved by more than {moved:.4f}."
    )
    return repaired, (Note("correlation-repaired", message, is_minor=moved < USUAL_REPAIR),)
