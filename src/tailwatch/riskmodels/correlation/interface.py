"""What an elliptical copula asks of its correlation.

Throughout, `scores` are normal scores Φ⁻¹(u), of shape (n_days, n_assets), with NaN for missing.
"""

from collections.abc import Callable, Iterator
from typing import Protocol, runtime_checkable

import numpy as np

from tailwatch.riskmodels.arrays import BoolArray, FloatArray, IntArray, SingleArray
from tailwatch.riskmodels.findings import Note, Parameter


class Correlation(Protocol):
    """One day's correlation matrix R, held as a root A with AA' = R."""

    def correlate(self, normals: SingleArray) -> SingleArray:
        """A times independent normals, a row for each of its columns: (n_assets, n_draws)."""

    def common_direction(self) -> FloatArray:
        """A'1: the direction of the independent normals that moves the sum of the assets."""

    def after(self, scores: SingleArray, generator: np.random.Generator) -> "Correlation":
        """The next day's, on each path, after its simulated scores (n_assets, n_paths)."""


@runtime_checkable
class Lopsided(Protocol):
    """A correlation that may answer x otherwise than −x, so that a path has no mirror image."""

    @property
    def answers_falls(self) -> bool: ...


@runtime_checkable
class Measurable(Protocol):
    """A day's correlation that can also serve a density."""

    def measure(self, vectors: FloatArray, present: BoolArray) -> tuple[float, FloatArray]:
        """ln |R| and X'R⁻¹X among the assets present, for X of shape (n_assets, n_vectors)."""


class CorrelationFit(Protocol):
    @property
    def parameters(self) -> tuple[Parameter, ...]: ...

    @property
    def notes(self) -> tuple[Note, ...]: ...

    def forecaster(self, scores: FloatArray) -> Callable[[int], Correlation]:
        """From a number of rows seen, the window's or more, to the next day's correlation."""

    def pair_correlations(self, scores: FloatArray, pairs: IntArray) -> FloatArray:
        """For pairs (n_pairs, 2) of columns, the forecast for each day: (n_pairs, n_days)."""

    def history(self, scores: FloatArray) -> Iterator[FloatArray | float]:
        """The forecast for each day: a matrix with any diagonal, or one ρ for every pair."""


class Dynamics(Protocol):
    def fit(self, scores: FloatArray) -> CorrelationFit: ...


@runtime_checkable
class GroupedDynamics(Protocol):
    """Dynamics that need each asset's sector."""

    def fit_groups(self, scores: FloatArray, groups: tuple[str, ...]) -> CorrelationFit: ...


def fit_dynamics(
    dynamics: Dynamics, scores: FloatArray, groups: tuple[str, ...] | None
) -> CorrelationFit:
    if groups is not None and isinstance(dynamics, GroupedDynamics):
        return dynamics.fit_groups(scores, groups)
    return dynamics.fit(scores)
