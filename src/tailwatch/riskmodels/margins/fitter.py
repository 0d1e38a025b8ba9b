"""The one fitter for any mean, variance and density, and what it falls back on."""

from dataclasses import dataclass, field
from functools import cache, reduce

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.estimation.scoring import (
    Estimate,
    Evaluation,
    Likelihood,
    Region,
    highest_peak,
    maximise,
)
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.margins.fused import gjr_likelihood
from tailwatch.riskmodels.margins.likelihoods import Density, NormalDensity, mean_square
from tailwatch.riskmodels.margins.means import Ar1Mean, ConstantMean, Mean
from tailwatch.riskmodels.margins.variances import Garch, Gjr, Variance, VarianceRun

MIN_DAYS = 100
# With this many unchanged prices, the likelihood is highest where the variance collapses on them.
STALE_SHARE = 0.3
FALLBACK_DECAY = 0.94
CLEAR_GAIN_IN_KURTOSES = 10.0
_DEFAULT = (Gjr(), NormalDensity())


@dataclass(frozen=True)
class Path:
    """Entry t is the forecast for day t from the days before it; the last is tomorrow's."""

    means: FloatArray  # (n_days + 1,)
    volatilities: FloatArray  # (n_days + 1,)

    def standardise(self, returns: FloatArray) -> FloatArray:
        """NaN where the return is missing or the volatility is zero."""
        volatilities = self.volatilities[:-1]
        return (returns - self.means[:-1]) / np.where(volatilities > 0.0, volatilities, np.nan)


@dataclass(frozen=True)
class Filter:
    """A fitted mean and variance, in the units of the returns."""

    mean: Mean
    mean_values: FloatArray
    variance: Variance
    variance_values: FloatArray
    average: float
    initial_variance: float
    log_likelihood: float | None  # None for the fallback, which is not estimated
    notes: tuple[Note, ...]
    shape: FloatArray = field(default_factory=lambda: np.empty(0))  # of the density

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        names = self.mean.names + self.variance.names
        values = self.mean_values.tolist() + self.variance_values.tolist()
        return tuple(map(Parameter, names, values))

    def run(self, returns: FloatArray, others: FloatArray | None = None) -> Path:
        """Over returns that start with the window's. `others` is the other assets' mean return."""
        regressors = self.mean.regressors(returns, self.average, others)
        means, _ = self.mean.means(self.mean_values, regressors, returns)
        residuals = returns - means[:-1]
        variances = self.variance.variances(self.variance_values, residuals, self.initial_variance)
        return Path(means, np.sqrt(variances))


def fit_filter(
    returns: FloatArray,
    mean: Mean,
    variance: Variance,
    density: Density,
    others: FloatArray | None = None,
) -> Filter:
    present = returns[~np.isnan(returns)]
    if len(present) == 0 or np.isinf(present).any():
        raise ValueError("A margin needs at least one return, and none may be infinite.")
    average, scale = float(present.mean()), float(present.std())
    if scale <= 1e-10 * abs(average):
        reason = "The return never varied in the window, so it shows no risk until it does"
        return _fallback(average, 0.0, "constant-series", reason)
    if len(present) < MIN_DAYS:
        reason = f"The window has only {len(present)} returns, too few to fit"
        return _fallback(average, scale, "short-history", reason)
    unchanged = 1.0 - np.count_nonzero(present) / len(present)
    if unchanged >= STALE_SHARE:
        reason = f"The price was unchanged on {unchanged:.0%} of days"
        return _fallback(average, scale, "stale-series", reason)

    # At unit variance one set of starts, bounds and tolerances serves any unit.
    scaled_others = None if others is None else others / scale
    likelihood = margin_likelihood(returns / scale, mean, variance, density, scaled_others)
    mean_start = mean.start(average / scale)
    starts = [np.concatenate([mean_start, start, density.start()]) for start in variance.starts()]
    region = _region(mean, variance, density)  # type: ignore[arg-type]  # parts are frozen
    estimate = maximise(likelihood, starts, region)
    if estimate is None:
        return _fallback(average, scale, "fit-fallback", "The volatility fit did not converge")
    regressors = mean.regressors(returns, average, others)
    n_terms, n_values = len(mean_start), len(mean_start) + len(variance.names)

    def in_own_units(estimate: Estimate) -> Filter:
        mean_values = mean.rescaled(estimate.values[:n_terms], scale)
        residuals = returns - mean.means(mean_values, regressors, returns)[0][:-1]
        return Filter(
            mean=mean,
            mean_values=mean_values,
            variance=variance,
            variance_values=variance.rescaled(estimate.values[n_terms:n_values], scale),
            average=average,
            initial_variance=mean_square(residuals, regressors)[0],
            log_likelihood=estimate.log_likelihood - len(present) * float(np.log(scale)),
            notes=estimate.notes("volatility"),
            shape=estimate.values[n_values:],
        )

    fitted = in_own_units(estimate)
    if _is_clear_peak(estimate, fitted.run(returns, others).standardise(returns)):
        return fitted
    starts = [np.concatenate([mean_start, start, fitted.shape]) for start in variance.far_starts()]
    return in_own_units(highest_peak(likelihood, estimate, starts, region))


@cache
def _region(*parts: Mean | Variance | Density) -> Region:
    return reduce(Region.beside, [part.region() for part in parts])


def _is_clear_peak(estimate: Estimate, residuals: FloatArray) -> bool:
    """Second peaks come where the gain over a constant variance is small beside the outliers."""
    squares = residuals[~np.isnan(residuals)] ** 2
    gain = estimate.log_likelihood + 0.5 * len(squares) * (np.log(2.0 * np.pi) + 1.0)
    return bool(gain > CLEAR_GAIN_IN_KURTOSES * squares.dot(squares) / len(squares))


def margin_likelihood(
    returns: FloatArray,
    mean: Mean,
    variance: Variance,
    density: Density,
    others: FloatArray | None = None,
) -> Likelihood:
    """As a function of the mean's values, followed by the variance's and the density's."""
    regressors = mean.regressors(returns, float(returns[~np.isnan(returns)].mean()), others)
    n_terms, n_values = len(mean.names), len(mean.names) + len(variance.names)
    is_default = type(mean) in (ConstantMean, Ar1Mean) and (variance, density) == _DEFAULT
    if is_default and not np.isnan(returns).any():
        series, work = np.ascontiguousarray(returns), np.empty((9, len(returns)))
        return lambda values: gjr_likelihood(values, series, regressors, work)

    def likelihood(values: FloatArray) -> Evaluation:
        own = values[n_terms:n_values]
        means, slopes = mean.means(values[:n_terms], regressors, returns)
        residuals = returns - means[:-1]
        # Never the long-run variance ω / (1 − α − β), which explodes as persistence nears one.
        initial, initial_gradient = mean_square(residuals, slopes)
        variances = variance.variances(own, residuals, initial)
        run = VarianceRun(residuals, variances, slopes, initial, initial_gradient)
        return density.evaluate(values[n_values:], run, variance.gradients(own, run))

    return likelihood


def _fallback(average: float, scale: float, kind: str, reason: str) -> Filter:
    """Half an EWMA and half the window's variance, which a run of calm days cannot collapse."""
    share = (1.0 - FALLBACK_DECAY) / 2
    message = (
        f"{reason}. The variance used is half an EWMA (decay {FALLBACK_DECAY}) "
        "and half the window's own."
    )
    return Filter(
        mean=ConstantMean(),
        mean_values=np.array([average]),
        variance=Garch(),
        variance_values=np.array([share * scale**2, share, FALLBACK_DECAY]),
        average=average,
        initial_variance=scale**2,
        log_likelihood=None,
        notes=(Note(kind, message),),
    )
