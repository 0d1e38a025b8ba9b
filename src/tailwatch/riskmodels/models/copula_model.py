"""A margin for each asset's log return, joined by a copula."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, SingleArray
from tailwatch.riskmodels.copulas.interface import Copula, CopulaFit, Sampler, normal_scores
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.margins.margin import Margin, MarginFit
from tailwatch.riskmodels.models.days import rows_seen
from tailwatch.riskmodels.models.interface import Prediction, Window
from tailwatch.riskmodels.models.tables import latent_grid, look_up, return_tables
from tailwatch.riskmodels.risk.distribution import Sample
from tailwatch.riskmodels.risk.scenarios import Draws, Scenarios

WORST_RETURN = -0.9999  # a total loss has no logarithm


@dataclass(frozen=True)
class _Block:
    """What all the days of one call to `outlooks` share."""

    sampler: Sampler
    innovation_tables: SingleArray  # (n_assets, n_grid)
    n_scenarios: int


class CopulaOutlook:
    def __init__(
        self, block: _Block, n_seen: int, means: FloatArray, volatilities: FloatArray
    ) -> None:
        self.means, self.volatilities = means, volatilities  # of the next day's log returns
        self._block, self._n_seen = block, n_seen
        self._scenarios: Scenarios | None = None
        # Not cached_property: in Python 3.11 its one lock would queue every outlook.
        self._lock = threading.Lock()

    def scenarios(self) -> Scenarios:
        with self._lock:
            if self._scenarios is None:
                block = self._block
                tables = return_tables(block.innovation_tables, self.means, self.volatilities)
                returns = look_up(tables, block.sampler.latent(self._n_seen), block.n_scenarios)
                returns.flags.writeable = False
                self._scenarios = Scenarios(returns.T)
            return self._scenarios

    def predict(self, weights: FloatArray) -> Prediction:
        return Prediction(Sample(self.scenarios().portfolio_returns(weights)))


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

    def outlooks(self, returns: FloatArray, n_days: int, draws: Draws) -> Iterator[CopulaOutlook]:
        days = rows_seen(returns, n_days, (self.n_window, len(self.margins)))
        scores, means, volatilities = _filter(self.margins, _log_series(returns), n_days)
        cdfs = self.copula.latent_cdfs(latent_grid())
        tables = np.empty((len(cdfs), len(cdfs[0])), dtype=np.float32)
        for asset, margin in enumerate(self.margins):
            tables[asset] = margin.innovations.quantile(cdfs[asset])
        block = _Block(self.copula.sampler(scores, draws), tables, draws.n_scenarios)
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
