"""Presets of elliptical copulas, and the baselines."""

from collections.abc import Mapping
from types import MappingProxyType

from tailwatch.riskmodels.copulas.elliptical import Elliptical, Family
from tailwatch.riskmodels.copulas.gaussian import Gaussian
from tailwatch.riskmodels.copulas.grouped_student import GroupedStudent
from tailwatch.riskmodels.copulas.student import Student
from tailwatch.riskmodels.correlation.constant import Constant
from tailwatch.riskmodels.correlation.dcc import Dcc
from tailwatch.riskmodels.correlation.deco import Deco
from tailwatch.riskmodels.correlation.factor_dcc import FactorDcc
from tailwatch.riskmodels.correlation.interface import Dynamics
from tailwatch.riskmodels.margins.innovations import Empirical
from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto
from tailwatch.riskmodels.margins.likelihoods import StudentDensity
from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.margins.means import Ar1Mean, ConstantMean
from tailwatch.riskmodels.margins.ngarch import Ngarch
from tailwatch.riskmodels.margins.variances import Garch, Gjr
from tailwatch.riskmodels.models.baselines import Ewma, Filtered, Historical
from tailwatch.riskmodels.models.copula_model import CopulaModel
from tailwatch.riskmodels.models.joint import JOINT, Joint
from tailwatch.riskmodels.models.papers import JIN_LEHNERT
from tailwatch.riskmodels.models.presets.margins import PARETO_GJR
from tailwatch.riskmodels.models.presets.preset import Preset

_GARCH_MARGIN = Margin(Ar1Mean(), Garch(), KernelPareto())

_DYNAMICS: tuple[tuple[str, Dynamics, str], ...] = (
    ("constant", Constant(), "fixed correlations"),
    ("dcc", Dcc(), "a moving correlation for each pair"),
    ("deco", Deco(), "one moving correlation for all pairs"),
)
_FAMILIES: tuple[tuple[str, Family, str], ...] = (
    ("gaussian", Gaussian(), "Gaussian copula"),
    ("t", Student(), "t copula"),
    ("grouped-t", GroupedStudent(), "t copula by sector"),
)

CORE_PRESETS: Mapping[str, Preset] = MappingProxyType(
    {
        JOINT: Preset(
            Joint(
                Margin(ConstantMean(), Ngarch(), KernelPareto(), StudentDensity(8.0)),
                Elliptical(Student(), FactorDcc(above=1000)),
            ),
            "t copula with moving correlations, whose volatilities also hear daily ranges and the "
            "assets that move with them",
            "Tailwatch",
        ),
        **{
            f"{dynamics_name}-{family_name}": Preset(
                CopulaModel(PARETO_GJR, Elliptical(family, dynamics)),
                f"{family_summary} with {dynamics_summary}",
                JIN_LEHNERT,
            )
            for dynamics_name, dynamics, dynamics_summary in _DYNAMICS
            for family_name, family, family_summary in _FAMILIES
        },
        "garch-dcc-t": Preset(
            CopulaModel(_GARCH_MARGIN, Elliptical(Student(), Dcc())),
            "dcc-t with plain GARCH margins, as in Jin and Lehnert",
            JIN_LEHNERT,
        ),
        "hs": Preset(Historical(), "Historical simulation on the last 500 days"),
        "ewma": Preset(Ewma(), "Normal returns with exponentially weighted volatility"),
        "fhs": Preset(
            Filtered(Margin(ConstantMean(), Gjr(), Empirical())),
            "Past returns rescaled to today's volatility",
        ),
        "portfolio-ngarch": Preset(
            Filtered(Margin(ConstantMean(), Ngarch(), Empirical(), StudentDensity(8.0))),
            "Past returns rescaled to a volatility that answers falls more than rises",
        ),
    }
)
