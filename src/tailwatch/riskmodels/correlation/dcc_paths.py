"""DCC along simulated paths, without a matrix for each path.

A path's Q is a matrix that all paths share, plus α βᵏ xx' for each of its own shocks x, k days old.
The shared matrix's root times a normal vector, plus each shock times √(α βᵏ) times a normal number
of its own, therefore has covariance Q exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from tailwatch.riskmodels.arrays import BoolArray, FloatArray, SingleArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.correlation.matrices import FullCorrelation, cholesky_in_place


@dataclass(frozen=True)
class DccPaths:
    alpha: float
    beta: float
    target: FloatArray
    shared: Callable[[], FloatArray]  # made anew each time, so that a day keeps only its root
    shocks: tuple[SingleArray, ...] = ()  # newest first, each (n_assets, n_paths)
    multipliers: SingleArray | None = None  # (n_shocks, n_paths) independent normals
    # Not cached_property: in Python 3.11 its one lock would queue every thread's factorisation.
    _factored: list[FullCorrelation] = field(default_factory=list, init=False, compare=False)

    def correlate(self, normals: SingleArray) -> SingleArray:
        if self.multipliers is None:
            return self._full().correlate(normals)
        shared = self.shared()
        diagonal = np.diagonal(shared).copy()
        draws = FullCorrelation(cholesky_in_place(shared).astype(np.float32)).correlate(normals)
        add_own_shocks(draws, diagonal, self.alpha, self.beta, self.shocks, self.multipliers)
        return draws

    def common_direction(self) -> FloatArray:
        return self._full().common_direction()

    def measure(self, vectors: FloatArray, present: BoolArray) -> tuple[float, FloatArray]:
        return self._full().measure(vectors, present)

    def after(self, scores: SingleArray, generator: np.random.Generator) -> "DccPaths":
        shocks = (scores, *self.shocks)
        return replace(
            self,
            shared=((1.0 - self.alpha - self.beta) * self.target + self.beta * self.shared()).copy,
            shocks=shocks,
            multipliers=generator.standard_normal((len(shocks), scores.shape[1]), dtype=np.float32),
        )

    def _full(self) -> FullCorrelation:
        if not self._factored:
            self._factored.append(FullCorrelation.of(self.shared(), overwrite=True))
        return self._factored[0]


def add_own_shocks(
    draws: SingleArray,
    diagonal: FloatArray,
    alpha: float,
    beta: float,
    shocks: tuple[SingleArray, ...],
    multipliers: SingleArray,
) -> None:
    """To draws of the shared matrix, which has this diagonal. They leave with unit variance."""
    diagonals = np.empty_like(draws)
    diagonals[:] = diagonal[:, None]
    for age, (shock, own) in enumerate(zip(shocks, multipliers, strict=True)):
        _add_shock(draws, diagonals, np.float32(np.sqrt(alpha * beta**age)), shock, own)
    draws /= np.sqrt(diagonals, out=diagonals)


@kernel
def _add_shock(
    draws: SingleArray,
    diagonals: SingleArray,
    root: np.float32,
    shock: SingleArray,
    multipliers: SingleArray,
) -> None:
    for asset in range(draws.shape[0]):
        for path in range(draws.shape[1]):
            term = root * shock[asset, path]
            draws[asset, path] += term * multipliers[path]
            diagonals[asset, path] += term * term
