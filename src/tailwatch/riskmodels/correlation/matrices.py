"""Full correlation matrices: their root, and their repair."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack, solve_triangular

from tailwatch.riskmodels.arrays import BoolArray, FloatArray, SingleArray
from tailwatch.riskmodels.findings import Note

MIN_EIGENVALUE = 1e-8
USUAL_REPAIR = 0.1  # where histories differ in length, a large desk needs one at every refit
LEAST_BAND = 128  # rows; fewer would slow the product


@dataclass(frozen=True)
class FullCorrelation:
    root: SingleArray  # the Cholesky factor

    @classmethod
    def of(cls, matrix: FloatArray, overwrite: bool = False) -> "FullCorrelation":
        """From a positive definite matrix with any diagonal."""
        spreads = np.sqrt(np.diagonal(matrix))[:, None]
        root = cholesky_in_place(matrix if overwrite else matrix.copy())
        return cls(np.divide(root, spreads, out=np.empty(root.shape, np.float32)))

    def correlate(self, normals: SingleArray) -> SingleArray:
        """In bands of rows, which leave out most of the zeros above the diagonal."""
        draws, band = np.empty(normals.shape, np.float32), max(LEAST_BAND, len(self.root) // 10)
        for first in range(0, len(self.root), band):
            end = first + band
            np.matmul(self.root[first:end, :end], normals[:end], out=draws[first:end])
        return draws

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


def cholesky_in_place(matrix: FloatArray) -> FloatArray:
    """The lower factor. numpy's would hold two more matrices."""
    upper, failed = lapack.dpotrf(matrix.T, overwrite_a=True)
    if failed or np.isnan(np.diagonal(upper)).any():
        raise np.linalg.LinAlgError("Matrix is not positive definite")
    return np.asarray(upper.T)


def unit_diagonal(matrix: FloatArray) -> FloatArray:
    spread = np.sqrt(np.diagonal(matrix))
    result = np.outer(spread, spread)
    np.divide(matrix, result, out=result)
    np.fill_diagonal(result, 1.0)
    return result


def repair(matrix: FloatArray) -> tuple[FloatArray, tuple[Note, ...]]:
    """The matrix itself if positive definite; else with low eigenvalues raised, and a note."""
    shifted = matrix.copy()
    np.fill_diagonal(shifted, np.diagonal(matrix) - MIN_EIGENVALUE / 2)
    try:
        cholesky_in_place(shifted)
    except np.linalg.LinAlgError:
        del shifted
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
