"""The joint model: margins, then what ranges and herds add to them, then a copula of what is left.

Its constants were chosen on returns up to 2012: see docs/evidence.md.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, SingleArray
from tailwatch.riskmodels.common.herd_volatility import LARGEST_RESIDUAL, Herd, HerdPath
from tailwatch.riskmodels.common.herds import find_herds
from tailwatch.riskmodels.common.surprises import Surprise, relative_squares
from tailwatch.riskmodels.findings import Parameter
from tailwatch.riskmodels.margins.fitter import MIN_DAYS, Path
from tailwatch.riskmodels.margins.innovations import NormalInnovations
from tailwatch.riskmodels.margins.margin import MarginFit
from tailwatch.riskmodels.margins.means import ZeroMean
from tailwatch.riskmodels.models.asset_paths import simple_returns
from tailwatch.riskmodels.models.copula_model import (
    CopulaBlock,
    CopulaModel,
    CopulaModelFit,
    CopulaOutlook,
    filtered_paths,
    fit_margins,
    log_series,
    normal_scores_of,
    standardised,
)
from tailwatch.riskmodels.models.days import rows_seen
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.risk.scenarios import Draws

JOINT = "joint"


@dataclass(frozen=True)
class Joint(CopulaModel):
    ranges: Surprise = Surprise(0.5)  # noqa: RUF009 (frozen)
    straying: Surprise = Surprise(0.85)  # noqa: RUF009

    def fit(self, window: Window) -> "JointFit":
        filters = replace(self.margin, innovations=NormalInnovations())
        margins, series = fit_margins(filters, window.returns)[0], log_series(window.returns)
        n_window, paths = len(window.returns), filtered_paths(margins, series)
        residuals, _ = _after_ranges(series, paths, window.ranges, n_window, self.ranges)
        common = replace(self.margin, mean=ZeroMean(), standard_errors=False)
        capped = np.clip(residuals, -LARGEST_RESIDUAL, LARGEST_RESIDUAL)
        herds = tuple(Herd.fit(*each, common, residuals) for each in find_herds(capped))
        for herd in herds:
            HerdPath(herd, residuals, n_window, self.straying)
        margins = tuple(map(self.margin.with_innovations, margins, residuals))
        copula = self.copula.fit(normal_scores_of(margins, residuals.T), window.groups)
        return JointFit(margins, copula, n_window, False, herds, self.ranges, self.straying)


@dataclass(frozen=True)
class JointFit(CopulaModelFit):
    herds: tuple[Herd, ...] = ()
    of_ranges: Surprise = Joint.ranges
    straying: Surprise = Joint.straying
    ranges: FloatArray | None = None  # beside the returns that it is given next

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        found = list(super().parameters)
        for number, herd in enumerate(self.herds, 1):
            own = herd.common.filter.parameters
            found += [replace(each, name=f"herd_{number}_{each.name}") for each in own]
            found += [Parameter("herd", number, asset) for asset in herd.members.tolist()]
        return tuple(found)

    def given(self, ranges: FloatArray | None) -> "JointFit":
        return replace(self, ranges=ranges)

    def margin_series(self, returns: FloatArray) -> Iterator[tuple[MarginFit, FloatArray, Path]]:
        """With paths that lead to the residuals on which the innovations were fitted."""
        series = log_series(returns)
        paths = filtered_paths(self.margins, series)
        layers = _Layers(self, series, paths)
        for margin, own, path, left in zip(self.margins, series, paths, layers.left, strict=True):
            means = np.append(np.nan_to_num(own - left * path.volatilities[:-1]), 0.0)
            yield margin, own, Path(means, path.volatilities)

    def outlooks(self, returns: FloatArray, n_days: int, draws: Draws) -> Iterator[CopulaOutlook]:
        days = rows_seen(returns, n_days, (self.n_window, len(self.margins)))
        block = _JointBlock(self, log_series(returns), draws)
        return (AdditiveOutlook(block, n_seen) for n_seen in days)


class AdditiveOutlook(CopulaOutlook):
    """One in whose scenarios any two books add up, whatever they hold."""


class _Layers:
    def __init__(self, fit: JointFit, series: FloatArray, paths: Sequence[Path]) -> None:
        self.left, self.ranges = _after_ranges(
            series, paths, fit.ranges, fit.n_window, fit.of_ranges
        )
        self.herds = [HerdPath(each, self.left, fit.n_window, fit.straying) for each in fit.herds]


class _JointBlock(CopulaBlock):
    _fit: JointFit
    _is_layered = True

    def _drivers(self, paths: Sequence[Path]) -> FloatArray:
        layers = _Layers(self._fit, self._series, paths)
        self._herds, self._ranges = layers.herds, layers.ranges
        self._shapes = [each.shape(self._draws.n_scenarios) for each in layers.herds]
        return normal_scores_of(self._fit.margins, layers.left.T)

    def next_day(self, n_seen: int) -> tuple[FloatArray, int]:
        latent = self._sampler.latent(n_seen)
        means, volatilities = self.moments(n_seen)
        returns = next(self._innovations(n_seen, iter([latent])))
        returns *= volatilities[:, None]
        returns += means[:, None]
        return simple_returns(returns, out=returns), latent.shape[1]

    def _innovations(self, n_seen: int, latents: Iterator[SingleArray]) -> Iterator[FloatArray]:
        walks = [each.walk(n_seen, self._draws.n_scenarios) for each in self._herds]
        for n_ahead, draws in enumerate(super()._innovations(n_seen, latents)):
            for herd, shape, walk in zip(self._herds, self._shapes, walks, strict=True):
                herd.put_back(draws, shape, walk, n_seen, n_ahead)
            if self._ranges is not None:
                factors = self._ranges[:, n_seen - self._fit.n_window, None]
                draws *= np.sqrt(self._fit.of_ranges.ahead(factors, n_ahead))
            yield draws


def _after_ranges(
    series: FloatArray,
    paths: Sequence[Path],
    ranges: FloatArray | None,
    n_window: int,
    surprise: Surprise,
) -> tuple[FloatArray, FloatArray | None]:
    """Residuals (n_assets, n_days), and the ranges' factors on variance after the window.

    A day's high and low measure its volatility far better than its close does (Parkinson, 1980).
    """
    residuals = np.ascontiguousarray(standardised(series, paths).T)
    if ranges is None:
        return residuals, None
    volatilities = np.array([path.volatilities[:-1] for path in paths])
    sizes = np.ascontiguousarray(ranges.T) / np.where(volatilities > 0, volatilities, np.nan)
    factors = surprise.factors(relative_squares(sizes, n_window, MIN_DAYS))
    return residuals / np.sqrt(factors[:, :-1]), factors[:, n_window:].copy()
