"""A margin for each asset's log return, joined by a copula."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count, islice

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, SingleArray
from tailwatch.riskmodels.copulas.densities import LogScore, ScoringSampler
from tailwatch.riskmodels.copulas.interface import Copula, CopulaFit, MovingSampler, normal_scores
from tailwatch.riskmodels.findings import Note, Parameter, parameters_at_bounds
from tailwatch.riskmodels.margins.margin import Margin, MarginFit
from tailwatch.riskmodels.models.asset_paths import cumulative_log_returns, simple_returns
from tailwatch.riskmodels.models.days import require_horizon, rows_seen
from tailwatch.riskmodels.models.interface import Prediction, Window
from tailwatch.riskmodels.models.tables import N_CELLS, latent_grid, look_up, return_tables
from tailwatch.riskmodels.risk.distribution import Sample
from tailwatch.riskmodels.risk.scenarios import Draws, Scenarios

WORST_RETURN = -0.9999  # a total loss has no logarithm


class _Block:
    """What all the days of one call to `outlooks` share."""

    def __init__(self, fit: "CopulaModelFit", scores: FloatArray, draws: Draws) -> None:
        self._fit, self._scores, self._draws = fit, scores, draws
        self._cdfs = fit.copula.latent_cdfs(latent_grid())
        self._innovation_tables = np.empty((len(self._cdfs), N_CELLS + 1), dtype=np.float32)
        for asset, margin in enumerate(fit.margins):
            self._innovation_tables[asset] = margin.innovations.quantile(self._cdfs[asset])
        self._sampler = fit.copula.sampler(scores, draws)
        self.strata = cache(draws.strata)

    def next_day(
        self, n_seen: int, means: FloatArray, volatilities: FloatArray
    ) -> tuple[FloatArray, int]:
        """Simple returns (n_assets, n_scenarios), and how many are not mirror images."""
        tables = return_tables(self._innovation_tables, means, volatilities)
        latent = self._sampler.latent(n_seen)
        return look_up(tables, latent, self._draws.n_scenarios), latent.shape[1]

    def paths(
        self, n_seen: int, means: FloatArray, volatilities: FloatArray
    ) -> Iterator[FloatArray]:
        """Log returns (n_assets, n_scenarios) from now until each later day."""
        n_paths = self._draws.n_scenarios
        innovations = (
            look_up(self._innovation_tables, latent, n_paths) for latent in self._latents(n_seen)
        )
        filters = [margin.filter for margin in self._fit.margins]
        return cumulative_log_returns(filters, means, volatilities, innovations, n_paths)

    def log_score(self, row: int) -> LogScore | None:
        """None for a row of the window, which the fit has seen."""
        scores = self._scores[row]
        if row < self._fit.n_window:
            return None
        if not isinstance(self._sampler, ScoringSampler) or (~np.isnan(scores)).sum() < 2:
            return None
        value = self._sampler.log_density(row, scores)
        return None if value is None else LogScore(value, scores)

    def _latents(self, n_seen: int) -> Iterator[SingleArray]:
        if isinstance(self._sampler, MovingSampler):
            tables = normal_scores(np.stack(self._cdfs)).astype(np.float32)
            yield from self._sampler.path(
                n_seen, lambda latent: look_up(tables, latent, latent.shape[1]).astype(np.float32)
            )
        else:
            yield self._sampler.latent(n_seen)
            for n_ahead in count(1):
                draws = self._draws.ahead(n_ahead)
                yield self._fit.copula.sampler(self._scores, draws).latent(n_seen)


class CopulaOutlook:
    def __init__(
        self, block: _Block, n_seen: int, means: FloatArray, volatilities: FloatArray
    ) -> None:
        self.means, self.volatilities = means, volatilities  # of the next day's log returns
        self._block, self._n_seen = block, n_seen
        self._scenarios: dict[int, Scenarios] = {}
        self._n_draws = 0
        # The paths stay where they were left, so that a longer horizon goes on from a shorter.
        self._paths: Iterator[FloatArray] | None = None
        self._n_walked = 0
        # Not cached_property: in Python 3.11 its one lock would queue every outlook.
        self._lock = threading.Lock()

    def scenarios(self, horizon: int = 1) -> Scenarios:
        require_horizon(horizon)
        with self._lock:
            if not self._scenarios:
                returns, self._n_draws = self._block.next_day(
                    self._n_seen, self.means, self.volatilities
                )
                self._keep(1, returns)
            if horizon not in self._scenarios:
                self._keep(horizon, simple_returns(self._walk_to(horizon)))
            return self._scenarios[horizon]

    def predict(self, weights: FloatArray, horizon: int = 1) -> Prediction:
        returns = self.scenarios(horizon).portfolio_returns(weights)
        return Prediction(Sample(returns, self._block.strata(self._n_draws)))

    def log_score(self) -> LogScore | None:
        return self._block.log_score(self._n_seen - 1)

    def _walk_to(self, horizon: int) -> FloatArray:
        if self._paths is None or self._n_walked > horizon:
            self._paths = self._block.paths(self._n_seen, self.means, self.volatilities)
            self._n_walked = 0
        n_skipped, self._n_walked = horizon - self._n_walked - 1, horizon
        return next(islice(self._paths, n_skipped, None))

    def _keep(self, horizon: int, returns: FloatArray) -> None:
        returns.flags.writeable = False
        self._scenarios[horizon] = Scenarios(returns.T)


@dataclass(frozen=True)
class CopulaModelFit:
    margins: tuple[MarginFit, ...]
    copula: CopulaFit
    n_window: int

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.copula.parameters + tuple(
            Parameter(parameter.name, parameter.value, asset)
            for asset, margin in enumerate(self.margins)
            for parameter in margin.parameters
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

    def margin_series(self, returns: FloatArray) -> Iterator[tuple[MarginFit, FloatArray]]:
        return zip(self.margins, _log_series(returns), strict=True)

    def outlooks(self, returns: FloatArray, n_days: int, draws: Draws) -> Iterator[CopulaOutlook]:
        days = rows_seen(returns, n_days, (self.n_window, len(self.margins)))
        scores, means, volatilities = _filter(self.margins, _log_series(returns), n_days)
        block = _Block(self, scores, draws)
        return (
            CopulaOutlook(block, n_seen, means[day], volatilities[day])
            for day, n_seen in enumerate(days)
        )


@dataclass(frozen=True)
class CopulaModel:
    margin: Margin
    copula: Copula
    joint = True

    @property
    def needs_groups(self) -> bool:
        return self.copula.needs_groups

    def fit(self, window: Window) -> CopulaModelFit:
        series = _log_series(window.returns)
        margins = tuple(self.margin.fit(returns) for returns in series)
        scores, _, _ = _filter(margins, series, 0)
        return CopulaModelFit(margins, self.copula.fit(scores, window.groups), len(scores))


def _log_series(returns: FloatArray) -> FloatArray:
    """(n_assets, n_days), so that each asset's days lie together."""
    series = np.array(returns.T, dtype=np.float64, order="C")
    if np.isinf(series).any():
        raise ValueError("A return is infinite.")
    return np.log1p(np.maximum(series, WORST_RETURN, out=series), out=series)


def _filter(
    margins: Sequence[MarginFit], series: FloatArray, n_days: int
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Every day's normal scores, and the last `n_days` forecasts of mean and volatility."""
    scores = np.empty(series.shape)
    means, volatilities = np.empty((2, n_days, len(margins)))
    first = series.shape[1] + 1 - n_days
    for asset, (margin, returns) in enumerate(zip(margins, series, strict=True)):
        path = margin.filter.run(returns)
        scores[asset] = normal_scores(margin.innovations.cdf(path.standardise(returns)))
        means[:, asset], volatilities[:, asset] = path.means[first:], path.volatilities[first:]
    return scores.T, means, volatilities
