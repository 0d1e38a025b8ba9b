"""M′ = C + aa′ ∘ xx′ + gg′ ∘ nn′ + bb′ ∘ M, with n = min(x, 0), for a correlation or a covariance.

As in plain DCC, a path's M is a matrix that all paths share plus rank-one terms of its own, so an
exact draw needs no matrix for each path.
"""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, SingleArray


@dataclass(frozen=True)
class Recursion:
    intercept: FloatArray
    news: FloatArray  # a, b and g have an entry for each asset
    memory: FloatArray
    falls: FloatArray

    @classmethod
    def scalar(
        cls, intercept: FloatArray, alpha: float, beta: float, xi: float = 0.0
    ) -> "Recursion":
        return cls(intercept, *(np.full(len(intercept), each**0.5) for each in (alpha, beta, xi)))

    def terms(self, shocks: FloatArray | SingleArray) -> list[FloatArray]:
        """From shocks (n_assets, n), the vectors whose outer products are added."""
        terms = [self.news[:, None] * shocks]
        return [*terms, self.falls[:, None] * np.minimum(shocks, 0)] if self.falls.any() else terms

    def advance(self, start: FloatArray, series: FloatArray) -> FloatArray:
        """M after these days (n_assets, n_days): the recursion unrolled into Gram matrices."""
        n_days = series.shape[1]
        decays = self.memory[:, None] ** np.arange(n_days - 1.0, -1.0, -1.0)
        result = self.intercept * (decays @ decays.T)
        result += np.outer(self.memory**n_days, self.memory**n_days) * start
        for term in self.terms(series):
            decayed = np.ascontiguousarray(term * decays)
            result += decayed @ decayed.T
        return np.asarray(result)


@dataclass(frozen=True)
class MatrixPaths:
    recursion: Recursion
    shared: FloatArray
    terms: tuple[SingleArray, ...] = ()  # each (n_assets, n_paths)
    multipliers: tuple[SingleArray, ...] = ()  # for each term, independent normals (n_paths,)

    def draw(self, normals: SingleArray) -> SingleArray:
        """With each path's M as their covariance."""
        draws = matrix_root(self.shared).astype(np.float32) @ normals
        for term, multipliers in zip(self.terms, self.multipliers, strict=True):
            draws += term * multipliers
        return draws

    def spreads(self) -> SingleArray:
        """The roots of each path's diagonal."""
        shared = np.diagonal(self.shared).astype(np.float32)[:, None]
        return np.asarray(np.sqrt(shared + sum(term * term for term in self.terms)), np.float32)

    def after(self, shocks: SingleArray, generator: np.random.Generator) -> "MatrixPaths":
        recursion = self.recursion
        memory = recursion.memory.astype(np.float32)[:, None]
        newest = [term.astype(np.float32) for term in recursion.terms(shocks)]
        terms = (*newest, *(memory * term for term in self.terms))
        shared = recursion.intercept + np.outer(recursion.memory, recursion.memory) * self.shared
        multipliers = generator.standard_normal((len(terms), shocks.shape[1]), dtype=np.float32)
        return MatrixPaths(recursion, shared, terms, tuple(multipliers))


def matrix_root(matrix: FloatArray) -> FloatArray:
    """A with AA′ = M. M may be singular, as an EWMA of many assets is."""
    try:
        return np.asarray(np.linalg.cholesky(matrix), dtype=np.float64)
    except np.linalg.LinAlgError:
        eigenvalues, vectors = np.linalg.eigh(matrix)
        return np.asarray((vectors * np.sqrt(np.maximum(eigenvalues, 0.0))) @ vectors.T)
