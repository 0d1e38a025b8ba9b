"""The fit of an asymmetric, corrected or block DCC, and its correlation along paths."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import BoolArray, FloatArray, IntArray, SingleArray
from tailwatch.riskmodels.correlation.constant import ConstantFit
from tailwatch.riskmodels.correlation.extended_pairs import corrected_news, weighted_pair_paths
from tailwatch.riskmodels.correlation.interface import Correlation
from tailwatch.riskmodels.correlation.matrices import FullCorrelation
from tailwatch.riskmodels.correlation.recursion import MatrixPaths, Recursion, matrix_root
from tailwatch.riskmodels.findings import Note, Parameter


@dataclass(frozen=True)
class ExtendedCorrelation:
    paths: MatrixPaths
    corrected: bool

    @property
    def answers_falls(self) -> bool:
        return bool(self.paths.recursion.falls.any())

    def correlate(self, normals: SingleArray) -> SingleArray:
        return self.paths.draw(normals) / self.paths.spreads()

    def common_direction(self) -> FloatArray:
        return FullCorrelation.of(self.paths.shared).common_direction()

    def measure(self, vectors: FloatArray, present: BoolArray) -> tuple[float, FloatArray]:
        return FullCorrelation.of(self.paths.shared).measure(vectors, present)

    def after(self, scores: SingleArray, generator: np.random.Generator) -> "ExtendedCorrelation":
        news = scores * self.paths.spreads() if self.corrected else scores
        return ExtendedCorrelation(self.paths.after(news, generator), self.corrected)


@dataclass(frozen=True)
class ExtendedDccFit:
    recursion: Recursion
    target: FloatArray
    filling: FloatArray  # the long-run correlation of the scores, under which gaps are filled
    corrected: bool
    n_window: int
    estimates: tuple[Parameter, ...]
    at_bounds: tuple[str, ...]
    notes: tuple[Note, ...]

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.estimates + ConstantFit(self.target).parameters

    def forecaster(self, scores: FloatArray) -> Callable[[int], Correlation]:
        news, recursion = self._news(scores), self.recursion
        # One step from the window's end, so that a day's bits do not depend on the days asked for.
        anchor = recursion.advance(self.target, news[:, : self.n_window])
        return lambda n_seen: ExtendedCorrelation(
            MatrixPaths(recursion, recursion.advance(anchor, news[:, self.n_window : n_seen])),
            self.corrected,
        )

    def pair_correlations(self, scores: FloatArray, pairs: IntArray) -> FloatArray:
        recursion, rows, columns = self.recursion, pairs[:, [0, 1, 0]], pairs[:, [0, 1, 1]]
        loadings = (recursion.news, recursion.memory, recursion.falls)
        products = [each[rows] * each[columns] for each in loadings]
        weights = np.ascontiguousarray(np.dstack([recursion.intercept[rows, columns], *products]))
        starts = self.target[pairs[:, 0], pairs[:, 1]]
        return weighted_pair_paths(weights, starts, self._news(scores), pairs)

    def history(self, scores: FloatArray) -> Iterator[FloatArray]:
        matrix = self.target
        for news in self._news(scores).T:
            yield matrix
            matrix = self.recursion.advance(matrix, news[:, None])

    def _news(self, scores: FloatArray) -> FloatArray:
        series = filled_series(scores, self.filling)
        if not self.corrected:
            return series
        return corrected_news(self.recursion.news[0] ** 2, self.recursion.memory[0] ** 2, series)


def filled_series(scores: FloatArray, correlation: FloatArray) -> FloatArray:
    """(n_assets, n_days), with each gap drawn from its distribution given the scores present.

    A draw has the right expectation for every kind of news, which a conditional mean has not.
    It is seeded by its row, so it is the same on every night.
    """
    filled, missing = np.array(scores, order="C"), np.isnan(scores)
    days = np.flatnonzero(missing.any(axis=1))
    precision = np.linalg.inv(correlation) if len(days) else correlation
    gap = None
    for day in days.tolist():
        if gap is None or not np.array_equal(gap, missing[day]):
            gap = missing[day]
            covariance = np.linalg.inv(precision[np.ix_(gap, gap)])
            slopes, root = -covariance @ precision[np.ix_(gap, ~gap)], matrix_root(covariance)
        noise = np.random.default_rng(day).standard_normal(len(root))
        filled[day, gap] = slopes @ filled[day, ~gap] + root @ noise
    return np.ascontiguousarray(filled.T)
