"""Normal log returns with a moving covariance matrix: EWMA, and scalar BEKK."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray, SingleArray
from tailwatch.riskmodels.copulas.draws import base_draws
from tailwatch.riskmodels.correlation.dcc import MAX_PERSISTENCE, REGION
from tailwatch.riskmodels.correlation.dcc_pairs import bekk_likelihood
from tailwatch.riskmodels.correlation.pairs import neighbouring_pairs
from tailwatch.riskmodels.correlation.recursion import MatrixPaths, Recursion, matrix_root
from tailwatch.riskmodels.correlation.target import long_run_correlation
from tailwatch.riskmodels.estimation.scoring import maximise
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.margins.fitter import FALLBACK_DECAY, fit_filter
from tailwatch.riskmodels.margins.likelihoods import NormalDensity
from tailwatch.riskmodels.margins.means import ZeroMean
from tailwatch.riskmodels.margins.variances import Garch
from tailwatch.riskmodels.models.asset_paths import simple_returns
from tailwatch.riskmodels.models.complete_days import CompleteDays
from tailwatch.riskmodels.models.days import rows_seen
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.simulated import SimulatedOutlook
from tailwatch.riskmodels.risk.scenarios import Draws

_STARTS = ((0.02, 0.975), (0.06, 0.92), (0.15, 0.6))


@dataclass(frozen=True)
class CovarianceFit:
    recursion: Recursion
    initial: FloatArray
    means: FloatArray
    n_window: int
    parameters: tuple[Parameter, ...] = ()
    notes: tuple[Note, ...] = ()

    def outlooks(
        self, returns: FloatArray, n_days: int, draws: Draws
    ) -> Iterator[SimulatedOutlook]:
        days = rows_seen(returns, n_days, (self.n_window, len(self.means)))
        simulator = _Simulator(self, CompleteDays.of(returns, self.n_window), draws)
        return (SimulatedOutlook(simulator, n_seen) for n_seen in days)


class _Simulator:
    def __init__(self, fit: CovarianceFit, days: CompleteDays, draws: Draws) -> None:
        self._fit, self._counts, self._draws = fit, days.counts, draws
        self._residuals, self._first = days.series - fit.means[:, None], days.counts[fit.n_window]
        self._anchor = fit.recursion.advance(fit.initial, self._residuals[:, : self._first])
        direction = matrix_root(self._anchor).sum(axis=0)
        self._normals, _ = base_draws(draws, direction if direction.any() else direction + 1.0)

    def strata(self, n_draws: int) -> IntArray:
        return self._draws.strata(n_draws)

    def next_day(self, n_seen: int) -> tuple[FloatArray, int]:
        return simple_returns(next(self.paths(n_seen))), self._normals.shape[1]

    def paths(self, n_seen: int) -> Iterator[FloatArray]:
        recursion, later = self._fit.recursion, slice(self._first, self._counts[n_seen])
        matrices = MatrixPaths(
            recursion, recursion.advance(self._anchor, self._residuals[:, later])
        )
        normals: SingleArray = self._normals
        total = np.zeros(normals.shape)
        for n_ahead in count(1):
            shocks = matrices.draw(normals)
            total += shocks
            # The covariance answers e as it does −e, so the mirror image of a path is a path too.
            mirrored = np.hstack([total, -total])[:, : self._draws.n_scenarios]
            yield mirrored + n_ahead * self._fit.means[:, None]
            generator = self._draws.ahead(n_ahead).generator()
            matrices = matrices.after(shocks, generator)
            normals = generator.standard_normal(shocks.shape, np.float32)


@dataclass(frozen=True)
class EwmaCovariance:
    """Zero mean, and H′ = λ H + (1 − λ) rr′, started at the window's mean of rr′."""

    decay: float = 0.94
    joint = True
    needs_groups = False

    def fit(self, window: Window) -> CovarianceFit:
        n_window = len(window.returns)
        series = CompleteDays.of(window.returns, n_window).series
        initial = series @ series.T / series.shape[1]
        recursion = Recursion.scalar(np.zeros_like(initial), 1.0 - self.decay, self.decay)
        return CovarianceFit(recursion, initial, np.zeros(len(series)), n_window)


@dataclass(frozen=True)
class Bekk:
    """A constant mean, and H′ = (1 − α − β) H̄ + α ee′ + β H."""

    joint = True
    needs_groups = False

    def fit(self, window: Window) -> CovarianceFit:
        n_window = len(window.returns)
        series = CompleteDays.of(window.returns, n_window).series
        means, spreads = series.mean(axis=1), series.std(axis=1)
        scaled = (series - means[:, None]) / np.where(spreads > 0.0, spreads, np.inf)[:, None]
        correlation, notes = long_run_correlation(scaled.T)
        target = correlation * np.outer(spreads, spreads)
        alpha, beta, of_fit = _fit_scalars(scaled)
        message = "The return never varied in the window, so it shows no risk until it does."
        still = [
            Note("constant-series", message, int(each)) for each in np.flatnonzero(spreads == 0)
        ]
        return CovarianceFit(
            Recursion.scalar((1.0 - alpha - beta) * target, alpha, beta),
            target,
            means,
            n_window,
            (Parameter("bekk_alpha", alpha), Parameter("bekk_beta", beta)),
            (*notes, *of_fit, *still),
        )


def _fit_scalars(scaled: FloatArray) -> tuple[float, float, tuple[Note, ...]]:
    pairs, targets = neighbouring_pairs(scaled.T)
    if len(pairs) == 0:  # one asset, or its copies, for which BEKK is GARCH
        moving = scaled[np.argmax(scaled.any(axis=1))]
        garch = fit_filter(moving, ZeroMean(), Garch(), NormalDensity())
        _, alpha, beta = garch.variance_values.tolist()
        return alpha, max(min(beta, MAX_PERSISTENCE - alpha), 0.0), garch.notes
    estimate = maximise(
        lambda values: bekk_likelihood(values, scaled, pairs, targets),
        [np.array(start) for start in _STARTS],
        REGION,
    )
    if estimate is None:
        message = (
            "The BEKK fit did not converge. The covariance used is half an EWMA "
            f"(decay {FALLBACK_DECAY}) and half the window's own."
        )
        return (1.0 - FALLBACK_DECAY) / 2, FALLBACK_DECAY, (Note("fit-fallback", message),)
    alpha, beta = np.maximum(estimate.values, 0.0).tolist()
    return alpha, beta, estimate.notes("covariance")
