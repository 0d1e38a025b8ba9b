"""A model's health on the window that it was fitted on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.findings import Note, parameters_at_bounds
from tailwatch.riskmodels.margins.fitter import MIN_DAYS, Filter, Path
from tailwatch.riskmodels.margins.innovations import NormalInnovations
from tailwatch.riskmodels.margins.margin import MarginFit
from tailwatch.riskmodels.validation import residuals as tests
from tailwatch.riskmodels.validation.result import SIGNIFICANCE, Result, Verdict, not_testable

NORMALITY = "jarque-bera"
OF_RESIDUALS = {
    "ljung-box": tests.ljung_box,
    "arch-lm": tests.arch_lm,
    "engle-ng": tests.engle_ng,
    NORMALITY: tests.jarque_bera,
}
OF_PITS = {
    "kolmogorov-smirnov": tests.kolmogorov_smirnov,
    "cramer-von-mises": tests.cramer_von_mises,
}
AT_BOUND = 1e-9  # of slack, for returns of unit variance
NOT_CONVERGED = "fit-fallback"


@runtime_checkable
class Examinable(Protocol):
    """A fit with a margin for each asset. Any other is left out of the health checks."""

    @property
    def notes(self) -> tuple[Note, ...]: ...

    def margin_series(self, returns: FloatArray) -> Iterable[tuple[MarginFit, FloatArray, Path]]:
        """From the window's simple returns, each margin, its series, and its path through that."""


@dataclass(frozen=True)
class Check:
    asset: int | None  # a column of the returns; None for the copula
    test: str
    result: Result
    unusual: bool
    adjusted_p_value: float | None = None


def examine_margins(fit: Examinable, returns: FloatArray) -> list[Check]:
    checks: list[Check] = []
    results, is_normal = [], []
    for asset, (margin, series, path) in enumerate(fit.margin_series(returns)):
        checks += _estimation_checks(asset, margin.filter, series)
        results.append(_residual_tests(margin, path.standardise(series)))
        is_normal.append(isinstance(margin.innovations, NormalInnovations))
    for test in (*OF_RESIDUALS, *OF_PITS):
        adjusted = holm([each[test].p_value for each in results])
        for asset, p_value in enumerate(adjusted):
            # Real returns are never normal, which is news only to a margin that assumes it.
            matters = test != NORMALITY or is_normal[asset]
            unusual = matters and p_value is not None and p_value < SIGNIFICANCE
            checks.append(Check(asset, test, results[asset][test], unusual, p_value))
    return checks


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Adjusted so that any false alarm among them is as rare as one test's, however they relate."""
    ranked = sorted((p, place) for place, p in enumerate(p_values) if p is not None)
    adjusted, highest = list(p_values), 0.0
    for rank, (p_value, place) in enumerate(ranked):
        adjusted[place] = highest = min(max(highest, (len(ranked) - rank) * p_value), 1.0)
    return adjusted


def examine_copula(fit: Examinable) -> Iterator[Check]:
    failures = [n.message for n in fit.notes if n.asset is None and n.kind == NOT_CONVERGED]
    yield _plain_check(None, "convergence", failures)
    if (at_bounds := parameters_at_bounds(fit)) is not None:
        yield _plain_check(None, "bounds", at_bounds)


def _estimation_checks(asset: int, fitted: Filter, series: FloatArray) -> Iterator[Check]:
    failures = [note.message for note in fitted.notes if note.kind == NOT_CONVERGED]
    if fitted.log_likelihood is None:
        skipped = not_testable("the margin was not estimated")
        if failures:
            yield _plain_check(asset, "convergence", failures)
        else:
            yield Check(asset, "convergence", skipped, unusual=False)
        yield Check(asset, "bounds", skipped, unusual=False)
        return
    yield _plain_check(asset, "convergence", failures)

    to_unit = 1.0 / float(np.nanstd(series))
    mean_values = fitted.mean.rescaled(fitted.mean_values, to_unit)
    variance_values = fitted.variance.rescaled(fitted.variance_values, to_unit)
    region = fitted.mean.region().beside(fitted.variance.region())
    reached = region.slack(np.concatenate([mean_values, variance_values])) < AT_BOUND
    names = np.array(fitted.mean.names + fitted.variance.names)
    at_bounds = [" + ".join(names[row != 0]) for row in region.rows[reached]]
    # A coefficient at zero only drops a term, as GJR's alpha does for many stocks.
    yield _plain_check(asset, "bounds", at_bounds, matters=bool(region.limits[reached].any()))


def _plain_check(
    asset: int | None, test: str, faults: Sequence[str], matters: bool = True
) -> Check:
    if not faults:
        return Check(asset, test, Result(Verdict.PASS), unusual=False)
    return Check(asset, test, Result(Verdict.REJECT, reason="; ".join(faults)), matters)


def _residual_tests(margin: MarginFit, residuals: FloatArray) -> dict[str, Result]:
    residuals = residuals[~np.isnan(residuals)]
    if len(residuals) < MIN_DAYS or np.ptp(residuals) == 0:
        skipped = not_testable(f"fewer than {MIN_DAYS} returns that vary")
        return dict.fromkeys((*OF_RESIDUALS, *OF_PITS), skipped)
    pits = margin.innovations.cdf(np.sort(residuals))
    return {name: test(residuals) for name, test in OF_RESIDUALS.items()} | {
        name: test(pits) for name, test in OF_PITS.items()
    }
