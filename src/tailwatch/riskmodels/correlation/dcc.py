"""Dynamic conditional correlation: Q' = (1 − α − β) Q̄ + α xx' + β Q (Jin and Lehnert, 2.1.1)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.correlation.constant import ConstantFit
from tailwatch.riskmodels.correlation.dcc_pairs import composite_likelihood, pair_paths
from tailwatch.riskmodels.correlation.dcc_paths import DccPaths
from tailwatch.riskmodels.correlation.interface import Correlation, CorrelationFit
from tailwatch.riskmodels.correlation.pairs import PairRule, neighbouring_pairs
from tailwatch.riskmodels.correlation.target import long_run_correlation
from tailwatch.riskmodels.estimation.scoring import Estimate, Region, maximise
from tailwatch.riskmodels.findings import Note, Parameter

MAX_PERSISTENCE = 0.999
REGION = Region.of(([-1, 0], 0), ([0, -1], 0), ([1, 1], MAX_PERSISTENCE))
STARTS = ((0.004, 0.99), (0.015, 0.97), (0.04, 0.85))
_FALLBACK = "fit-fallback"


@dataclass(frozen=True)
class DccFit:
    alpha: float
    beta: float
    target: FloatArray
    n_window: int
    notes: tuple[Note, ...] = ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        dynamics = (Parameter("dcc_alpha", self.alpha), Parameter("dcc_beta", self.beta))
        return dynamics + ConstantFit(self.target).parameters

    @property
    def at_bounds(self) -> tuple[str, ...]:
        return persistence_at_bound(self.alpha, self.beta)

    def forecaster(self, scores: FloatArray) -> Callable[[int], Correlation]:
        precision = self._precision()
        # Every day is reached from the window's end in one step, so that it has the same bits
        # whichever days were asked for before it, and a day not asked for costs nothing.
        anchor = self._advance(self.target, scores[: self.n_window], precision)
        return lambda n_seen: DccPaths(
            self.alpha,
            self.beta,
            self.target,
            partial(self._advance, anchor, scores[self.n_window : n_seen], precision),
        )

    def pair_correlations(self, scores: FloatArray, pairs: IntArray) -> FloatArray:
        targets = self.target[pairs[:, 0], pairs[:, 1]]
        return pair_paths(self.alpha, self.beta, np.ascontiguousarray(scores.T), pairs, targets)

    def history(self, scores: FloatArray) -> Iterator[FloatArray]:
        matrix, precision = self.target, self._precision()
        intercept = (1.0 - self.alpha - self.beta) * self.target
        for day in scores:
            yield matrix
            if np.isnan(day).any():
                matrix = self._advance(matrix, day[None, :], precision)
            else:
                matrix = intercept + np.outer(self.alpha * day, day) + self.beta * matrix

    def _precision(self) -> Callable[[], FloatArray]:
        """Only a missing score needs the inverse."""
        return cache(lambda: np.asarray(np.linalg.inv(self.target), dtype=np.float64))

    def _advance(
        self, start: FloatArray, scores: FloatArray, precision: Callable[[], FloatArray]
    ) -> FloatArray:
        """Q after these days: the recursion unrolled into one weighted Gram matrix."""
        if len(scores) == 0:
            return start.copy()
        decays = self.beta ** np.arange(len(scores) - 1.0, -1.0, -1.0)
        result = _expected_gram(scores, self.alpha * decays, precision)
        renewed = (1.0 - self.alpha - self.beta) * decays.sum()
        _add_multiples(result, renewed, self.target, self.beta ** len(scores), start)
        return result


@kernel
def _add_multiples(
    total: FloatArray, one: float, first: FloatArray, other: float, second: FloatArray
) -> None:
    for row in range(len(total)):
        for column in range(len(total)):
            partly = total[row, column] + one * first[row, column]
            total[row, column] = partly + other * second[row, column]


def _expected_gram(
    scores: FloatArray, weights: FloatArray, precision: Callable[[], FloatArray]
) -> FloatArray:
    """Σ weight · E[xx' | the scores present], under the long-run correlation.

    Unlike filling entry by entry this keeps Q positive definite, and unlike filling with zero it
    does not wear away a missing asset's correlations.
    """
    filled = np.array(scores, order="C")
    missing = np.isnan(filled)
    days_by_gap: dict[bytes, list[int]] = {}
    for day in np.flatnonzero(missing.any(axis=1)).tolist():
        days_by_gap.setdefault(missing[day].tobytes(), []).append(day)
    filled[missing] = 0.0
    doubt = np.zeros((filled.shape[1],) * 2) if days_by_gap else None
    if doubt is not None:
        for days in map(np.array, days_by_gap.values()):
            absent = np.flatnonzero(missing[days[0]])
            columns = precision()[:, absent]
            covariance = np.linalg.inv(columns[absent])
            filled[np.ix_(days, absent)] = -(filled[days] @ columns) @ covariance
            doubt[np.ix_(absent, absent)] += weights[days].sum() * covariance
    filled *= np.sqrt(weights)[:, None]
    gram = filled.T @ filled
    return gram if doubt is None else np.add(gram, doubt, out=gram)


def estimate_dcc(scores: FloatArray, pairs: IntArray, targets: FloatArray) -> Estimate | None:
    """α and β. None if there is no pair, or no convergence."""
    if len(pairs) == 0:
        return None
    series = np.ascontiguousarray(scores.T)
    return maximise(
        lambda values: composite_likelihood(values, series, pairs, targets),
        [np.array(start) for start in STARTS],
        REGION,
    )


@dataclass(frozen=True)
class Dcc:
    def fit(self, scores: FloatArray) -> CorrelationFit:
        return self.fit_on(scores, neighbouring_pairs)

    def fit_on(self, scores: FloatArray, rule: PairRule) -> DccFit | ConstantFit:
        target, notes = long_run_correlation(scores)
        if scores.shape[1] == 1:
            return ConstantFit(target, notes)
        alpha, beta, own = fit_memory(scores, rule)
        if any(note.kind == _FALLBACK for note in own):
            return ConstantFit(target, notes + own)
        return DccFit(alpha, beta, target, len(scores), notes + own)


def fit_memory(scores: FloatArray, rule: PairRule) -> tuple[float, float, tuple[Note, ...]]:
    """α and β, or zeros and the reason."""
    # A pair's own correlation is its target here: shrinkage answers a problem of many assets,
    # and the gap that it opens would be read as dynamics.
    pairs, targets = rule(scores, None)
    if len(pairs) == 0:
        message = "No pair of assets shows how correlations move, so they are held constant."
        return 0.0, 0.0, (Note(_FALLBACK, message),)
    estimate = estimate_dcc(scores, pairs, targets)
    if estimate is None:
        message = "The DCC fit did not converge, so correlations are held constant."
        return 0.0, 0.0, (Note(_FALLBACK, message),)
    alpha, beta = np.maximum(estimate.values, 0.0).tolist()
    # With no news to decay, β is arbitrary.
    return alpha, beta if alpha > 0.0 else 0.0, estimate.notes("correlation")


def persistence_at_bound(alpha: float, beta: float) -> tuple[str, ...]:
    return ("dcc_alpha + dcc_beta",) if alpha + beta > MAX_PERSISTENCE - 1e-9 else ()
