"""The parts of a model, by the names that users write."""

from collections.abc import Mapping

from tailwatch.riskmodels.copulas.elliptical import Family
from tailwatch.riskmodels.copulas.gaussian import Gaussian
from tailwatch.riskmodels.copulas.grouped_student import GroupedStudent
from tailwatch.riskmodels.copulas.interface import Copula
from tailwatch.riskmodels.copulas.moving_student import MovingStudent
from tailwatch.riskmodels.copulas.student import Student
from tailwatch.riskmodels.correlation.constant import Constant
from tailwatch.riskmodels.correlation.dcc import Dcc
from tailwatch.riskmodels.correlation.deco import Deco, FreeDeco
from tailwatch.riskmodels.correlation.equal import Equal
from tailwatch.riskmodels.correlation.extended_dcc import AsymmetricDcc, BlockDcc, CorrectedDcc
from tailwatch.riskmodels.correlation.factor_dcc import FactorDcc
from tailwatch.riskmodels.correlation.interface import Dynamics
from tailwatch.riskmodels.margins.arma import CrossLagMean
from tailwatch.riskmodels.margins.innovations import Empirical, Innovations, NormalInnovations
from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto
from tailwatch.riskmodels.margins.likelihoods import Density, NormalDensity
from tailwatch.riskmodels.margins.means import Ar1Mean, ConstantMean, ZeroMean
from tailwatch.riskmodels.margins.ngarch import Ngarch
from tailwatch.riskmodels.margins.plain_variances import ConstantVariance, EwmaVariance
from tailwatch.riskmodels.margins.selection import (
    ArByBic,
    ArmaByAicc,
    GjrByBic,
    MeanChoice,
    VarianceChoice,
)
from tailwatch.riskmodels.margins.skew_student import SkewStudent, SkewStudentDensity
from tailwatch.riskmodels.margins.variances import Garch, Gjr
from tailwatch.riskmodels.models.copula_rows import COPULA_ROWS

MEANS: Mapping[str, MeanChoice] = {
    "zero": ZeroMean(),
    "constant": ConstantMean(),
    "ar1": Ar1Mean(),
    "ar-bic": ArByBic(),
    "arma-aicc": ArmaByAicc(),
    "cross-lags": CrossLagMean(),
}
VARIANCES: Mapping[str, VarianceChoice] = {
    "constant": ConstantVariance(),
    "ewma": EwmaVariance(),
    "garch": Garch(),
    "gjr": Gjr(),
    "gjr-bic": GjrByBic(),
    "ngarch": Ngarch(),
}
INNOVATIONS: Mapping[str, Innovations] = {
    "normal": NormalInnovations(),
    "t": SkewStudent(skewed=False),
    "skew-t": SkewStudent(),
    "empirical": Empirical(),
    "kernel-pareto": KernelPareto(),
}
LIKELIHOODS: Mapping[str, Density] = {
    "normal": NormalDensity(),
    "t": SkewStudentDensity(skewed=False),
    "skew-t": SkewStudentDensity(),
}
CORRELATIONS: Mapping[str, Dynamics] = {
    "constant": Constant(),
    "equal": Equal(),
    "dcc": Dcc(),
    "adcc": AsymmetricDcc(),
    "cdcc": CorrectedDcc(),
    "block-dcc": BlockDcc(),
    "factor-dcc": FactorDcc(),
    "deco": Deco(),
    "free-deco": FreeDeco(),
}
# Each of these takes any of the correlations.
FAMILIES: Mapping[str, Family] = {
    "gaussian": Gaussian(),
    "t": Student(),
    "grouped-t": GroupedStudent(),
}
# One that takes a limited number of assets says so in `most_assets`.
COPULAS: Mapping[str, Copula] = {row.name: row.copula for row in COPULA_ROWS}
WHOLE_COPULAS: Mapping[str, Copula] = {"deco-moving-t": MovingStudent(), **COPULAS}
