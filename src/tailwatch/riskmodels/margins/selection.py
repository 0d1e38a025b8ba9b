"""Choosing the orders of a mean and a variance by an information criterion."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.findings import Note
from tailwatch.riskmodels.margins.arma import Arma
from tailwatch.riskmodels.margins.fitter import Filter, fit_filter
from tailwatch.riskmodels.margins.gjr_orders import LongGjr
from tailwatch.riskmodels.margins.likelihoods import Density
from tailwatch.riskmodels.margins.means import Ar1Mean, ConstantMean, Mean
from tailwatch.riskmodels.margins.variances import Garch, Gjr, Variance

Penalty = Callable[[int, int], float]  # of the number of values and of days


def bic(n_values: int, n_days: int) -> float:
    return n_values * math.log(n_days)


def aicc(n_values: int, n_days: int) -> float:
    return 2.0 * n_values * n_days / (n_days - n_values - 1)


@dataclass(frozen=True)
class ArByBic:
    most_lags: int = 5

    def candidates(self) -> list[Mean]:
        return [_arma(ar, 0) for ar in range(self.most_lags + 1)]


@dataclass(frozen=True)
class ArmaByAicc:
    most_lags: int = 2

    def candidates(self) -> list[Mean]:
        return [_arma(*orders) for orders in product(range(self.most_lags + 1), repeat=2)]


@dataclass(frozen=True)
class GjrByBic:
    most_lags: int = 2

    def candidates(self) -> list[Variance]:
        lags = range(1, self.most_lags + 1)
        orders = [each for each in product(lags, lags, (0, *lags)) if max(each) > 1]
        return [Gjr(), Garch(), *(LongGjr(*each) for each in orders)]


MeanChoice = Mean | ArByBic | ArmaByAicc
VarianceChoice = Variance | GjrByBic


def choose_filter(
    returns: FloatArray,
    mean: MeanChoice,
    variance: VarianceChoice,
    density: Density,
    others: FloatArray | None = None,
) -> Filter:
    """The mean first, beside a variance of first order; then the variance, beside that mean.

    Every candidate has a likelihood term for every day, so their likelihoods compare.
    """
    n_days = int(np.count_nonzero(~np.isnan(returns)))
    means = mean.candidates() if isinstance(mean, ArByBic | ArmaByAicc) else [mean]
    first, *rivals = variance.candidates() if isinstance(variance, GjrByBic) else [variance]
    fits = [fit_filter(returns, each, first, density, others) for each in means]
    best = _best(fits, aicc if isinstance(mean, ArmaByAicc) else bic, n_days)
    if best.log_likelihood is None:
        return best
    later = [fit_filter(returns, best.mean, each, density, others) for each in rivals]
    best = _best([best, *later], bic, n_days)
    if n_failed := sum(each.log_likelihood is None for each in (*fits, *later)):
        message = f"{n_failed} of the orders tried did not converge, and could not be chosen."
        return replace(best, notes=(*best.notes, Note("order-skipped", message)))
    return best


def _best(fits: Sequence[Filter], penalty: Penalty, n_days: int) -> Filter:
    def criterion(fit: Filter) -> float:
        if fit.log_likelihood is None:
            return math.inf
        n_values = len(fit.mean_values) + len(fit.variance_values) + len(fit.shape)
        return penalty(n_values, n_days) - 2.0 * fit.log_likelihood

    return min(fits, key=criterion)


def _arma(ar: int, ma: int) -> Mean:
    if ma or ar > 1:
        return Arma(ar, ma)
    return Ar1Mean() if ar else ConstantMean()
