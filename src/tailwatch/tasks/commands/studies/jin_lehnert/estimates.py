"""Table 2: the models fitted to the whole sample, with standard errors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tailwatch.reports.study import Table
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.full_likelihood import Curve, likelihood_curves
from tailwatch.riskmodels.copulas.moving_student import (
    DEGREES_REGION,
    MovingStudent,
    MovingStudentFit,
)
from tailwatch.riskmodels.copulas.student import peak_degrees
from tailwatch.riskmodels.correlation.dcc import REGION, Dcc, DccFit
from tailwatch.riskmodels.correlation.dcc_pairs import pair_paths
from tailwatch.riskmodels.correlation.deco import (
    Deco,
    DecoFit,
    FreeDeco,
    FreeDecoFit,
    bounded_region,
    daily_summaries,
    deco_path,
)
from tailwatch.riskmodels.correlation.distances import Distances
from tailwatch.riskmodels.correlation.interface import CorrelationFit
from tailwatch.riskmodels.correlation.pairs import neighbouring_pairs
from tailwatch.riskmodels.estimation.sandwich import sandwich_errors
from tailwatch.riskmodels.models.copula_model import fit_margins, normal_scores_of
from tailwatch.riskmodels.validation.result import Result, chi_squared, not_testable
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.revisit import Revisit

ERROR = ", standard error"


@dataclass(frozen=True)
class WholeSample:
    residuals: FloatArray
    scores: FloatArray
    sectors: tuple[str, ...] | None

    @classmethod
    def of(cls, revisit: Revisit) -> "WholeSample":
        margins, residuals = fit_margins(revisit.model("jl-dcc-t").margin, revisit.window.returns)
        return cls(residuals, normal_scores_of(margins, residuals), revisit.window.groups)

    @cached_property
    def correlations(self) -> dict[str, tuple[CorrelationFit, FloatArray]]:
        """Each with what drives it."""
        forms: dict[str, tuple[Any, FloatArray]] = {
            "DECO": (Deco(), self.residuals),
            "DCC": (Dcc(), self.residuals),
            "DECO Gaussian": (Deco(), self.scores),
            "DECO Gaussian, free": (FreeDeco(), self.scores),
            "DCC Gaussian": (Dcc(), self.scores),
        }
        return {name: (form.fit(drivers), drivers) for name, (form, drivers) in forms.items()}

    @cached_property
    def curves(self) -> dict[str, Curve]:
        return {f"{name} t": self._curves(name, None)[0] for name in ("DECO", "DCC")}

    @cached_property
    def moving(self) -> MovingStudentFit:
        return MovingStudent().fit(self.scores, None)

    @cached_property
    def moving_test(self) -> Result:
        """The likelihood ratio of moving against constant ν, which has two parameters fewer."""
        constant = peak_degrees(self.curves["DECO t"])
        if constant is None or any(each.kind == "fit-fallback" for each in self.moving.own_notes):
            return not_testable("the fit did not converge")
        gain = self._moving_daily(self.moving.values).sum() - self.curves["DECO t"].total(constant)
        return chi_squared(2 * gain, 2)

    def tables(self, paper: Paper) -> Iterator[Table]:
        rows: dict[str, list[Any]] = {}
        bounds = []
        for name, (fit, drivers) in self.correlations.items():
            values, errors = _estimates(fit, drivers)
            rows[name] = [*values, ..., _gaussian_likelihood(fit, drivers)]
            rows[name + ERROR] = [*errors, ..., ...]
            bounds += [name] * bool(getattr(fit, "at_bounds", ()))
        for name, curve in self.curves.items():
            degrees, error = _degrees(curve)
            rows[name] = [..., ..., ..., degrees, degrees and curve.total(degrees)]
            rows[name + ERROR] = [..., ..., ..., error, ...]
        moving, test = self.moving.values, self.moving_test
        errors = list(sandwich_errors(self._moving_daily, moving, DEGREES_REGION))
        rows["DECO moving t"] = [*moving, ..., self._moving_daily(moving).sum()]
        rows["DECO moving t" + ERROR] = [*errors, ..., ...]
        ratio = "none" if test.statistic is None else f"{test.statistic:.1f}"
        yield paper.table("estimates", rows, bounds=" and ".join(bounds) or "none", ratio=ratio)
        if self.sectors:
            names, membership = np.unique(self.sectors, return_inverse=True)
            both = zip(names, *(self._curves(k, membership) for k in ("DECO", "DCC")), strict=True)
            own = {str(name): [*_degrees(deco), *_degrees(dcc)] for name, deco, dcc in both}
            yield paper.table("degrees", own)

    def _curves(self, name: str, membership: Any) -> list[Curve]:
        history = self.correlations[f"{name} Gaussian"][0].history(self.scores)
        return likelihood_curves(self.scores, history, membership)

    @cached_property
    def _updates(self) -> FloatArray:
        return self.moving.updates(self.scores)

    def _moving_daily(self, values: FloatArray) -> FloatArray:
        degrees = replace(self.moving, values=values).degrees(self._updates)
        return self.curves["DECO t"].daily(degrees[:-1])


def _degrees(curve: Curve) -> tuple[float | None, float | None]:
    if (degrees := peak_degrees(curve)) is None:
        return None, None
    return degrees, sandwich_errors(lambda at: curve.daily(at[0]), np.array([degrees]))[0]


def _estimates(fit: CorrelationFit, drivers: FloatArray) -> tuple[list[Any], list[Any]]:
    """ω, α and β, and their errors under the likelihood that chose them."""
    series = np.ascontiguousarray(drivers.T)
    if isinstance(fit, DecoFit):
        summaries = daily_summaries(series)
        count, total, squares, _ = summaries

        def equal(values: FloatArray) -> FloatArray:
            rho = deco_path(values, summaries, fit.initial)[:-1]
            return _equal_density(rho, count, total, squares)

        values = np.array([fit.omega, fit.alpha, fit.beta])
        region = None if isinstance(fit, FreeDecoFit) else bounded_region(len(series))
        return list(values), list(sandwich_errors(equal, values, region))
    if not isinstance(fit, DccFit):
        return [..., None, None], [..., None, None]
    pairs, targets = neighbouring_pairs(drivers)
    x, y = series[pairs[:, 0]], series[pairs[:, 1]]

    def composite(values: FloatArray) -> FloatArray:
        rho = pair_paths(values[0], values[1], series, pairs, targets)
        return np.asarray(np.nansum(_equal_density(rho, 2.0, x + y, x * x + y * y), axis=0))

    values = np.array([fit.alpha, fit.beta])
    return [..., *values], [..., *sandwich_errors(composite, values, REGION)]


def _equal_density(rho: FloatArray, count: Any, total: Any, squares: Any) -> FloatArray:
    """Of so many normals with one correlation, from their sum and squares, less a constant."""
    common, own = 1.0 + (count - 1) * rho, 1.0 - rho
    distance = (squares - rho / common * total**2) / own
    with np.errstate(invalid="ignore"):
        return np.asarray(-0.5 * (np.log(common) + (count - 1) * np.log(own) + distance))


def _gaussian_likelihood(fit: CorrelationFit, drivers: FloatArray) -> float:
    """Of all assets at once, less that of independence."""
    measure, total = Distances(), float(np.nansum(drivers**2))
    days = zip(fit.history(drivers), np.nan_to_num(drivers), ~np.isnan(drivers), strict=True)
    for correlation, day, present in days:
        total -= sum(each.item() for each in measure(correlation, day[:, None], present[None, :]))
    return total / 2
