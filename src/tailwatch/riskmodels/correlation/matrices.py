"""Full correlation matrices: their root, and their repair."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, SingleArray
from tailwatch.riskmodels.findings import Note

MIN_EIGENVALUE = 1e-8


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
    message = (
        f"{cause}, so the correlation matrix was repaired. "
        f"No correlation moved by more than {max(np.abs(repaired - matrix).max(), 1e-4):.4f}."
    )
    return repaired, (Note("correlation-repaired", message),)
