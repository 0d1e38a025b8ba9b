"""The default margin, and those of the papers."""

from tailwatch.riskmodels.margins.arma import CrossLagMean
from tailwatch.riskmodels.margins.innovations import NormalInnovations
from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto
from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.margins.means import Ar1Mean, ConstantMean
from tailwatch.riskmodels.margins.plain_variances import ConstantVariance
from tailwatch.riskmodels.margins.selection import ArByBic, GjrByBic
from tailwatch.riskmodels.margins.skew_student import SkewStudent, SkewStudentDensity
from tailwatch.riskmodels.margins.variances import Gjr

PARETO_GJR = Margin(Ar1Mean(), Gjr(), KernelPareto())
SKEW_T_GJR = Margin(Ar1Mean(), Gjr(), SkewStudent(), SkewStudentDensity())
SKEW_T_BY_BIC = Margin(ArByBic(), GjrByBic(), SkewStudent(), SkewStudentDensity())
CROSS_LAG_T = Margin(CrossLagMean(), Gjr(), SkewStudent(False), SkewStudentDensity(False))
UNCONDITIONAL_NORMAL = Margin(ConstantMean(), ConstantVariance(), NormalInnovations())
