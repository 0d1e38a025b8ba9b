"""Presets that vary one part of `dcc-t` or `deco-t`, and the benchmarks without a copula."""

from collections.abc import Mapping
from dataclasses import replace

from tailwatch.riskmodels.copulas.elliptical import Elliptical
from tailwatch.riskmodels.copulas.gaussian import Gaussian
from tailwatch.riskmodels.copulas.moving_student import MovingStudent
from tailwatch.riskmodels.copulas.student import Student
from tailwatch.riskmodels.correlation.constant import Constant
from tailwatch.riskmodels.correlation.dcc import Dcc
from tailwatch.riskmodels.correlation.deco import Deco
from tailwatch.riskmodels.correlation.equal import Equal
from tailwatch.riskmodels.correlation.extended_dcc import (
    AllPairsDcc,
    AsymmetricDcc,
    BlockDcc,
    CorrectedDcc,
)
from tailwatch.riskmodels.correlation.interface import Dynamics
from tailwatch.riskmodels.margins.innovations import NormalInnovations
from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto
from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.margins.means import Ar1Mean
from tailwatch.riskmodels.margins.variances import Garch
from tailwatch.riskmodels.models.bootstrap import BlockBootstrap
from tailwatch.riskmodels.models.copula_model import CopulaModel
from tailwatch.riskmodels.models.covariance import Bekk, EwmaCovariance
from tailwatch.riskmodels.models.joint_residuals import ShockModel
from tailwatch.riskmodels.models.papers import CERRATO, JIN_LEHNERT, LOW, ZHANG_MARINGER
from tailwatch.riskmodels.models.presets.margins import (
    PARETO_GJR,
    SKEW_T_BY_BIC,
    UNCONDITIONAL_NORMAL,
)
from tailwatch.riskmodels.models.presets.preset import Preset
from tailwatch.riskmodels.models.reshaped import GivenStudent, Reshaped

_NORMAL_GARCH = Margin(Ar1Mean(), Garch(), NormalInnovations())


def _t(dynamics: Dynamics) -> CopulaModel:
    return CopulaModel(PARETO_GJR, Elliptical(Student(), dynamics))


def _gaussian(dynamics: Dynamics) -> CopulaModel:
    return CopulaModel(PARETO_GJR, Elliptical(Gaussian(), dynamics))


EXTENSION_PRESETS: Mapping[str, Preset] = {
    "adcc-t": Preset(
        _t(AsymmetricDcc()), "dcc-t in which joint falls raise correlations more", JIN_LEHNERT
    ),
    "cdcc-t": Preset(_t(CorrectedDcc()), "dcc-t with a consistent long-run correlation"),
    "block-dcc-t": Preset(
        _t(BlockDcc()),
        "dcc-t with its own speed for each sector",
        JIN_LEHNERT,
        "2 or more a sector",
    ),
    "all-pairs-dcc-t": Preset(
        _t(AllPairsDcc()), "dcc-t fitted on every pair of assets", JIN_LEHNERT, "up to about 100"
    ),
    "equal-gaussian": Preset(
        _gaussian(Equal()), "Gaussian copula with one fixed correlation for all pairs", JIN_LEHNERT
    ),
    "equal-t": Preset(
        _t(Equal()), "t copula with one fixed correlation for all pairs", JIN_LEHNERT
    ),
    "deco-moving-t": Preset(
        CopulaModel(PARETO_GJR, MovingStudent()),
        "deco-t whose degrees of freedom move too",
        JIN_LEHNERT,
        "10 or more",
    ),
    "dcc-t-pareto": Preset(
        Reshaped(_t(Dcc()), KernelPareto()),
        "dcc-t with Pareto tails fitted to the simulated portfolio return",
        JIN_LEHNERT,
    ),
    **{
        f"{name}-t-var": Preset(
            Reshaped(_gaussian(dynamics), GivenStudent(degrees)),
            f"A t with {degrees:g} degrees of freedom on the volatility of {name}-gaussian",
            JIN_LEHNERT,
        )
        for name, dynamics, degrees in (("dcc", Dcc(), 7.0), ("deco", Deco(), 15.0))
    },
    "dcc-t-skew-margins": Preset(
        replace(_t(Dcc()), margin=SKEW_T_BY_BIC),
        "dcc-t with skew-t margins whose orders are chosen by BIC",
        CERRATO,
    ),
    **{
        f"{name}-{shocks}-shocks": Preset(
            ShockModel(_NORMAL_GARCH, dynamics, student=shocks == "t"),
            f"GARCH with {name.upper()} and jointly {shocks} shocks, without a copula",
            JIN_LEHNERT,
        )
        for name, dynamics in (("dcc", Dcc()), ("deco", Deco()))
        for shocks in ("normal", "t")
    },
    "ccc": Preset(
        ShockModel(_NORMAL_GARCH, Constant()),
        "GARCH with fixed correlations and normal shocks",
        CERRATO,
    ),
    "bekk": Preset(Bekk(), "Normal returns with a scalar BEKK covariance", CERRATO),
    "ewma-covariance": Preset(
        EwmaCovariance(),
        "Normal returns with an exponentially weighted covariance",
        ZHANG_MARINGER,
        "up to about 30",
    ),
    "block-bootstrap": Preset(
        BlockBootstrap(), "Runs of 20 past days, replayed for all assets", ZHANG_MARINGER
    ),
    "multivariate-normal": Preset(
        ShockModel(UNCONDITIONAL_NORMAL, Constant()),
        "Normal returns with the window's means and covariance",
        LOW,
    ),
}
