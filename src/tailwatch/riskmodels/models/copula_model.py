"""A margin for each asset's log return, joined by a copula."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray, SingleArray
from tailwatch.riskmodels.copulas.densities import LogScore, ScoringSampler
from tailwatch.riskmodels.copulas.interface import Copula, CopulaFit, MovingSampler, normal_scores
from tailwatch.riskmodels.findings import Note, Parameter, parameters_at_bounds
from tailwatch.riskmodels.margins.arma import CrossLagMean, mean_of_others
from tailwatch.riskmodels.margins.fitter import Path
from tailwatch.riskmodels.margins.margin import Margin, MarginFit
from tailwatch.riskmodels.margins.walk import Walk
from tailwatch.riskmodels.models.asset_paths import cumulative_log_returns
from tailwatch.riskmodels.models.days import rows_seen
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.simulated import SimulatedOutlook
from tailwatch.riskmodels.models.tables import N_CELLS, latent_grid, look_up, return_tables
from tailwatch.riskmodels.risk.scenarios import Draws
from tailwatch.riskmodels.risk.stress import WORST_RETURN


class CopulaBlock:
    """What all the days of one call to `outlooks` share."""

    _is_layered = False

    def __init__(self, fit: "CopulaModelFit", series: FloatArray, draws: Draws) -> None:
        self._fit, self._series, self._draws = fit, series, draws
        paths = filtered_paths(fit.margins, series)
        self._means = np.array([path.means[fit.n_window :] for path in paths]).T
        self._volatilities = np.array([path.volatilities[fit.n_window :] for path in paths]).T
        self._scores = scores = self._drivers(paths)
        del paths  # twice the size of the history, and quick to make again
        self._cdfs = fit.copula.latent_cdfs(latent_grid())
        self._innovation_tables = np.empty((len(self._cdfs), N_CELLS + 1), dtype=np.float32)
        for asset, margin in enumerate(fit.margins):
            self._innovation_tables[asset] = margin.innovations.quantile(self._cdfs[asset])
        self._sampler = fit.copula.sampler(scores, draws)
        self._strata = cache(draws.strata)

    def strata(self, n_draws: int) -> IntArray:
        return self._strata(n_draws)

    def moments(self, n_seen: int) -> tuple[FloatArray, FloatArray]:
        """The means and volatilities of the next day's log returns."""
        day = n_seen - self._fit.n_window
        return self._means[day], self._volatilities[day]

    def next_day(self, n_seen: int) -> tuple[FloatArray, int]:
        tables = return_tables(self._innovation_tables, *self.moments(n_seen))
        latent = self._sampler.latent(n_seen)
        return look_up(tables, latent, self._draws.n_scenarios), latent.shape[1]

    def paths(self, n_seen: int) -> Iterator[FloatArray]:
        n_paths = self._draws.n_scenarios
        innovations = self._innovations(n_seen, self._latents(n_seen))
        paths = filtered_paths(self._fit.margins, self._series)
        walks = [
            Walk(margin.filter, paths[asset], self._series[asset], n_seen, n_paths)
            for asset, margin in enumerate(self._fit.margins)
        ]
        return cumulative_log_returns(walks, innovations, n_paths, self._is_layered)

    def log_score(self, row: int) -> LogScore | None:
        """None for a row of the window, which the fit has seen, and with no copula to score."""
        scores = self._scores[row]
        if row < self._fit.n_window or self._fit.on_residuals:
            return None
        if not isinstance(self._sampler, ScoringSampler) or (~np.isnan(scores)).sum() < 2:
            return None
        value = self._sampler.log_density(row, scores)
        return None if value is None else LogScore(value, scores)

    def _drivers(self, paths: Sequence[Path]) -> FloatArray:
        residuals = standardised(self._series, paths)
        return (
            residuals if self._fit.on_residuals else normal_scores_of(self._fit.margins, residuals)
        )

    def _innovations(self, n_seen: int, latents: Iterator[SingleArray]) -> Iterator[FloatArray]:
        return (look_up(self._innovation_tables, each, self._draws.n_scenarios) for each in latents)

    def _latents(self, n_seen: int) -> Iterator[SingleArray]:
        if isinstance(self._sampler, MovingSampler):
            tables = normal_scores(np.stack(self._cdfs)).astype(np.float32)
            if self._fit.on_residuals:
                tables = self._innovation_tables
            yield from self._sampler.path(
                n_seen, lambda latent: look_up(tables, latent, latent.shape[1]).astype(np.float32)
            )
        else:
            yield self._sampler.latent(n_seen)
            for n_ahead in count(1):
                draws = self._draws.ahead(n_ahead)
                yield self._fit.copula.sampler(self._scores, draws).latent(n_seen)


class CopulaOutlook(SimulatedOutlook):
    def __init__(self, block: CopulaBlock, n_seen: int) -> None:
        super().__init__(block, n_seen)
        self._block = block
        self.means, self.volatilities = block.moments(n_seen)

    def log_score(self) -> LogScore | None:
        return self._block.log_score(self._n_seen - 1)


@dataclass(frozen=True)
class CopulaModelFit:
    margins: tuple[MarginFit, ...]
    copula: CopulaFit
    n_window: int
    on_residuals: bool = False  # whether they move the correlation, and not their normal scores

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.copula.parameters + tuple(
            Parameter(each.name, each.value, asset, each.standard_error)
            for asset, margin in enumerate(self.margins)
            for each in margin.parameters
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.copula.notes + tuple(
            replace(note, asset=asset)
            for asset, margin in enumerate(self.margins)
            for note in margin.notes
        )

    @property
    def at_bounds(self) -> tuple[str, ...] | None:
        """Of the copula's parameters."""
        return parameters_at_bounds(self.copula)

    def margin_series(self, returns: FloatArray) -> Iterator[tuple[MarginFit, FloatArray, Path]]:
        series = log_series(returns)
        return zip(self.margins, series, filtered_paths(self.margins, series), strict=True)

    def outlooks(self, returns: FloatArray, n_days: int, draws: Draws) -> Iterator[CopulaOutlook]:
        days = rows_seen(returns, n_days, (self.n_window, len(self.margins)))
        block = CopulaBlock(self, log_series(returns), draws)
        return (CopulaOutlook(block, n_seen) for n_seen in days)


@dataclass(frozen=True)
class CopulaModel:
    margin: Margin
    copula: Copula
    joint = True

    @property
    def needs_groups(self) -> bool:
        return self.copula.needs_groups

    def fit(self, window: Window) -> CopulaModelFit:
        return self.fit_copula(window, ())

    def fit_copula(self, window: Window, known: tuple[MarginFit, ...]) -> CopulaModelFit:
        """With the margins that another model has fitted to this window, if any."""
        margins, residuals = fit_margins(self.margin, window.returns, known)
        scores = normal_scores_of(margins, residuals)
        return CopulaModelFit(margins, self.copula.fit(scores, window.groups), len(scores))


def log_series(returns: FloatArray) -> FloatArray:
    """(n_assets, n_days), so that each asset's days lie together."""
    series = np.array(returns.T, dtype=np.float64, order="C")
    if np.isinf(series).any():
        raise ValueError("A return is infinite.")
    return np.log1p(np.maximum(series, WORST_RETURN, out=series), out=series)


def fit_margins(
    margin: Margin, returns: FloatArray, known: tuple[MarginFit, ...] = ()
) -> tuple[tuple[MarginFit, ...], FloatArray]:
    """Each asset's fit, unless `known`, and the standardised residuals (n_days, n_assets)."""
    series = log_series(returns)
    others = _others(series, isinstance(margin.mean, CrossLagMean))
    margins = known or tuple(map(margin.fit, series, others))
    return margins, standardised(series, filtered_paths(margins, series))


def filtered_paths(margins: Sequence[MarginFit], series: FloatArray) -> list[Path]:
    others = _others(series, any(margin.filter.mean.hears_others for margin in margins))
    return [margin.filter.run(series[asset], others[asset]) for asset, margin in enumerate(margins)]


def standardised(series: FloatArray, paths: Sequence[Path]) -> FloatArray:
    residuals = np.empty(series.shape)
    for asset, path in enumerate(paths):
        residuals[asset] = path.standardise(series[asset])
    return residuals.T


def _others(series: FloatArray, wanted: bool) -> Sequence[FloatArray | None]:
    return list(mean_of_others(series)) if wanted else [None] * len(series)


def normal_scores_of(margins: Sequence[MarginFit], residuals: FloatArray) -> FloatArray:
    uniforms = np.empty(residuals.shape[::-1])
    for asset, margin in enumerate(margins):
        uniforms[asset] = margin.innovations.cdf(residuals[:, asset])
    return normal_scores(uniforms).T
