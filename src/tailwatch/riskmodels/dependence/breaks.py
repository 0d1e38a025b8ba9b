"""Tests that rank correlation is constant (Cerrato and others, 4.1).

If it is, filtered days are exchangeable. So p-values come from shuffling them, and are exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.dependence.ranks import correlation_influence, rank_correlation
from tailwatch.riskmodels.validation.result import Result, judged

SHARES = (0.15, 0.5, 0.85)  # of the sample; a break of unknown date is sought between the ends
N_LAGS = 10
_CHUNK = 100


@dataclass(frozen=True)
class Break:
    row: int  # the first after the break
    before: float
    after: float
    result: Result


@dataclass(frozen=True)
class BreakTests:
    fixed: tuple[Break, ...]  # at SHARES, then at any other rows that were asked for
    anywhere: Break  # Andrews' supremum
    clustering: Result  # autocorrelation in the product of the ranks


def break_tests(
    uniforms: FloatArray, generator: np.random.Generator, n_shuffles: int, also: Sequence[int] = ()
) -> BreakTests:
    n_days = len(uniforms)
    first, middle, last = (round(share * n_days) for share in SHARES)
    rows = [first, middle, last, *also]
    influence = correlation_influence(uniforms)[1]
    product = (uniforms - 0.5).prod(axis=1)
    influence, product = ((each - each.mean()) / each.std() for each in (influence, product))

    def statistics(orders: IntArray) -> FloatArray:
        shifts, products = _shifts(influence[orders]), product[orders]
        lagged = [
            np.einsum("ij,ij->i", products[:, lag:], products[:, :-lag])
            for lag in range(1, N_LAGS + 1)
        ]
        largest = shifts[:, first : last + 1].max(axis=1)
        return np.column_stack([shifts[:, rows], largest, np.square(lagged).sum(axis=0) / n_days])

    days = np.arange(n_days)
    observed, n_beyond = statistics(days[None, :])[0], np.zeros(len(rows) + 2)
    for done in range(0, n_shuffles, _CHUNK):
        orders = generator.permuted(np.tile(days, (min(_CHUNK, n_shuffles - done), 1)), axis=1)
        n_beyond += (statistics(orders) >= observed).sum(axis=0)
    *results, clustering = map(judged, observed, (n_beyond + 1) / (n_shuffles + 1))
    likeliest = first + int(_shifts(influence[None, :])[0, first : last + 1].argmax())
    *fixed, anywhere = (
        Break(row, rank_correlation(uniforms[:row]), rank_correlation(uniforms[row:]), result)
        for row, result in zip([*rows, likeliest], results, strict=True)
    )
    return BreakTests(tuple(fixed), anywhere, clustering)


def _shifts(series: FloatArray) -> FloatArray:
    """For rows of mean 0 and variance 1, Wald's statistic for a new mean from each place on."""
    n_days = series.shape[1]
    n_before = np.arange(n_days)
    sums = series.cumsum(axis=1) - series
    return np.asarray(sums**2 * (n_days / np.maximum(n_before * (n_days - n_before), 1)))
